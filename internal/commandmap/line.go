package commandmap

import (
	"psdbench/instruments"
	"psdbench/internal/yamlfile"
	"psdbench/units"
)

var channelFields = []string{"{channel}", "{channel:02}"}

// LoadLineSimulator reads a line simulator's command map.
func LoadLineSimulator(path string) (*instruments.LineSimulatorMap, error) {
	root, _, err := yamlfile.Load(path)
	if err != nil {
		return nil, err
	}
	return lineSimulator(root)
}

func lineSimulator(root *yamlfile.Node) (*instruments.LineSimulatorMap, error) {
	root.Map("name", "identify", "setup", "finish", "cable", "cables", "length", "bypass", "done", "settle")
	m := &instruments.LineSimulatorMap{
		Name:       name(root),
		NoIdentity: !optional(root.Get("identify"), true, (*yamlfile.Node).Bool),
		Setup:      orders(root.Get("setup"), channelFields...),
		Finish:     orders(root.Get("finish"), channelFields...),
		Cable:      command(root.Get("cable"), channelFields),
		Bypass:     command(root.Get("bypass"), channelFields, "on", "off"),
		Done: optional(root.Get("done"), instruments.Silent, func(n *yamlfile.Node) instruments.Completion {
			return yamlfile.Enum(n, instruments.Silent, instruments.ErrorQueue, instruments.EventStatus, instruments.Asterisk)
		}),
		Settle: root.Get("settle").Duration(),
	}
	word := func(n *yamlfile.Node) string { return order(n) }
	m.BypassOn, m.BypassOff = optional(root.Get("bypass").Get("on"), "ON", word), optional(root.Get("bypass").Get("off"), "OFF", word)

	if cables := root.Get("cables"); cables.IsMap() {
		for _, entry := range cables.Entries() {
			m.Cables = append(m.Cables, instruments.CableName{Name: entry.Key(), Word: word(entry)})
		}
	} else {
		for _, item := range cables.List() {
			m.Cables = append(m.Cables, instruments.CableName{Name: word(item), Word: word(item)})
		}
	}

	length := root.Need("length")
	m.Length = command(length, channelFields, "unit", "step", "tolerance", "pattern")
	m.Unit = map[string]units.Metres{"m": 1, "km": 1000, "ft": units.Foot, "kft": 1000 * units.Foot}[length.Need("unit").Enum("m", "km", "ft", "kft")]
	m.Step = between(length.Get("step"), 0.001, 10000)
	m.Tolerance = optional(length.Get("tolerance"), 0.5, (*yamlfile.Node).Metres)
	m.LengthPattern = length.Get("pattern").Verbatim()

	if root.Err() != nil || !root.Check(m.Validate()) {
		return nil, root.Err()
	}
	return m, nil
}
