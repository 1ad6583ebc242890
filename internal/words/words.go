// Package words puts names into messages: lists of them, and the one that a user may have meant.
package words

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// List joins names with commas.
func List[T ~string](names []T) string {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = string(name)
	}
	return strings.Join(texts, ", ")
}

// Few lists the first of many names and counts the rest: "a, b and 7 more". A single name left over is listed too.
func Few(names []string, shown int) string {
	if len(names) <= shown+1 {
		return List(names)
	}
	return fmt.Sprintf("%s and %d more", List(names[:shown]), len(names)-shown)
}

// AppendNew appends those of the items that the list lacks, so that each is said once.
func AppendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// longest is how many bytes of a word Nearest looks at, which bounds its time and the count of edits.
const longest = 200

// Nearest returns the choice that the fewest edits make of word, ignoring letter case.
// A choice that starts like the word, holds it or is part of it comes before any other that takes several edits.
func Nearest(word string, choices []string) string {
	word = strings.ToLower(word[:min(len(word), longest)])
	best, fewest := "", 0
	for _, choice := range choices {
		lower := strings.ToLower(choice)
		edits := levenshtein.ComputeDistance(word, lower)
		if edits == 2 && sameLetters(word, lower) {
			edits = 1 // Two letters were swapped.
		}
		related := min(len(word), len(lower)) >= 3 && (lower[:3] == word[:3] || strings.Contains(lower, word) || strings.Contains(word, lower))
		if edits > 2 && !related {
			edits += longest
		}
		if best == "" || edits < fewest {
			best, fewest = choice, edits
		}
	}
	return best
}

func sameLetters(a, b string) bool {
	return slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b))))
}
