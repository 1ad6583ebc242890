package yamlfile

import (
	"strings"

	"github.com/goccy/go-yaml/ast"

	"psdbench/internal/textfile"
)

// builder turns the parser's tree into Nodes, with aliases and merge keys expanded.
type builder struct {
	doc     *document
	anchors map[string]*Node
	// values and bytes count what has been built, and so what aliases have expanded to.
	values, bytes int
}

// build returns the Node for from. at holds the key and the line of the place where it stands.
func (b *builder) build(from ast.Node, at Node, depth int) *Node {
	n := &at
	n.kind = empty
	if from == nil || !b.admit(n, depth) {
		return n
	}
	switch from := from.(type) {
	case *ast.NullNode:
	case *ast.TagNode:
		if !strings.HasPrefix(from.Start.Value, "!!") {
			n.Errorf("the tag %s is not supported; put quotes around a text that starts with !", quote(from.Start.Value))
		}
		return b.build(from.Value, at, depth)
	case *ast.MappingKeyNode:
		return b.build(from.Value, at, depth)
	case *ast.AnchorNode:
		n = b.build(from.Value, at, depth)
		b.anchors[from.Name.GetToken().Value] = n
	case *ast.AliasNode:
		name := from.Value.GetToken().Value
		if target, ok := b.anchors[name]; ok {
			n.line = from.Start.Position.Line
			b.expand(n, target, depth)
		} else {
			n.Errorf("the alias *%s has no anchor above it; put quotes around a text that starts with *", restoreColons(name))
		}
	case *ast.SequenceNode:
		n.kind = list
		for _, item := range from.Values {
			place := Node{doc: b.doc, key: n.key, keyLine: n.keyLine, line: max(lineOf(item), n.line)}
			n.children = append(n.children, b.build(item, place, depth+1))
		}
	case *ast.MappingNode:
		b.fill(n, from.Values, depth)
	case *ast.MappingValueNode:
		b.fill(n, []*ast.MappingValueNode{from}, depth)
	case *ast.LiteralNode:
		n.kind, n.text = scalar, restoreColons(from.Value.Value)
	default:
		t := from.GetToken()
		n.kind, n.text, n.line, n.beforeComma = scalar, restoreColons(t.Value), t.Position.Line, splitAtComma(t)
	}
	return n
}

func lineOf(n ast.Node) int {
	if n == nil || n.GetToken() == nil {
		return 0
	}
	return n.GetToken().Position.Line
}

// admit counts one more value, and reports whether the document is still sound and within the limits.
func (b *builder) admit(n *Node, depth int) bool {
	b.values++
	switch {
	case b.doc.err != nil:
	case depth > maxDepth:
		n.Check(errTooDeep)
	case b.values > maxValues || b.bytes > 4*maxBytes:
		n.Errorf("aliases expand to more than %d values or %d MiB", maxValues, 4*maxBytes>>20)
	}
	return b.doc.err == nil
}

// expand copies an anchor's value into n.
func (b *builder) expand(n, from *Node, depth int) {
	n.kind, n.text, n.children = from.kind, from.text, nil
	b.bytes += len(from.text)
	for _, child := range from.children {
		if !b.admit(n, depth+1) {
			return
		}
		twin := *child
		b.expand(&twin, child, depth+1)
		n.children = append(n.children, &twin)
	}
}

func (b *builder) fill(n *Node, pairs []*ast.MappingValueNode, depth int) {
	n.kind = mapping
	lines := make(map[string]int, len(pairs))
	var merged []*Node
	for _, pair := range pairs {
		key := b.build(pair.Key, Node{doc: b.doc, line: lineOf(pair.Key)}, depth+1)
		value := b.build(pair.Value, Node{doc: b.doc, key: key.text, keyLine: key.line, line: key.line}, depth+1)
		folded := strings.ToLower(key.text)
		switch first, repeated := lines[folded]; {
		case key.kind != scalar:
			key.Errorf("a key must be a word")
		case value.beforeComma:
			value.Errorf("%s,%s is not a number: %s", value.text, afterComma(pair.Value), commaAdvice)
		case pair.Key.IsMergeKey():
			merged = append(merged, value.List()...)
		case repeated:
			n.record(textfile.Errorf(b.doc.file, key.line, "the key %q is repeated; it is first given on line %d", key.text, first))
		default:
			lines[folded] = key.line
			n.children = append(n.children, value)
		}
	}
	for _, source := range merged {
		for _, value := range source.Entries() {
			if _, overridden := lines[strings.ToLower(value.key)]; !overridden {
				lines[strings.ToLower(value.key)] = value.keyLine
				n.children = append(n.children, value)
			}
		}
	}
}

func afterComma(value ast.Node) string {
	if t := value.GetToken(); splitAtComma(t) {
		return t.Next.Next.Value
	}
	return "…"
}
