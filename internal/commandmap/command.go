// Package commandmap reads the YAML files that describe an instrument for which there is no built-in driver.
package commandmap

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"psdbench/instruments"
	"psdbench/internal/yamlfile"
	"psdbench/scpi"
)

const valueField = "{value}"

var field = regexp.MustCompile(`\{[^}]*\}?`)

// message reads text that goes on the wire, which may hold only the given fields.
func message(n *yamlfile.Node, fields ...string) string {
	if !n.Exists() {
		return ""
	}
	text := strings.TrimSpace(n.Text())
	n.Check(scpi.CheckMessage(text))
	for _, found := range field.FindAllString(text, -1) {
		if !slices.Contains(fields, found) {
			n.Errorf("%q has no meaning here; the fields here are: %s", found, orNone(fields))
		}
	}
	return text
}

func orNone(fields []string) string {
	if len(fields) == 0 {
		return "none"
	}
	return strings.Join(fields, ", ")
}

// order reads a message that is not a query. A reply that nobody reads would be taken for the next one.
func order(n *yamlfile.Node, fields ...string) string {
	text := message(n, fields...)
	if scpi.IsQuery(text) {
		n.Errorf("%q is a query, where a command belongs", text)
	}
	return text
}

func orders(n *yamlfile.Node, fields ...string) []string {
	var texts []string
	for _, item := range n.List() {
		texts = append(texts, order(item, fields...))
	}
	return texts
}

// command reads a header alone, a command with {value} in it, or a mapping of set and query.
// The mapping may also have the keys in more.
func command(n *yamlfile.Node, fields []string, more ...string) instruments.Command {
	if !n.Exists() {
		return instruments.Command{}
	}
	set := n
	if n.IsMap() {
		set = n.Map(append([]string{"set", "query"}, more...)...).Need("set")
	}
	text := order(set, append([]string{valueField}, fields...)...)
	header, argument, _ := strings.Cut(text, " ")
	c := instruments.Header(header)
	switch {
	case strings.Contains(text, valueField):
		c.Set = text
	case argument != "":
		set.Errorf("%q needs %s where the value goes", text, valueField)
	}
	if n.Has("query") {
		c.Query = message(n.Get("query"), fields...)
	} else if strings.Contains(header, valueField) {
		n.Errorf("the query cannot be made from %q: write set: and query:", text)
	}
	return c
}

// name reads the map's name, which defaults to its file's.
func name(root *yamlfile.Node) string {
	if root.Has("name") {
		return root.Get("name").Text()
	}
	return filepath.Base(root.File())
}

// optional returns what read makes of a value, or usual if it is absent.
func optional[T any](n *yamlfile.Node, usual T, read func(*yamlfile.Node) T) T {
	if !n.Exists() {
		return usual
	}
	return read(n)
}

// between reads a number that may carry one of unitNames.
func between(n *yamlfile.Node, least, most float64, unitNames ...string) float64 {
	value := n.Float(unitNames...)
	if n.Exists() && (value < least || value > most) {
		n.Errorf("%g is not from %g to %g", value, least, most)
	}
	return value
}
