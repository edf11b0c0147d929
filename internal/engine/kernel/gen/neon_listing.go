package main

import (
	"bytes"
	"fmt"
	"log"
	"slices"
)

// register is one of the 32 vector registers of arm64, which gets its number when the listing is written.
type register struct {
	number      uint32
	first, last int       // the lines between which it is needed
	copyOf      *register // its first value, if that is another register's
}

// Asm names the register as two numbers, asBytes as 16 bytes, and asFloat for loads and stores.
func (r *register) Asm() string     { return fmt.Sprintf("V%d.D2", r.number) }
func (r *register) asBytes() string { return fmt.Sprintf("V%d.B16", r.number) }
func (r *register) asFloat() string { return fmt.Sprintf("F%d", r.number) }

// general is a register for a pointer or a count.
type general int

// generals is how many of those a routine may use. R18 is the platform's, and R27 to R30 are Go's.
const generals = 26

func (g general) String() string {
	if g >= 18 {
		g++
	}
	return fmt.Sprintf("R%d", int(g))
}

// line is an instruction or a label, whose text waits for the numbers of its registers.
type line struct {
	registers []*register
	text      func() string
}

// listing is a routine in Go's assembly language for arm64. Avo, which does this for amd64, has no arm64.
type listing struct {
	constants, body []line
	labels          map[string]int
	taken           general
}

// beforeBody is the line at which constants are loaded.
const beforeBody = -1

// fresh returns a register for the next line to write.
func (l *listing) fresh() *register { return &register{first: len(l.body)} }

// general returns a register that is the caller's to the end of the routine.
func (l *listing) general() general {
	if l.taken == generals {
		log.Fatalf("a routine needs more than %d general registers", generals)
	}
	l.taken++
	return l.taken - 1
}

func (l *listing) emit(text func() string, registers ...*register) {
	for _, r := range registers {
		r.last = len(l.body)
	}
	l.body = append(l.body, line{registers, text})
}

// scalar emits a line without vector registers.
func (l *listing) scalar(format string, args ...any) {
	l.emit(func() string { return "\t" + fmt.Sprintf(format, args...) })
}

func (l *listing) label(name string) {
	l.labels[name] = len(l.body)
	l.emit(func() string { return "\n" + name + ":" })
}

// repeat emits a branch back to a label. What the loop reads from before it must last through it.
func (l *listing) repeat(branch, label string) {
	start := l.labels[label]
	for _, inLoop := range l.body[start:] {
		for _, r := range inLoop.registers {
			if r.first < start {
				r.last = len(l.body)
			}
		}
	}
	l.scalar("%s %s", branch, label)
}

// clone returns a register that may be overwritten. That is a itself, if nothing else needs it.
func (l *listing) clone(a *register) *register {
	y := l.fresh()
	y.copyOf = a
	l.emit(func() string {
		if y.number == a.number {
			return ""
		}
		return fmt.Sprintf("\tVMOV %s, %s", a.asBytes(), y.asBytes())
	}, y, a)
	return y
}

// write numbers the registers in one pass, each with the lowest number that is free, and prints the lines.
func (l *listing) write(w *bytes.Buffer, name string) {
	var holders [32]*register
	assign := func(r *register) {
		free := func(holder *register) bool {
			return holder == nil || holder.last <= r.first && holder.first < r.first
		}
		i := slices.IndexFunc(holders[:], free)
		if r.copyOf != nil && free(r.copyOf) {
			i = int(r.copyOf.number)
		}
		if i < 0 {
			log.Fatalf("%s needs more than %d vector registers", name, len(holders))
		}
		r.number, holders[i] = uint32(i), r
	}
	fmt.Fprintf(w, "\n// func %s(mem *float64, c *Call)\nTEXT ·%[1]s(SB), NOSPLIT, $0-16\n", name)
	for i, line := range slices.Concat(l.constants, l.body) {
		for _, r := range line.registers {
			if r.first == max(i-len(l.constants), beforeBody) && holders[r.number] != r {
				assign(r)
			}
		}
		if text := line.text(); text != "" {
			fmt.Fprintln(w, text)
		}
	}
}
