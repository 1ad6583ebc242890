// Package yamlfile walks a YAML document in which every value knows its file and line.
//
// A loader reads as if nothing could go wrong. An accessor that meets a bad value
// records an error and returns a zero value, an absent key gives zero values and no
// error, and Err returns the first error that was recorded anywhere in the document:
//
//	root, err := yamlfile.Parse(name, raw)
//	...
//	root.Map("profile", "max_power_dbm", "masked")
//	line.Profile = root.Need("profile").Enum("106a", "212a")
//	if power := root.Get("max_power_dbm"); power.Exists() {
//		line.Power = power.Float("dBm")
//	}
//	for _, band := range root.Get("masked").List() {
//		band.Map("start", "stop")
//		...
//	}
//	return line, root.Err()
package yamlfile

import (
	"fmt"
	"slices"
	"strings"

	"psdbench/internal/textfile"
	"psdbench/internal/words"
)

type kind int

const (
	absent kind = iota
	empty       // a key or a dash with nothing after it, or null
	scalar
	list
	mapping
)

type document struct {
	file string
	err  error
}

// Node is one value of a document, or the place where an absent one would be. It is never nil.
type Node struct {
	doc  *document
	kind kind
	line int
	// key is the nearest key above the value, as written, and keyLine is where that stands.
	key     string
	keyLine int
	text    string
	// beforeComma marks the 7 of [7,1], which may be half of a number with a decimal comma.
	beforeComma bool
	children    []*Node
}

// File returns the name that the document was parsed under.
func (n *Node) File() string { return n.doc.file }

// Line returns the value's line, counted from 1. An absent value has its parent's.
func (n *Node) Line() int { return n.line }

// Key returns the key that holds the value, or its list, as it was written.
func (n *Node) Key() string { return n.key }

// Exists reports whether the value's key is in the file, even with nothing after it.
func (n *Node) Exists() bool { return n.kind != absent }

// IsScalar reports whether the value is a single word, number or text.
func (n *Node) IsScalar() bool { return n.kind == scalar }

// IsMap reports whether the value is a mapping.
func (n *Node) IsMap() bool { return n.kind == mapping }

// Err returns the first error that was recorded on any node of the document.
func (n *Node) Err() error { return n.doc.err }

// Errorf records an error as "FILE:LINE: KEY: cause", unless the document has one already.
func (n *Node) Errorf(format string, args ...any) { n.Check(fmt.Errorf(format, args...)) }

// Check records err as Errorf does, unless it is nil, and reports whether it was nil.
func (n *Node) Check(err error) bool {
	if err != nil {
		n.record(n.Wrap(err))
	}
	return err == nil
}

// Wrap returns err with the node's file, line and key in front, and does not record it.
func (n *Node) Wrap(err error) error {
	if n.key == "" {
		return textfile.Errorf(n.doc.file, n.line, "%w", err)
	}
	return textfile.Errorf(n.doc.file, n.line, "%s: %w", n.key, err)
}

func (n *Node) record(err error) {
	if n.doc.err == nil {
		n.doc.err = err
	}
}

// UnknownKeyError is the cause of the error that Map records.
type UnknownKeyError struct {
	Key   string
	Known []string
}

func (e *UnknownKeyError) Error() string {
	if strings.Contains(e.Key, ":") {
		return fmt.Sprintf("unknown key %q: put a space after the colon", e.Key)
	}
	return fmt.Sprintf("unknown key %q; the nearest known key is %q (known here: %s)",
		e.Key, words.Nearest(e.Key, e.Known), words.List(e.Known))
}

// Map checks that the value is a mapping, or is absent or empty, and has no keys but
// the known ones, in any letter case. It returns n.
func (n *Node) Map(known ...string) *Node {
	if n.kind == scalar || n.kind == list {
		n.Errorf("expected keys such as %q, but found %s", strings.Join(known[:min(3, len(known))], ": …, ")+": …", n.describe())
		return n
	}
	for _, child := range n.children {
		if !slices.ContainsFunc(known, func(key string) bool { return strings.EqualFold(key, child.key) }) {
			n.record(textfile.Errorf(n.doc.file, child.keyLine, "%w", &UnknownKeyError{child.key, known}))
		}
	}
	return n
}

// Entries returns, in order, the values of a mapping whose keys are the user's choice. See Key.
func (n *Node) Entries() []*Node {
	if n.kind == scalar || n.kind == list {
		n.Errorf(`expected "key: value" pairs, but found %s`, n.describe())
		return nil
	}
	return n.children
}

// Get returns the value of a mapping's key, which may be absent.
func (n *Node) Get(key string) *Node {
	if n.kind == mapping {
		for _, child := range n.children {
			if strings.EqualFold(child.key, key) {
				return child
			}
		}
	}
	return &Node{doc: n.doc, line: n.line, key: key}
}

// Has reports whether the value is a mapping with this key.
func (n *Node) Has(key string) bool { return n.Get(key).Exists() }

// Need is Get for a key that must be there. If n is itself absent, that is no error.
func (n *Node) Need(key string) *Node {
	child := n.Get(key)
	if n.Exists() && !child.Exists() {
		n.Errorf("the key %q is missing", key)
	}
	return child
}

// List returns the items of a list. A single value is a list of one, and an absent or empty value has none.
func (n *Node) List() []*Node {
	switch n.kind {
	case absent, empty:
		return nil
	case list:
		return n.children
	default:
		return []*Node{n}
	}
}

func (n *Node) describe() string {
	switch n.kind {
	case list:
		return "a list"
	case mapping:
		return "a mapping"
	}
	if before, after, found := strings.Cut(n.text, ":"); found && isWord(before) && !strings.HasPrefix(after, " ") {
		return quote(n.text) + " (a colon after a key needs a space after it)"
	}
	return quote(n.text)
}

func isWord(text string) bool {
	return text != "" && strings.Trim(strings.ToLower(text), "abcdefghijklmnopqrstuvwxyz_") == ""
}

// quote keeps a message short when the file holds a long text where a word belongs.
func quote(text string) string {
	if runes := []rune(text); len(runes) > 60 {
		text = string(runes[:60]) + "…"
	}
	return fmt.Sprintf("%q", text)
}
