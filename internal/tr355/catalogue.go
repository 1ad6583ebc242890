package tr355

import (
	"fmt"
	"slices"
	"strings"

	"psdbench/internal/textfile"
)

// The lists that matter. A reference to an entry is a leaf with the same name as the list.
const (
	anInterface     = "interface"
	vector          = "line-config-vector"
	spectrumProfile = "line-spectrum-profile"
	rfiProfile      = "radio-frequency-interference-profile"
	tddProfile      = "time-division-duplexing-profile"
	upboProfile     = "upstream-power-back-off-profile"
)

// entry is a named entry of one of the lists. For an interface, node is its bbf-fast line.
type entry struct {
	list, name string
	// device is set where a manager's document holds the entry under a device.
	device string
	node   *node
}

type entryKey struct{ list, name string }

// catalogue holds the entries of all the documents, wherever in them they stand.
type catalogue struct {
	files   string
	all     []entry
	entries map[entryKey][]entry
	devices map[string]bool
	// resolved and followed keep what has been looked up, since thousands of interfaces may share it.
	resolved map[*node]profiles
	followed map[entry]entry
}

func newCatalogue() *catalogue {
	return &catalogue{
		entries: map[entryKey][]entry{}, devices: map[string]bool{},
		resolved: map[*node]profiles{}, followed: map[entry]entry{},
	}
}

// profiles are the entries that configure one line. Only spectrum is always there.
type profiles struct {
	spectrum, rfi, tdd *node
	// upbo is the reference to an upstream power back-off profile.
	upbo *node
	// unlinked says that nothing in the documents ties the profiles to each other.
	unlinked bool
}

func (c *catalogue) gather(n *node, device string) {
	if name := n.child("name"); name != nil {
		switch n.name {
		case "device":
			device = name.text
		case anInterface:
			if line := fastLine(n); line != nil {
				c.add(entry{n.name, name.text, device, line})
			}
			return
		case vector, spectrumProfile, rfiProfile, tddProfile:
			if n.isFast() {
				c.add(entry{n.name, name.text, device, n})
			}
			return
		}
	}
	for _, child := range n.children {
		c.gather(child, device)
	}
}

// fastLine returns an interface's bbf-fastdsl:line/bbf-fast:line, or nil.
func fastLine(iface *node) *node {
	if outer := iface.child("line"); outer != nil {
		for _, line := range outer.children {
			if line.name == "line" && line.isFast() {
				return line
			}
		}
	}
	return nil
}

func (c *catalogue) add(e entry) {
	c.all = append(c.all, e)
	c.entries[entryKey{e.list, e.name}] = append(c.entries[entryKey{e.list, e.name}], e)
	if e.device != "" {
		c.devices[e.device] = true
	}
}

// label is the name by which --line-name chooses the entry.
func (c *catalogue) label(e entry) string {
	if len(c.devices) > 1 && e.device != "" {
		return e.device + "/" + e.name
	}
	return e.name
}

// labels lists a few entries for a message.
func (c *catalogue) labels(entries []entry) string {
	const most = 20
	var names []string
	for _, e := range entries[:min(len(entries), most)] {
		names = append(names, fmt.Sprintf("%.64q", c.label(e)))
	}
	if len(entries) > most {
		names = append(names, fmt.Sprintf("and %d more", len(entries)-most))
	}
	return strings.Join(names, ", ")
}

func (c *catalogue) filter(keep func(entry) bool) []entry {
	return slices.DeleteFunc(slices.Clone(c.all), func(e entry) bool { return !keep(e) })
}

// attached reports whether the entry leads to a spectrum profile.
func (e entry) attached() bool {
	return e.list != anInterface || e.node.child(vector) != nil || e.node.child(spectrumProfile) != nil
}

