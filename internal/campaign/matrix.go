package campaign

import (
	"os"
	"slices"
	"strings"

	"psdbench/instruments"
	"psdbench/internal/linefile"
	"psdbench/internal/yamlfile"
	"psdbench/masks"
)

// maxCases is the size of the largest matrix, before any filter.
const maxCases = 10_000

// Case is one cell of the matrix.
type Case struct {
	// Name is the same every night, and safe as the name of a folder on any system.
	Name      string
	Line      *linefile.File
	Direction masks.Direction
	// Loop is nil if the case leaves the line simulator alone.
	Loop *instruments.Loop

	entry  *lineEntry
	loopAt *yamlfile.Node
}

// loopText returns the loop as --loop takes it, or "" if there is none.
func (c *Case) loopText() string {
	if c.Loop == nil {
		return ""
	}
	return c.Loop.String()
}

// lineEntry is one item of matrix.line.
type lineEntry struct {
	at *yamlfile.Node
	// label names the line in the summary and in its cases' names.
	label string
	// written is the file's name as the sequence gives it, and path is where it lies. Both are empty for a bare profile.
	written, path string
	choice        linefile.Choice
}

type loopEntry struct {
	at   *yamlfile.Node
	loop *instruments.Loop
}

func (s *Sequence) readMatrix(n *yamlfile.Node, filter Filter) {
	n.Map("line", "direction", "loop")
	n.Need("line")
	lines := readAxis(n.Get("line"), readLine)
	directions := readAxis(n.Get("direction"), func(item *yamlfile.Node) masks.Direction {
		return yamlfile.Enum(item, masks.Downstream, masks.Upstream)
	})
	loops := readAxis(n.Get("loop"), readLoop)
	s.hasLoops = n.Has("loop")
	if size := len(lines) * len(directions) * len(loops); size > maxCases {
		n.Errorf("it has %d cases, and the limit is %d", size, maxCases)
	}
	if n.Err() != nil {
		return
	}
	labelLines(lines)

	var all []*Case
	for _, entry := range lines {
		for _, direction := range directions {
			cases, kept := entry.expand(direction, loops, filter)
			if n.Err() != nil {
				return
			}
			all, s.Cases = append(all, cases...), append(s.Cases, kept...)
		}
	}
	checkNames(all)
	n.Check(filter.checkUsed(all))
	for _, b := range s.benches {
		n.Check(b.filter.checkUsed(all))
	}
	if len(s.Cases) == 0 {
		n.Errorf("the filters leave none of its %d cases", len(all))
	}
}

// readAxis returns the values of one key of the matrix, or one zero value if the key is absent.
func readAxis[T any](n *yamlfile.Node, read func(*yamlfile.Node) T) []T {
	if !n.Exists() {
		return make([]T, 1)
	}
	var values []T
	for _, item := range n.List() {
		values = append(values, read(item))
	}
	if len(values) == 0 {
		n.Errorf("the list is empty")
	}
	return values
}

func readLine(n *yamlfile.Node) *lineEntry {
	e := &lineEntry{at: n}
	if n.IsMap() {
		n.Map("file", "profile", "line_name", "name")
		e.written, e.path, e.label = n.Get("file").Verbatim(), n.Get("file").Path(), n.Get("name").Verbatim()
		e.choice = linefile.Choice{Name: n.Get("line_name").Verbatim(), Profile: strings.ToLower(n.Get("profile").Text())}
		if e.path == "" && e.choice.Profile == "" {
			n.Errorf(`a line needs a "file" or a "profile"`)
		}
		return e
	}
	e.written, e.path = n.Verbatim(), n.Path()
	isProfile := slices.ContainsFunc(masks.Profiles(), func(p masks.Profile) bool { return strings.EqualFold(p.Name, e.written) })
	if info, err := os.Stat(e.path); isProfile && (err != nil || info.IsDir()) {
		return &lineEntry{at: n, choice: linefile.Choice{Profile: strings.ToLower(e.written)}}
	}
	return e
}

func readLoop(n *yamlfile.Node) loopEntry {
	if !n.IsMap() {
		return loopEntry{n, new(yamlfile.As(n, instruments.ParseLoop))}
	}
	n.Map("cable", "length")
	loop := instruments.Loop{Cable: strings.TrimSpace(n.Need("cable").Verbatim()), Length: n.Need("length").Metres()}
	if loop.Cable == "" {
		n.Errorf("the cable has no name")
	}
	return loopEntry{n, &loop}
}

// expand returns the line's cases in one direction, and those that filter keeps. A line that
// is not valid in that direction is an error only if one of them is kept.
func (e *lineEntry) expand(direction masks.Direction, loops []loopEntry, filter Filter) (all, kept []*Case) {
	choice := e.choice
	choice.Direction = direction
	line, err := linefile.Load(e.path, choice)
	if err == nil {
		direction = line.Spec.Line.Direction
	}
	for _, l := range loops {
		c := &Case{Line: line, Direction: direction, Loop: l.loop, entry: e, loopAt: l.at}
		c.Name = slug(e.label, "") + "_" + string(direction)
		if c.Loop != nil {
			c.Name += "_" + slug(c.loopText(), ".")
		}
		if all = append(all, c); filter.keeps(c) {
			kept = append(kept, c)
		}
	}
	if len(kept) > 0 || direction == "" {
		e.at.Check(err)
	}
	return all, kept
}
