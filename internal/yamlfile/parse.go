package yamlfile

import (
	"errors"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"psdbench/internal/textfile"
)

// maxBytes is the size of the largest document.
const maxBytes = 1 << 20

// The parser recurses for each level and each key, copies a mapping once for each of its
// keys, and stores every value's whole path, so these are checked before it starts.
const (
	maxTokens   = 50_000
	maxDepth    = 32
	maxKeys     = 500
	maxKeyBytes = 200
	// maxValues counts values with every alias expanded.
	maxValues = 100_000
)

// Load reads and parses a file. It also returns the file's bytes as they are on disk.
func Load(path string) (*Node, []byte, error) {
	raw, err := textfile.ReadRaw(path, maxBytes)
	if err != nil {
		return nil, nil, err
	}
	root, err := Parse(path, raw)
	return root, raw, err
}

// Parse reads one YAML document in any encoding that textfile knows. name is used in
// errors, and by Node.Path.
func Parse(name string, raw []byte) (*Node, error) {
	if len(raw) > maxBytes {
		return nil, textfile.Errorf(name, 0, "the file is larger than %d MiB, the limit for YAML", maxBytes>>20)
	}
	decoded, err := textfile.Decode(name, raw)
	if err != nil {
		return nil, err
	}
	text, err := tidy(name, string(decoded))
	if err != nil {
		return nil, err
	}
	body, err := parseBody(name, text)
	if err != nil {
		return nil, err
	}
	b := builder{doc: &document{file: name}, anchors: map[string]*Node{}}
	root := b.build(body, Node{doc: b.doc, line: 1}, 0)
	if b.doc.err != nil {
		return nil, b.doc.err
	}
	return root, nil
}

func parseBody(name, text string) (body ast.Node, err error) {
	defer func() {
		// The library indexes past the end of some malformed input.
		if recover() != nil {
			err = textfile.Errorf(name, 0, "the file is not valid YAML")
		}
	}()
	tokens, err := tokenize(name, text)
	if err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, syntaxError(name, err)
	}
	for _, doc := range file.Docs {
		if doc.Body != nil {
			body = doc.Body
		}
	}
	if body == nil {
		return nil, textfile.Errorf(name, 1, "the file is empty")
	}
	return body, nil
}

// advice puts the parser's commonest complaints in the terms of someone who has not read the YAML specification.
var advice = []struct{ complaint, remedy string }{
	{"escape", `between double quotes a backslash starts an escape, so put a Windows path in single quotes`},
	{"mapping value is not allowed", "check the indentation, and put quotes around a text that holds a colon and a space"},
	{"value is not allowed in this context", "check the indentation"},
	{"non-map value", `each line here must read "key: value", with a space after the colon`},
	{"unexpected key name", `the line above must read "key: value", with a space after the colon`},
	{"must be specified", "a bracket or a comma is missing here or above"},
}

func syntaxError(name string, err error) error {
	var syntax yaml.Error
	if !errors.As(err, &syntax) || syntax.GetToken() == nil {
		return textfile.Errorf(name, 0, "not valid YAML: %w", err)
	}
	message := syntax.GetMessage()
	for _, a := range advice {
		if strings.Contains(message, a.complaint) {
			message += "; " + a.remedy
			break
		}
	}
	return textfile.Errorf(name, syntax.GetToken().Position.Line, "not valid YAML: %s", message)
}

// tokenize returns the tokens of text without its comments, or an error if they are past a limit.
func tokenize(name, text string) (token.Tokens, error) {
	// The lexer takes 200 bytes a token, so a file that is far past the limit does not reach it.
	marks := 0
	for _, mark := range []string{"[", "]", "{", "}", ",", ": ", ":\n", "- ", "-\n", "? "} {
		marks += strings.Count(text, mark)
	}
	if marks > 2*maxTokens {
		return nil, textfile.Errorf(name, 0, "%w", errTooMany)
	}
	var tokens token.Tokens
	shape := outline{}
	started, ended, directiveLine := false, false, 0
	for _, t := range lexer.Tokenize(text) {
		if t.Position.Line == directiveLine {
			continue
		}
		switch t.Type {
		case token.CommentType:
			continue
		case token.DocumentHeaderType, token.DocumentEndType:
			ended = started
		case token.DirectiveType:
			if t.Next == nil || t.Next.Value != "YAML" {
				return nil, textfile.Errorf(name, t.Position.Line, "a line cannot start with %%; a comment starts with #")
			}
			directiveLine = t.Position.Line
			continue
		default:
			if ended {
				return nil, textfile.Errorf(name, t.Position.Line, "a second YAML document starts here, and the file may hold only one")
			}
			started = true
		}
		if err := shape.add(t, tokens); err != nil {
			return nil, textfile.Errorf(name, t.Position.Line, "%w", err)
		}
		tokens.Add(t)
	}
	return tokens, nil
}

var wholeNumber = regexp.MustCompile(`^[-+` + dashes + `]?\d+$`)

// splitAtComma reports whether t is a whole number that a comma and a digit follow with no space.
func splitAtComma(t *token.Token) bool {
	if t.Next == nil || t.Next.Type != token.CollectEntryType || t.Next.Next == nil || !wholeNumber.MatchString(t.Value) {
		return false
	}
	after := t.Next.Next.Origin
	return after != "" && '0' <= after[0] && after[0] <= '9'
}
