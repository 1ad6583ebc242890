package tr355

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"psdbench/masks"
	"psdbench/units"
)

// decoder turns a line's profiles into a masks.Line. It keeps the first error and goes on with defaults.
type decoder struct {
	line masks.Line
	// origins gives, for a key of masks.LineError, the node of each item.
	origins  map[string][]*node
	warnings []string
	err      error
}

func (d *decoder) fail(n *node, format string, args ...any) {
	d.err = cmp.Or(d.err, n.errorf(format, args...))
}

func (d *decoder) warn(n *node, format string, args ...any) {
	d.warnings = append(d.warnings, n.errorf(format, args...).Error())
}

// list returns the children with that name. n may be nil.
func (d *decoder) list(n *node, name string) []*node {
	if n == nil {
		return nil
	}
	if n.deleted {
		d.err = cmp.Or(d.err, n.deletion())
	}
	var found []*node
	for _, child := range n.children {
		if child.name == name {
			if child.deleted {
				d.err = cmp.Or(d.err, child.deletion())
			}
			found = append(found, child)
		}
	}
	return found
}

// one returns the child with that name, or nil.
func (d *decoder) one(n *node, name string) *node {
	found := d.list(n, name)
	if len(found) == 0 {
		return nil
	}
	if len(found) > 1 {
		d.fail(found[1], "%s is given twice", name)
	}
	return found[0]
}

// leaf is one for a child that holds a value.
func (d *decoder) leaf(n *node, name string) *node {
	leaf := d.one(n, name)
	if leaf != nil && len(leaf.children) > 0 {
		d.fail(leaf, "%s must hold a value, not further elements", name)
	}
	return leaf
}

// integer returns the value of a leaf, or the default if n does not have it.
func (d *decoder) integer(n *node, name string, low, high, byDefault int) int {
	leaf := d.leaf(n, name)
	if leaf == nil {
		return byDefault
	}
	value, err := strconv.Atoi(strings.TrimSuffix(leaf.text, ".0"))
	if err != nil || value < low || value > high {
		d.fail(leaf, "%s is %.40q, and must be a whole number from %d to %d", name, leaf.text, low, high)
		return byDefault
	}
	return value
}

func (d *decoder) mandatory(n *node, name string, low, high int) int {
	if n.child(name) == nil {
		d.fail(n, "this %s has no %s", n.name, name)
	}
	return d.integer(n, name, low, high, low)
}

// expect warns of a child that the module does not have: a misspelt mask would otherwise go unchecked.
func (d *decoder) expect(n *node, known ...string) {
	if n == nil {
		return
	}
	for _, child := range n.children {
		if !slices.Contains(known, child.name) && !strings.HasPrefix(child.name, "@") && !strings.HasPrefix(child.module, "@") {
			d.warn(child, "%.64q is not a setting of a %s that psdbench knows, so it is left out", child.name, n.name)
			return
		}
	}
}

func (d *decoder) build(p profiles, choice Choice) (*masks.Spec, error) {
	d.line.Direction = masks.Direction(strings.ToLower(cmp.Or(string(choice.Direction), string(masks.Downstream))))
	if d.line.Direction != masks.Downstream && d.line.Direction != masks.Upstream {
		return nil, fmt.Errorf("--direction: %q is unknown: choose from %s, %s", choice.Direction, masks.Downstream, masks.Upstream)
	}
	profile, err := d.profile(p.spectrum, choice.Profile)
	if err != nil {
		return nil, err
	}
	d.line.Profile = profile.Name
	d.spectrum(p.spectrum, profile)
	d.notches(p.rfi)
	d.frame(p.tdd)
	d.warnOfLinks(p)
	if d.err != nil {
		return nil, d.err
	}
	spec, err := masks.Build(d.line)
	if wrong, ok := errors.AsType[*masks.LineError](err); ok {
		at := p.spectrum
		if origins := d.origins[wrong.Key]; len(origins) >= max(wrong.Item, 1) {
			at = origins[max(wrong.Item-1, 0)]
		}
		return nil, at.errorf("%s: %s", at.name, wrong.Reason)
	}
	return spec, err
}

func (d *decoder) warnOfLinks(p profiles) {
	switch {
	case p.unlinked && (p.rfi != nil || p.tdd != nil):
		d.warn(p.spectrum, "this profile was chosen without a %s, so the only RFI and TDD profiles are taken to go with it", vector)
	case p.rfi == nil:
		d.warn(p.spectrum, "no %s goes with this profile, so no notch is checked", rfiProfile)
	}
	if p.upbo != nil && d.line.Direction == masks.Upstream {
		d.warn(p.upbo, "upstream power back-off is no part of the G.9700 masks, so it is not checked")
	}
}

