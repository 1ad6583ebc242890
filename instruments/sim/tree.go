package sim

import (
	"context"
	"strings"

	"psdbench/internal/wire"
)

// command is what a header does. Either form may be nil, and is then an undefined header.
type command struct {
	set   func(ctx context.Context, argument string) error
	query func(ctx context.Context, argument string) (wire.Reply, error)
}

// node is a place in a SCPI header tree. Its children are keyed by both their short and their long form.
type node struct {
	children map[string]*node
	command  *command
}

// add puts a command under a header written as in a manual: "[SENSe]:BANDwidth|BWIDth:[RESolution]".
// Capitals are the short form, brackets mark a node that may be left out, and a bar parts synonyms.
func (n *node) add(header string, c command) { n.insert(strings.Split(header, ":"), &c) }

func (n *node) insert(path []string, c *command) {
	if len(path) == 0 {
		n.command = c
		return
	}
	if strings.HasPrefix(path[0], "[") {
		n.insert(path[1:], c)
	}
	if n.children == nil {
		n.children = map[string]*node{}
	}
	for mnemonic := range strings.SplitSeq(strings.Trim(path[0], "[]"), "|") {
		long := strings.ToUpper(mnemonic)
		child := n.children[long]
		if child == nil {
			child = &node{}
			n.children[long], n.children[shortForm(mnemonic)] = child, child
		}
		child.insert(path[1:], c)
	}
}

// shortForm drops the small letters: EXTernal1 becomes EXT1.
func shortForm(mnemonic string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' {
			return -1
		}
		return r
	}, mnemonic)
}

// find returns a header's command, or nil, and the branch from which the next header of
// the same message starts (SCPI-99 volume 1, 6.2.4).
func (n *node) find(header string) (c *command, branch *node) {
	for mnemonic := range strings.SplitSeq(strings.ToUpper(header), ":") {
		child := n.children[mnemonic]
		if child == nil {
			// A suffix of 1 names the first trace or window, which is the only one here.
			child = n.children[strings.TrimSuffix(mnemonic, "1")]
		}
		if child == nil {
			return nil, nil
		}
		branch, n = n, child
	}
	return n.command, branch
}
