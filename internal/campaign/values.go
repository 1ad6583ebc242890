package campaign

import (
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"psdbench/analysis"
	"psdbench/internal/words"
	"psdbench/internal/yamlfile"
)

// values are what a step can know of its case.
type values struct {
	*Case
	device     analysis.Device
	bench, out string
	verdict    analysis.Verdict
}

// placeholders gives each {name}, which a program also finds in its environment as PSDBENCH_NAME.
var placeholders = map[string]func(values) string{
	"case":      func(v values) string { return v.Name },
	"line":      func(v values) string { return absolute(v.entry.path) },
	"line_name": func(v values) string { return v.entry.choice.Name },
	"profile":   func(v values) string { return v.Line.Spec.Profile.Name },
	"direction": func(v values) string { return string(v.Direction) },
	"loop":      func(v values) string { return v.loopText() },
	"cable":     func(v values) string { return strings.Join(v.spellings("cable"), "") },
	"length_m": func(v values) string {
		if v.Loop == nil {
			return ""
		}
		return strconv.FormatFloat(float64(v.Loop.Length), 'f', -1, 64)
	},
	"bench":    func(v values) string { return v.bench },
	"out":      func(v values) string { return absolute(v.out) },
	"vendor":   func(v values) string { return v.device.Vendor },
	"model":    func(v values) string { return v.device.Model },
	"serial":   func(v values) string { return v.device.Serial },
	"firmware": func(v values) string { return v.device.Firmware },
	"verdict":  func(v values) string { return string(v.verdict) },
}

func placeholderNames() []string { return slices.Sorted(maps.Keys(placeholders)) }

func absolute(path string) string {
	if full, err := filepath.Abs(path); path != "" && err == nil {
		return full
	}
	return path
}

func (v values) of(name string) string { return placeholders[name](v) }

func (v values) environment() []string {
	var env []string
	for _, name := range placeholderNames() {
		env = append(env, "PSDBENCH_"+strings.ToUpper(name)+"="+v.of(name))
	}
	return env
}

// template is a text with placeholders. {{name}} stands for {name} itself, and a shell's ${name} is left alone.
type template string

var placeholder = regexp.MustCompile(`\{\{[a-z_]+\}\}|\$?\{[a-z_]+\}`)

func readTemplate(n *yamlfile.Node, when phase) template {
	t := template(n.Verbatim())
	for _, name := range t.names() {
		if placeholders[name] == nil {
			n.Errorf("{%s} is not a placeholder; the nearest is {%s}, and {{%[1]s}} gives the text itself", name, words.Nearest(name, placeholderNames()))
		} else if name == "verdict" && when == before {
			n.Errorf("there is no {verdict} before the case has run")
		}
	}
	return t
}

// names returns the placeholders that the template uses.
func (t template) names() []string {
	var names []string
	for _, found := range placeholder.FindAllString(string(t), -1) {
		if found[0] != '$' && found[1] != '{' {
			names = append(names, found[1:len(found)-1])
		}
	}
	return names
}

// fill makes one pass, so a value that holds braces stays as it is.
func (t template) fill(v values) string {
	return placeholder.ReplaceAllStringFunc(string(t), func(found string) string {
		switch inner := found[1 : len(found)-1]; {
		case found[0] == '$':
			return found
		case found[1] == '{':
			return inner
		default:
			return v.of(inner)
		}
	})
}

// firstWith returns the first placeholder of t whose value holds one of marks, or "".
func (t template) firstWith(marks string, v values) string {
	for _, name := range t.names() {
		if strings.ContainsAny(v.of(name), marks) {
			return name
		}
	}
	return ""
}
