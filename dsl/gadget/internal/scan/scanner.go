package scan

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"shoal/internal/base/diag"
)

// Word is a token and its place.
type Word struct {
	Text string
	Pos  diag.Pos
}

// Is reports whether the word is one of the keywords, in any letter case.
func (w Word) Is(keywords ...string) bool {
	return slices.ContainsFunc(keywords, func(k string) bool { return strings.EqualFold(k, w.Text) })
}

// Scanner is a place in a file. A copy of it can read ahead.
type Scanner struct {
	*Folder
	Name            string // as the model spells it
	Layout          string // the columns of a table, for messages
	path, text      string
	at              int
	line, lineStart int
	keyword         string // the last one read
	list            list
}

func isSpace(c byte) bool { return c == ' ' || '\t' <= c && c <= '\r' }

// Next passes over white space and comments and returns the next byte, or 0 at the end.
func (s *Scanner) Next() byte {
	for s.at < len(s.text) {
		switch c := s.text[s.at]; {
		case c == '\n':
			s.at++
			s.line, s.lineStart = s.line+1, s.at
		case c == ';':
			s.SkipLine()
		case isSpace(c):
			s.at++
		default:
			return c
		}
	}
	return 0
}

// Done reports whether no token is left.
func (s *Scanner) Done() bool {
	s.Next()
	return s.at == len(s.text)
}

// SkipLine passes over the rest of the current line.
func (s *Scanner) SkipLine() {
	if n := strings.IndexByte(s.text[s.at:], '\n'); n >= 0 {
		s.at += n
	} else {
		s.at = len(s.text)
	}
}

// LineDone reports whether no token is left on the current line.
func (s *Scanner) LineDone() bool {
	i := s.at
	for i < len(s.text) && s.text[i] != '\n' && isSpace(s.text[i]) {
		i++
	}
	return i == len(s.text) || s.text[i] == '\n' || s.text[i] == ';'
}

// EndsAbruptly reports whether the file stops at the end of the token just read.
func (s *Scanner) EndsAbruptly() bool { return s.at == len(s.text) }

// Pos returns the place of the next token.
func (s *Scanner) Pos() diag.Pos {
	s.Next()
	return s.place()
}

func (s *Scanner) place() diag.Pos {
	return diag.Pos{File: s.path, Line: s.line, Col: s.at - s.lineStart + 1}
}

// Line returns the line of the token just read.
func (s *Scanner) Line() int { return s.line }

// Take consumes the byte c if it comes next, with no space before it.
func (s *Scanner) Take(c byte) bool {
	if s.at < len(s.text) && s.text[s.at] == c {
		s.at++
		return true
	}
	return false
}

// Atom consumes the next token up to a bracket or "#", which part the pieces of a formula.
func (s *Scanner) Atom() Word {
	w := s.Peek()
	if n := strings.IndexAny(w.Text, "()#"); n >= 0 {
		w.Text = w.Text[:n]
	}
	s.at += len(w.Text)
	return w
}

// longestToken keeps messages short and the work on a file linear in its size.
const longestToken = 1024

// Peek returns the next token without consuming it. Its text is empty at the end.
func (s *Scanner) Peek() Word {
	text := s.token()
	return Word{text, s.place()}
}

// token is Peek without the place, which most numbers never need.
func (s *Scanner) token() string {
	s.Next()
	rest := s.text[s.at:min(len(s.text), s.at+longestToken)]
	for i := range len(rest) {
		if c := rest[i]; c == ';' || c <= ' ' && isSpace(c) {
			return rest[:i]
		}
	}
	return rest
}

// Lines returns how many lines are left, at most.
func (s *Scanner) Lines() int { return strings.Count(s.text[s.at:], "\n") + 1 }

// natural consumes the next token if it is a few digits, as most are.
func (s *Scanner) natural() (n int, ok bool) {
	const mostDigits = 9
	text := s.token()
	if text == "" || len(text) > mostDigits {
		return 0, false
	}
	for i := range len(text) {
		digit := text[i] - '0'
		if digit > 9 {
			return 0, false
		}
		n = 10*n + int(digit)
	}
	s.at += len(text)
	return n, true
}

