package yamlfile

import (
	"slices"
	"strings"
	"unicode"

	"psdbench/internal/textfile"
)

// dashes are what word processors and PDFs put in place of a hyphen or a minus.
const dashes = "\u2212\u2010\u2011\u2012\u2013\u2014"

// innerColon stands in for a colon inside a plain value while the library scans it, because
// between braces the library takes the colon of [B05a:100m] for the end of a key.
// Unicode keeps this code point out of real text.
const innerColon = '\ufdd0'

func restoreColons(text string) string { return strings.ReplaceAll(text, string(innerColon), ":") }

// closers gives, for each mark that opens a quotation, the marks that close it.
var closers = map[rune]string{'"': `"`, '\'': `'`, '“': `”“`, '”': `”`, '„': `“”`, '‘': `’`, '’': `’`}

// tidy undoes what editors and word processors do to YAML's syntax, and keeps every line's number.
func tidy(name, text string) (string, error) {
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u200b", "", "\ufeff", "").Replace(text)
	isJSON := strings.HasPrefix(strings.TrimSpace(text), "{")
	var out strings.Builder
	number := 0
	for line := range strings.SplitSeq(text, "\n") {
		number++
		body := strings.TrimLeftFunc(line, unicode.IsSpace)
		indent := line[:len(line)-len(body)]
		if strings.Contains(indent, "\t") && body != "" && body[0] != '#' && !isJSON {
			return "", textfile.Errorf(name, number, "the line is indented with a tab, and YAML allows only spaces")
		}
		if body = strings.TrimRightFunc(body, unicode.IsSpace); body != "" {
			out.WriteString(strings.Repeat(" ", len([]rune(indent))))
			tidyLine(&out, []rune(body))
		}
		out.WriteByte('\n')
	}
	return out.String(), nil
}

// tidyLine makes spaces, list dashes and the quotes around a value plain. What stands between quotes stays as it is.
func tidyLine(out *strings.Builder, line []rune) {
	if len(line) > 1 && strings.ContainsRune(dashes, line[0]) && unicode.IsSpace(line[1]) {
		line[0] = '-'
	}
	valueMayStart, quotesClose := true, true
	for i := 0; i < len(line); i++ {
		r := line[i]
		if closer, opens := closers[r]; opens && valueMayStart && quotesClose {
			end := closingQuote(line, i, closer)
			if quotesClose = end > 0; quotesClose {
				writeQuoted(out, line[i:end+1])
				i, valueMayStart = end, false
				continue
			}
		}
		if unicode.IsSpace(r) {
			r = ' '
		} else {
			if r == ':' && i > 0 && i+1 < len(line) && !strings.ContainsRune(`"'`, line[i-1]) &&
				!unicode.IsSpace(line[i+1]) && !strings.ContainsRune("[]{},", line[i+1]) {
				r = innerColon
			}
			valueMayStart = strings.ContainsRune(":-[{,", r)
		}
		out.WriteRune(r)
	}
}

func closingQuote(line []rune, start int, closer string) int {
	for i := start + 1; i < len(line); i++ {
		next := line[i+1 : min(i+2, len(line))]
		switch {
		case line[start] == '"' && line[i] == '\\', line[start] == '\'' && line[i] == '\'' && slices.Contains(next, '\''):
			i++
		case strings.ContainsRune(closer, line[i]) && !slices.ContainsFunc(next, unicode.IsLetter):
			return i
		}
	}
	return -1
}

func writeQuoted(out *strings.Builder, quoted []rune) {
	if quoted[0] == '"' || quoted[0] == '\'' {
		out.WriteString(string(quoted))
		return
	}
	out.WriteString("'" + strings.ReplaceAll(string(quoted[1:len(quoted)-1]), "'", "''") + "'")
}