// choose returns the profiles of the named entry. With no name it takes the interfaces, or else
// the vectors, or else the spectrum profiles, provided that they all come to the same.
func (c *catalogue) choose(name string) (profiles, error) {
	lists := []string{anInterface, vector, spectrumProfile}
	for _, list := range lists {
		candidates := c.filter(func(e entry) bool {
			if name == "" {
				return e.list == list && e.attached()
			}
			return e.list == list && (e.name == name || e.device+"/"+e.name == name)
		})
		if len(candidates) > 0 {
			return c.agree(candidates)
		}
	}
	known := c.filter(func(e entry) bool { return slices.Contains(lists, e.list) && e.attached() })
	if len(known) == 0 {
		return profiles{}, textfile.Errorf(c.files, 0, "there is no G.fast line here: a TR-355 document needs a bbf-fast %s", spectrumProfile)
	}
	return profiles{}, textfile.Errorf(c.files, 0, "no line is named %q: choose from %s", name, c.labels(known))
}

// agree returns the profiles that the candidates have in common.
func (c *catalogue) agree(candidates []entry) (profiles, error) {
	var first profiles
	for i, e := range candidates {
		p, err := c.resolve(e)
		switch {
		case err != nil:
			return profiles{}, err
		case i == 0:
			first = p
		case p.spectrum == first.spectrum && p.rfi == first.rfi && p.tdd == first.tdd:
		case c.label(e) == c.label(candidates[0]):
			return profiles{}, e.twice(candidates[0])
		default:
			return profiles{}, textfile.Errorf(c.files, 0, "there are several lines with different settings: choose one with --line-name, from %s", c.labels(candidates))
		}
	}
	return first, nil
}

func (e entry) twice(first entry) error {
	return e.node.errorf("the %s %q is also given at %s:%d; edits are not merged, so give the configuration that results from them",
		e.list, e.name, first.node.file, first.node.line)
}

func (c *catalogue) resolve(e entry) (p profiles, err error) {
	if !e.attached() {
		return p, e.node.errorf("the interface %q has no profiles attached", e.name)
	}
	if e.list == spectrumProfile {
		return c.unlinked(e)
	}
	if e.list == anInterface && e.node.child(vector) != nil {
		if e, err = c.follow(e, vector); err != nil {
			return p, err
		}
	}
	if p, known := c.resolved[e.node]; known {
		return p, nil
	}
	if e.node.child(spectrumProfile) == nil {
		return p, e.node.errorf("the %s %q names no %s", e.list, e.name, spectrumProfile)
	}
	var found [3]entry
	for i, list := range []string{spectrumProfile, rfiProfile, tddProfile} {
		if found[i], err = c.follow(e, list); err != nil {
			return p, err
		}
	}
	p = profiles{spectrum: found[0].node, rfi: found[1].node, tdd: found[2].node, upbo: e.node.child(upboProfile)}
	c.resolved[e.node] = p
	return p, nil
}

func (e entry) sameDevice(other entry) bool {
	return e.device == other.device || e.device == "" || other.device == ""
}

// follow returns the entry of a list that from refers to, or the zero entry if it has no such reference.
func (c *catalogue) follow(from entry, list string) (entry, error) {
	reference := from.node.child(list)
	if reference == nil {
		return entry{}, nil
	}
	if reference.deleted {
		return entry{}, reference.deletion()
	}
	wanted := entry{list: list, name: reference.text, device: from.device}
	found, known := c.followed[wanted]
	if known {
		return found, nil
	}
	for _, e := range c.entries[entryKey{list, reference.text}] {
		if !e.sameDevice(from) {
			continue
		}
		if found.node != nil {
			return entry{}, e.twice(found)
		}
		found = e
	}
	if found.node == nil {
		return entry{}, reference.errorf("the %s %q is not defined here: add the file that defines it with another --line", list, reference.text)
	}
	c.followed[wanted] = found
	return found, nil
}

// unlinked pairs a spectrum profile that no vector names with the only RFI and TDD profiles, if there are any.
func (c *catalogue) unlinked(spectrum entry) (profiles, error) {
	var found [2]*node
	for i, list := range []string{rfiProfile, tddProfile} {
		switch entries := c.filter(func(e entry) bool { return e.list == list && e.sameDevice(spectrum) }); len(entries) {
		case 0:
		case 1:
			found[i] = entries[0].node
		default:
			return profiles{}, spectrum.node.errorf("nothing says which %s (%s) goes with %q: choose an interface or a %s",
				list, c.labels(entries), spectrum.name, vector)
		}
	}
	return profiles{spectrum: spectrum.node, rfi: found[0], tdd: found[1], unlinked: true}, nil
}
