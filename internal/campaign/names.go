package campaign

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// labelLines names each line after its file, and adds the folder where two files have one name.
func labelLines(lines []*lineEntry) {
	uses := map[string]int{}
	for _, e := range lines {
		uses[strings.ToLower(stem(e.path))]++
	}
	for _, e := range lines {
		var parts []string
		if e.path != "" && uses[strings.ToLower(stem(e.path))] > 1 {
			written := strings.ReplaceAll(e.written, `\`, "/")
			parts = append(parts, strings.TrimSuffix(written, filepath.Ext(written)))
		} else if e.path != "" {
			parts = append(parts, stem(e.path))
		}
		parts = slices.DeleteFunc(append(parts, e.choice.Name, e.choice.Profile), func(part string) bool { return part == "" })
		e.label = cmp.Or(e.label, strings.Join(parts, "-"))
	}
}

const maxSlugBytes = 60

// slug keeps the letters, digits and marks in also, and turns each run of anything else into a hyphen.
// A slug that would be empty or too long ends in a hash of the text, so that it stays distinct.
func slug(text, also string) string {
	words := strings.FieldsFunc(text, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_"+also, r)
	})
	name := strings.Join(words, "-")
	if name != "" && len(name) <= maxSlugBytes {
		return name
	}
	sum := sha256.Sum256([]byte(text))
	return fmt.Sprintf("%s%x", strings.ToValidUTF8(name[:min(len(name), maxSlugBytes-8)], ""), sum[:4])
}

// checkNames refuses two cases that would share a folder, even where letter case is ignored.
func checkNames(cases []*Case) {
	seen := make(map[string]*Case, len(cases))
	for _, c := range cases {
		switch first := seen[strings.ToLower(c.Name)]; {
		case first == nil:
			seen[strings.ToLower(c.Name)] = c
		case first.entry != c.entry:
			c.entry.at.Errorf("this and the entry on line %d both make a case named %s; tell them apart with {file: …, name: …}", first.entry.at.Line(), c.Name)
		case first.loopAt != c.loopAt:
			c.loopAt.Errorf("%v is in the list twice", c.Loop)
		default:
			c.entry.at.Errorf("the direction %s is in the matrix twice", c.Direction)
		}
	}
}
