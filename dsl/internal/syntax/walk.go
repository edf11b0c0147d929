package syntax

// Rewrite copies e from the leaves up, and puts what f returns in the place of each node.
// It leaves e as it is: f gets a copy of any node that has children. Keys of arguments
// are rewritten too, but for a plain name, which names the argument and is no formula.
func Rewrite(e Expr, f func(Expr) Expr) Expr {
	switch e := e.(type) {
	case nil:
		return nil
	case *List:
		list := *e
		list.Items = nil
		for _, item := range e.Items {
			list.Items = append(list.Items, Rewrite(item, f))
		}
		return f(&list)
	case *Call:
		call := *e
		call.Args = nil
		for _, arg := range e.Args {
			if _, named := arg.Key.(*Name); !named {
				arg.Key = Rewrite(arg.Key, f)
			}
			call.Args = append(call.Args, Arg{Key: arg.Key, Value: Rewrite(arg.Value, f)})
		}
		return f(&call)
	case *Range:
		return f(&Range{At: e.At, From: Rewrite(e.From, f), To: Rewrite(e.To, f), By: Rewrite(e.By, f)})
	case *Index:
		return f(&Index{At: e.At, Name: e.Name, Index: Rewrite(e.Index, f)})
	case *Unary:
		return f(&Unary{At: e.At, Op: e.Op, X: Rewrite(e.X, f)})
	case *Binary:
		return f(&Binary{At: e.At, Op: e.Op, X: Rewrite(e.X, f), Y: Rewrite(e.Y, f)})
	}
	return f(e)
}
