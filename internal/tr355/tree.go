package tr355

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"psdbench/internal/textfile"
)

// MaxBytes is the size of the largest document.
const MaxBytes = 16 << 20

const (
	maxDepth = 64
	maxNodes = 500_000
)

// node is a YANG data node, whichever encoding it came in. Each entry of a list is a node of its own.
type node struct {
	// name has no prefix, and is in lower case. module is the YANG module, as far as the document says.
	name, module string
	text         string
	children     []*node
	// deleted marks what a NETCONF edit removes.
	deleted bool
	file    string
	line    int
}

func (n *node) errorf(format string, args ...any) error {
	return textfile.Errorf(n.file, n.line, format, args...)
}

// tree builds nodes within the limits of nesting and count.
type tree struct {
	// open runs from the root to the node that is being read.
	open  []*node
	count int
}

func newTree(file string) *tree { return &tree{open: []*node{{file: file}}} }

func (t *tree) top() *node { return t.open[len(t.open)-1] }

func (t *tree) push(name, module string, line int) error {
	parent := t.top()
	n := &node{name: strings.ToLower(name), module: module, deleted: parent.deleted, file: parent.file, line: line}
	if t.count++; t.count > maxNodes {
		return n.errorf("the document has more than %d elements", maxNodes)
	}
	if len(t.open) > maxDepth {
		return n.errorf("elements are nested more than %d deep", maxDepth)
	}
	parent.children = append(parent.children, n)
	t.open = append(t.open, n)
	return nil
}

func (t *tree) pop() { t.open = t.open[:len(t.open)-1] }

func parseXML(file string, text []byte) (*node, error) {
	// A NETCONF 1.0 transcript ends each message with this mark.
	decoder := xml.NewDecoder(bytes.NewReader(bytes.ReplaceAll(text, []byte("]]>]]>"), nil)))
	// The text is UTF-8 by now, whatever its declaration says.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	t := newTree(file)
	var content []byte
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return t.open[0], nil
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, textfile.Errorf(file, syntax.Line, "not valid XML: %s", syntax.Msg)
		}
		if err != nil {
			return nil, textfile.Errorf(file, line, "not valid XML: %w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			space := token.Name.Space
			if err := t.push(token.Name.Local, space[strings.LastIndexByte(space, ':')+1:], line); err != nil {
				return nil, err
			}
			for _, a := range token.Attr {
				if a.Name.Local == "operation" && (a.Value == "delete" || a.Value == "remove") {
					t.top().deleted = true
				}
			}
			content = content[:0]
		case xml.CharData:
			content = append(content, token...)
		case xml.EndElement:
			t.top().text = string(bytes.TrimSpace(content))
			content = content[:0]
			t.pop()
		}
	}
}

// jsonReader reads the encoding of RFC 7951.
type jsonReader struct {
	*tree
	decoder *json.Decoder
	text    []byte
	// line is the number of the line that holds text[offset].
	line, offset int
}

func parseJSON(file string, text []byte) (*node, error) {
	r := jsonReader{tree: newTree(file), decoder: json.NewDecoder(bytes.NewReader(text)), text: text, line: 1}
	r.decoder.UseNumber()
	if err := r.value("", "", false); err != nil {
		return nil, err
	}
	if _, err := r.decoder.Token(); !errors.Is(err, io.EOF) {
		return nil, textfile.Errorf(file, r.here(), "not valid JSON: there is more after the closing bracket")
	}
	return r.open[0], nil
}

// here returns the line that the decoder has reached.
func (r *jsonReader) here() int {
	offset := int(r.decoder.InputOffset())
	r.line += bytes.Count(r.text[r.offset:offset], []byte("\n"))
	r.offset = offset
	return r.line
}

func (r *jsonReader) token() (json.Token, error) {
	token, err := r.decoder.Token()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the file ends too early")
	}
	if err != nil {
		return nil, textfile.Errorf(r.top().file, r.here(), "not valid JSON: %w", err)
	}
	return token, nil
}

// value reads one value as a node, or an array as a node for each item.
func (r *jsonReader) value(name, module string, inArray bool) error {
	token, err := r.token()
	if err != nil {
		return err
	}
	if token == json.Delim('[') && !inArray {
		return r.items(name, module)
	}
	if err := r.push(name, module, r.here()); err != nil {
		return err
	}
	defer r.pop()
	switch token {
	case json.Delim('['):
		return r.items("", module)
	case json.Delim('{'):
		return r.members(module)
	case nil:
	default:
		r.top().text = strings.TrimSpace(fmt.Sprint(token))
	}
	return nil
}

func (r *jsonReader) items(name, module string) error {
	for r.decoder.More() {
		if err := r.value(name, module, true); err != nil {
			return err
		}
	}
	_, err := r.token()
	return err
}

// members reads an object. A member is in its parent's module unless its name has a prefix.
func (r *jsonReader) members(parentModule string) error {
	for r.decoder.More() {
		key, err := r.token()
		if err != nil {
			return err
		}
		module, name, prefixed := strings.Cut(fmt.Sprint(key), ":")
		if !prefixed {
			module, name = parentModule, module
		}
		if err := r.value(name, module, false); err != nil {
			return err
		}
	}
	_, err := r.token()
	return err
}

// child returns the first child with that name, or nil. n may be nil.
func (n *node) child(name string) *node {
	if n != nil {
		for _, c := range n.children {
			if c.name == name {
				return c
			}
		}
	}
	return nil
}

// isFast tells bbf-fast from the Forum's other modules, such as bbf-vdsl, whose lists have the same names.
func (n *node) isFast() bool { return n.module == "bbf-fast" || !strings.HasPrefix(n.module, "bbf-") }

func (n *node) deletion() error {
	return n.errorf("this edit deletes a %s; edits are not applied, so give the configuration that results from them", n.name)
}
