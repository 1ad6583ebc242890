package yamlfile

import (
	"fmt"

	"github.com/goccy/go-yaml/token"
)

// outline follows the nesting of a stream of tokens closely enough to hold it to the limits.
type outline struct {
	// blocks are the open mappings and lists that are written by indentation.
	blocks []block
	// brackets holds, for each open bracket, the number of keys so far.
	brackets []int
	// prefixes counts the anchors and tags in a row.
	prefixes int
}

type block struct{ column, keys int }

// add takes the next token, and those before it.
func (o *outline) add(t *token.Token, before token.Tokens) error {
	if len(before) >= maxTokens {
		return errTooMany
	}
	keys := 0
	switch t.Type {
	case token.SequenceStartType, token.MappingStartType:
		o.brackets = append(o.brackets, 0)
	case token.SequenceEndType, token.MappingEndType:
		o.brackets = o.brackets[:max(len(o.brackets)-1, 0)]
	case token.SequenceEntryType, token.MappingKeyType:
		o.enter(t.Position.Column)
	case token.MappingValueType:
		if len(before) > 0 {
			key := before[len(before)-1]
			if len(key.Value) > maxKeyBytes {
				return fmt.Errorf("a key is longer than %d bytes", maxKeyBytes)
			}
			keys = o.countKey(key.Position.Column)
		}
	case token.AnchorType, token.TagType:
		o.prefixes++
	}
	if t.Type != token.AnchorType && t.Type != token.TagType && (len(before) == 0 || before[len(before)-1].Type != token.AnchorType) {
		o.prefixes = 0
	}
	if keys > maxKeys {
		return fmt.Errorf("a mapping has more than %d keys", maxKeys)
	}
	if len(o.blocks)+len(o.brackets)+o.prefixes > maxDepth {
		return errTooDeep
	}
	return nil
}

var (
	errTooDeep = fmt.Errorf("values are nested more than %d deep", maxDepth)
	errTooMany = fmt.Errorf("the file has more than %d keys, values and brackets", maxTokens)
)

// enter closes the blocks to the right of column, and returns the one at it.
func (o *outline) enter(column int) *block {
	for len(o.blocks) > 0 && o.blocks[len(o.blocks)-1].column > column {
		o.blocks = o.blocks[:len(o.blocks)-1]
	}
	if len(o.blocks) == 0 || o.blocks[len(o.blocks)-1].column < column {
		o.blocks = append(o.blocks, block{column: column})
	}
	return &o.blocks[len(o.blocks)-1]
}

// countKey returns how many keys the innermost mapping has with this one.
func (o *outline) countKey(column int) int {
	if last := len(o.brackets) - 1; last >= 0 {
		o.brackets[last]++
		return o.brackets[last]
	}
	b := o.enter(column)
	b.keys++
	return b.keys
}
