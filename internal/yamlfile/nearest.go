package yamlfile

import "psdbench/internal/words"

// Nearest is words.Nearest.
func Nearest(word string, choices []string) string { return words.Nearest(word, choices) }
