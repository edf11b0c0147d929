package printer

import (
	"math"
	"strconv"
	"time"
)

// GadgetVersion is the release of Gadget whose files these are.
const GadgetVersion = "2.3.11"

// Stamp says where and when a run took place. It is the first line of every file.
type Stamp struct {
	Host string
	Time time.Time
}

func (s Stamp) String() string {
	return "Gadget version " + GadgetVersion + " running on " + s.Host + " " + s.Time.Format(time.ANSIC)
}

// column is how a number is laid out: as by C's %*.*g.
type column struct{ width, digits int }

func (c column) append(text []byte, x float64) []byte {
	var room [32]byte
	digits := appendNumber(room[:0], x, c.digits)
	for range c.width - len(digits) {
		text = append(text, ' ')
	}
	return append(text, digits...)
}

func appendNumber(text []byte, x float64, digits int) []byte {
	switch {
	case math.IsNaN(x):
		return append(text, "nan"...)
	case math.IsInf(x, 1):
		return append(text, "inf"...)
	case math.IsInf(x, -1):
		return append(text, "-inf"...)
	case x == 0:
		return append(text, '0')
	}
	return strconv.AppendFloat(text, x, 'g', digits, 64)
}

func number(x float64, digits int) string { return string(appendNumber(nil, x, digits)) }
