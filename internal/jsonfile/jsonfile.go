// Package jsonfile writes JSON in the one layout that psdbench uses, and finds the line of a fault in it.
package jsonfile

import (
	"encoding/json"
	"errors"
	"io"

	"psdbench/internal/textfile"
)

// Write writes value indented by two spaces, with a line feed at the end.
func Write[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// Line returns the line of data at which json.Unmarshal met err. It returns zero if the place
// is not known, as for a bad date.
func Line(data []byte, err error) int {
	var offset int64
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset = mistyped.Offset
	} else {
		return 0
	}
	return textfile.LineAt(data, min(int(offset), len(data)))
}

// Decode reads a file that only psdbench writes, so that any fault in it is damage.
func Decode[T any](name string, data []byte, into *T) error {
	if err := json.Unmarshal(data, into); err != nil {
		return textfile.Errorf(name, Line(data, err), "the file is damaged: %w", err)
	}
	return nil
}
