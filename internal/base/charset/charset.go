// Package charset turns bytes, however an editor or a spreadsheet saved them,
// into UTF-8 in composed form (NFC) with "\n" line ends. Input is read through
// package textfile; this part stands alone so that diag can quote a line too.
package charset

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// MaxSize is the size in bytes of the largest file that is read.
const MaxSize = 128 << 20

var (
	errBinary = errors.New("this is not a text file")
	errBroken = errors.New("this UTF-16 or UTF-32 file is cut short or damaged")
)

// Decode returns the text that raw holds.
func Decode(raw []byte) (string, error) {
	if isPlain(raw) {
		return string(raw), nil
	}
	if wide := wideEncoding(raw); wide != nil {
		var err error
		if raw, err = wide.NewDecoder().Bytes(raw); err != nil || bytes.ContainsRune(raw, utf8.RuneError) {
			return "", errBroken
		}
	}
	raw = bytes.TrimRight(raw, "\x1a") // the end-of-file mark of DOS
	if isBinary(raw) {
		return "", errBinary
	}
	text := strings.ReplaceAll(string(raw), "\ufeff", "") // files joined end to end have marks inside
	if strings.Contains(text, "\r") {
		// CR CR LF is what CRLF becomes when Windows writes it in text mode.
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	if !utf8.ValidString(text) {
		text = fromWindows1252(text)
	}
	return norm.NFC.String(text), nil
}

// isPlain reports whether raw has only printable ASCII, tabs and "\n", as most large tables do.
func isPlain(raw []byte) bool {
	for _, b := range raw {
		if b-' ' > '~'-' ' && b != '\n' && b != '\t' {
			return false
		}
	}
	return true
}

// wideEncoding finds UTF-16 or UTF-32 by its mark, or UTF-16 by the zero bytes that ASCII has in it.
func wideEncoding(raw []byte) encoding.Encoding {
	var zeros [2]int
	head := raw[:min(len(raw), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(head)/4 && zeros[1-side] <= len(head)/32 }
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(raw, []byte("\xff\xfe")), bytes.HasPrefix(raw, []byte("\xfe\xff")), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

func isBinary(raw []byte) bool {
	const lastControl = 8 // tab, line ends, form feed and escape come after it
	for _, b := range raw {
		if b <= lastControl {
			return true
		}
	}
	return false
}

// fromWindows1252 goes line by line, because a file that two editors have saved may hold both encodings.
// A line that is mostly UTF-8 keeps it, and only its stray bytes are decoded.
func fromWindows1252(text string) string {
	var out strings.Builder
	for line := range strings.Lines(text) {
		valid := strings.ToValidUTF8(line, "")
		mostlyUTF8 := len(valid)-utf8.RuneCountInString(valid) >= len(line)-len(valid)
		for line != "" {
			r, size := utf8.DecodeRuneInString(line)
			if size == 1 || !mostlyUTF8 {
				r, size = charmap.Windows1252.DecodeByte(line[0]), 1
			}
			out.WriteRune(r)
			line = line[size:]
		}
	}
	return out.String()
}