// Unexpected abandons reading, since found is not what was wanted.
func (s *Scanner) Unexpected(found Word, wanted string) {
	if found.Text == "" {
		found.Text = s.Peek().Text
	}
	if p := s.list.miscount(found, wanted); p != nil {
		s.Fail(p)
	}
	if found.Text == "" && s.Done() {
		s.Fail(diag.Errorf(found.Pos, "the file ends where %s should come", wanted).Mendf("add it"))
	}
	p := diag.Errorf(found.Pos, "expected %s, found %.40q", wanted, found.Text)
	if s.Layout != "" {
		s.Fail(p.Mendf("each row must be %q", s.Layout))
	}
	s.Fail(p.Mendf("correct it, or look for a missing or extra entry just before it"))
}

// Word consumes a token. what describes it, as in "a stock's name".
func (s *Scanner) Word(what string) Word {
	text := s.token()
	if text == "" {
		s.Unexpected(s.Peek(), what)
	}
	col := s.at - s.lineStart + 1
	s.at += len(text)
	return Word{text, diag.Pos{File: s.path, Line: s.line, Col: col}}
}

// Accept consumes the next token if it is one of the keywords.
func (s *Scanner) Accept(keywords ...string) bool {
	w := s.Peek()
	if !w.Is(keywords...) {
		return false
	}
	s.at, s.keyword = s.at+len(w.Text), w.Text
	return true
}

// Key consumes a keyword, given with its other spellings, and returns s for reading the value.
func (s *Scanner) Key(spellings ...string) *Scanner {
	if w := s.Peek(); !s.Accept(spellings...) {
		if _, near := diag.Nearest(w.Text, spellings); near {
			s.Fail(diag.Errorf(w.Pos, "unknown keyword %q", w.Text).Mendf("did you mean %q?", spellings[0]))
		}
		s.Unexpected(w, "the keyword "+strconv.Quote(spellings[0]))
	}
	return s
}

// Choice consumes one of the choices, and returns it in lower case.
func (s *Scanner) Choice(what string, choices ...string) Word {
	w := s.Word("the " + what)
	if !w.Is(choices...) {
		if p := s.list.miscount(w, what); p != nil {
			s.Fail(p)
		}
		s.Fail(diag.Errorf(w.Pos, "unknown %s %.40q", what, w.Text).Suggest(w.Text, choices))
	}
	w.Text = strings.ToLower(w.Text)
	s.keyword = w.Text
	return w
}

// Words consumes tokens up to the end of the file or one of the keywords.
func (s *Scanner) Words(until ...string) []Word {
	var words []Word
	for !s.Done() && !s.Peek().Is(until...) {
		words = append(words, s.Word("a name"))
	}
	return words
}

// SkipTo passes over tokens up to the end of the file or one of the keywords.
func (s *Scanner) SkipTo(keywords ...string) {
	for !s.Done() && !s.Peek().Is(keywords...) {
		s.at += max(1, len(s.Peek().Text))
	}
}

// File consumes a file's name and opens the file.
func (s *Scanner) File() *Scanner { return s.Open(s.Word("a file name")) }

// End fails unless the file is at its end.
func (s *Scanner) End() {
	if !s.Done() {
		s.Unexpected(s.Peek(), "the end of the file")
	}
}

// Number returns the value of a finite decimal number.
func Number(text string) (float64, bool) {
	for i := range len(text) {
		if c := text[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// Float consumes a plain number.
func (s *Scanner) Float() float64 {
	if n, ok := s.natural(); ok {
		return float64(n)
	}
	w := s.Word("a number")
	x, ok := Number(w.Text)
	if !ok {
		s.Unexpected(w, "a plain number")
	}
	return x
}

// Int consumes a whole number.
func (s *Scanner) Int() int {
	if n, ok := s.natural(); ok {
		return n
	}
	w := s.Word("a whole number")
	x, ok := Number(w.Text)
	if !ok || x != math.Trunc(x) || x < math.MinInt32 || x > math.MaxInt32 {
		s.Unexpected(w, "a whole number")
	}
	return int(x)
}

// IntIn consumes a whole number from least to most.
func (s *Scanner) IntIn(what string, least, most int) int {
	pos, n := s.Pos(), s.Int()
	if n < least || n > most {
		s.Fail(diag.Errorf(pos, "%s is %d", what, n).Mendf("give a number from %d to %d", least, most))
	}
	return n
}

// AtDigit reports whether the next token starts with a digit.
func (s *Scanner) AtDigit() bool {
	c := s.Next()
	return '0' <= c && c <= '9'
}

// Ints consumes whole numbers for as long as they come.
func (s *Scanner) Ints() []int {
	var list []int
	for s.AtDigit() {
		list = append(list, s.Int())
	}
	return list
}

// Flag consumes 0 or 1.
func (s *Scanner) Flag() bool { return s.IntIn("this flag", 0, 1) == 1 }
