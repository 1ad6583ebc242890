package textfile

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const utf8Mark = "\xef\xbb\xbf"

// wideEncoding is an encoding with several bytes to each ASCII character.
type wideEncoding struct {
	name, mark string
	// width is the size of a code unit, and low the place of its lowest byte.
	width, low int
	encoding.Encoding
}

// UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
var wideEncodings = []wideEncoding{
	{"UTF-32", "\xff\xfe\x00\x00", 4, 0, utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"UTF-32", "\x00\x00\xfe\xff", 4, 3, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"UTF-16", "\xff\xfe", 2, 0, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"UTF-16", "\xfe\xff", 2, 1, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// notText lists the files that are most often given in place of a text file.
var notText = []struct{ magic, what string }{
	{"PK\x03\x04", "a zip archive or a spreadsheet: unpack it, or save it as CSV"},
	{"\xd0\xcf\x11\xe0", "an Office document: save it as CSV or plain text"},
	{"\x1f\x8b", "compressed with gzip: unpack it first"},
	{"\x89PNG", "a picture, not a text file"},
	{"\xff\xd8\xff", "a picture, not a text file"},
	{"%PDF-", "a PDF document, not a text file"},
	{`{\rtf`, "rich text: save it as plain text"},
}

// Decode returns raw as UTF-8 with no byte-order mark. It reads UTF-8, and UTF-16 and
// UTF-32 with or without a mark. Anything else is taken to be Windows-1252, which agrees
// with every legacy code page on the ASCII that carries keys and numbers.
//
// Lines end in LF or CRLF as they did in raw; a file with only CR gets LF. The padding
// that instruments and DOS leave at the end (NUL, Ctrl-Z) is dropped. For clean UTF-8
// the result is a part of raw, not a copy. raw is never changed.
func Decode(name string, raw []byte) ([]byte, error) {
	for _, kind := range notText {
		if bytes.HasPrefix(raw, []byte(kind.magic)) {
			return nil, Errorf(name, 0, "this is %s", kind.what)
		}
	}
	text, err := toUTF8(name, raw)
	if err != nil {
		return nil, err
	}
	for bytes.HasPrefix(text, []byte(utf8Mark)) {
		text = text[len(utf8Mark):]
	}
	text = bytes.TrimRight(text, "\x00\x1a")
	if bytes.IndexByte(text, '\n') < 0 && bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(text, []byte{'\r'}, []byte{'\n'})
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return dropTerminators(name, text)
	}
	return text, nil
}

// dropTerminators removes the single NUL with which some firmware ends each cell.
// Any other NUL is an error.
func dropTerminators(name string, text []byte) ([]byte, error) {
	clean := make([]byte, 0, len(text))
	for at, c := range text {
		if c != 0 {
			clean = append(clean, c)
		} else if at+1 < len(text) && strings.IndexByte(",\r\n", text[at+1]) < 0 {
			return nil, Errorf(name, LineAt(text, at), "this is not a text file, or it is damaged: it holds a NUL byte")
		}
	}
	return clean, nil
}

func toUTF8(name string, raw []byte) ([]byte, error) {
	if wide := findWide(raw); wide != nil {
		if len(raw)%wide.width != 0 {
			return nil, Errorf(name, 0, "the file is %s, but ends in the middle of a character: it was cut short", wide.name)
		}
		return convert(name, wide, raw)
	}
	if utf8.Valid(raw) {
		return raw, nil
	}
	if bytes.HasPrefix(raw, []byte(utf8Mark)) {
		return nil, Errorf(name, LineAt(raw, firstInvalid(raw)), "the file is marked as UTF-8, but this line is not: save it again as UTF-8")
	}
	return convert(name, charmap.Windows1252, raw)
}

func convert(name string, from encoding.Encoding, raw []byte) ([]byte, error) {
	text, err := from.NewDecoder().Bytes(raw)
	if err != nil {
		return nil, &Error{File: name, Err: err}
	}
	return text, nil
}

func findWide(raw []byte) *wideEncoding {
	for i, wide := range wideEncodings {
		if bytes.HasPrefix(raw, []byte(wide.mark)) {
			return &wideEncodings[i]
		}
	}
	for i, wide := range wideEncodings {
		if wide.mostlyASCII(raw[:min(len(raw), 1024)]) {
			return &wideEncodings[i]
		}
	}
	return nil
}

// mostlyASCII reports whether over half of the code units of start hold only a low byte.
func (w wideEncoding) mostlyASCII(start []byte) bool {
	count := 0
	for at := 0; at+w.width <= len(start); at += w.width {
		if start[at+w.low] != 0 && bytes.Count(start[at:at+w.width], []byte{0}) == w.width-1 {
			count++
		}
	}
	return 2*count > len(start)/w.width
}

func firstInvalid(text []byte) int {
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			return at
		}
		at += size
	}
	return len(text)
}

// LineAt returns the number of the line that holds text[offset], counting from one.
func LineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:offset], []byte{'\n'})
}