// profile returns the G.fast profile that was asked for, or the only one that the spectrum profile allows.
func (d *decoder) profile(spectrum *node, wanted string) (masks.Profile, error) {
	const prefix = "g.9701-profile-"
	allowed := slices.DeleteFunc(masks.Profiles(), func(p masks.Profile) bool { return p.Standard != "G.9700" })
	at := spectrum
	if leaf := d.leaf(spectrum, "profiles"); leaf != nil && !strings.EqualFold(leaf.text, "all") {
		at = leaf
		bits := strings.Fields(strings.ToLower(leaf.text))
		for _, bit := range bits {
			if !slices.ContainsFunc(allowed, func(p masks.Profile) bool { return prefix+p.Name == bit }) {
				return masks.Profile{}, leaf.errorf("%.40q is not a profile: write all, or names like %s106a with spaces between", bit, prefix)
			}
		}
		allowed = slices.DeleteFunc(allowed, func(p masks.Profile) bool { return !slices.Contains(bits, prefix+p.Name) })
	}
	var names []string
	for _, p := range allowed {
		if strings.EqualFold(p.Name, wanted) || wanted == "" && len(allowed) == 1 {
			return p, nil
		}
		names = append(names, p.Name)
	}
	switch {
	case len(allowed) == 0:
		return masks.Profile{}, at.errorf("the line allows no profile")
	case wanted == "":
		return masks.Profile{}, at.errorf("the line allows several profiles: say which one it runs with --profile, from %s", strings.Join(names, ", "))
	}
	return masks.Profile{}, at.errorf("the line does not allow profile %q, only %s", wanted, strings.Join(names, ", "))
}

func (d *decoder) spectrum(n *node, profile masks.Profile) {
	d.expect(n, "name", "profiles", "link-state-enabling", "maximum-psd-reduction-in-l2", "downstream", "upstream")
	side := d.one(n, string(d.line.Direction))
	d.expect(side, "maximum-aggregate-transmit-power", "carmask", "rmccarmask", "mibpsdmask", "classmask")
	d.line.MaxPower = new(units.DBm(d.integer(side, "maximum-aggregate-transmit-power", -310, 310, 40)) / 10)
	d.line.Masked, d.origins["masked"] = d.bands(side, "carmask")
	d.psdMask(d.list(side, "mibpsdmask"), profile)

	switch class := d.leaf(side, "classmask"); {
	case class == nil || strings.EqualFold(class.text, "classmask1"):
	case !strings.EqualFold(class.text, "classmask2") || d.line.Direction == masks.Upstream:
		d.fail(class, "classmask is %.40q, and must be classmask1 or, downstream, classmask2", class.text)
	case profile.Band.To == 106*units.MHz:
		d.line.LPM = masks.LPMHigh
		d.warn(class, "classmask2 is taken to select the high limit mask; G.9701 7.3.1.5, which defines it, was not available")
	}
}

// bands returns a list of tone ranges, rising, since the order of a YANG list means nothing.
func (d *decoder) bands(n *node, name string) ([]masks.Tones, []*node) {
	const topTone = 4095
	return sorted(d.list(n, name), func(band *node) (masks.Tones, int) {
		start := d.mandatory(band, "start-index", 0, topTone)
		return masks.Tones{Start: start, Stop: d.mandatory(band, "stop-index", 0, topTone)}, start
	})
}

// sorted reads each entry, and returns the values and their entries in the order of their keys.
func sorted[T any](entries []*node, read func(*node) (value T, key int)) ([]T, []*node) {
	values, keys := map[*node]T{}, map[*node]int{}
	for _, e := range entries {
		values[e], keys[e] = read(e)
	}
	slices.SortStableFunc(entries, func(a, b *node) int { return cmp.Compare(keys[a], keys[b]) })
	var ordered []T
	for _, e := range entries {
		ordered = append(ordered, values[e])
	}
	return ordered, entries
}

func (d *decoder) notches(n *node) {
	d.expect(n, "name", "rfiband", "iarbands")
	var bands []masks.Tones
	bands, d.origins["rfi"] = d.bands(n, "rfiband")
	for _, tones := range bands {
		d.line.RFI = append(d.line.RFI, masks.Band{Tones: tones})
	}
	if leaf := d.leaf(n, "iarbands"); leaf != nil {
		for bit := range strings.FieldsSeq(strings.ToLower(leaf.text)) {
			d.line.IAR = append(d.line.IAR, strings.TrimPrefix(bit, "khz-"))
			d.origins["iar"] = append(d.origins["iar"], leaf)
		}
	}
}

func (d *decoder) frame(n *node) {
	if n == nil {
		return
	}
	read := func(key, name string, byDefault int) int {
		d.origins[key] = []*node{cmp.Or(n.child(name), n)}
		return d.integer(n, name, 1, 255, byDefault)
	}
	d.line.TDD = masks.TDD{
		MF:  read("tdd.mf", "total-symbol-periods", 36),
		MDS: read("tdd.mds", "downstream-symbol-periods", 28),
		M:   read("tdd.m", "cyclic-extension", 10),
	}
	if dta := d.leaf(d.one(n, "dynamic-time-assignment"), "dta-allowed"); dta != nil && !strings.EqualFold(dta.text, "none") {
		d.warn(dta, "dynamic time assignment is allowed, so the bursts may not keep the %d downstream symbols that gating relies on", d.line.TDD.MDS)
	}
}
