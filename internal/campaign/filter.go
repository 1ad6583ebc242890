package campaign

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"psdbench/instruments"
	"psdbench/internal/yamlfile"
	"psdbench/units"
)

// Filter chooses cases. It keeps one that matches any rule to include, if there is such a
// rule, and no rule to exclude. The zero value keeps all.
type Filter struct{ include, exclude []rule }

// rule matches a case if all of its terms do.
type rule struct {
	text  string
	terms []term
}

// term matches a case if one of the patterns matches what the case has under key.
type term struct {
	key      string
	patterns []*regexp.Regexp
}

const maxRules = 100

var filterKeys = []string{"line", "direction", "loop", "profile", "cable", "length", "name"}

// spellings returns the texts that a pattern for key is tried against.
func (c *Case) spellings(key string) []string {
	switch {
	case key == "name":
		return []string{c.Name}
	case key == "line":
		return []string{c.entry.label, c.entry.written}
	case key == "direction":
		return []string{string(c.Direction)}
	case key == "profile" && c.Line != nil:
		return []string{c.Line.Spec.Profile.Name}
	case key == "profile":
		return []string{c.entry.choice.Profile}
	case c.Loop == nil:
		return nil
	case key == "cable":
		return []string{c.Loop.Cable}
	case key == "length":
		return []string{c.Loop.Length.String()}
	default:
		return []string{c.loopText()}
	}
}

// compile turns a pattern, in which * is any text and ? any character, into an expression that ignores letter case.
func compile(key, pattern string) *regexp.Regexp {
	pattern = strings.ToValidUTF8(strings.TrimSpace(pattern), "?")
	if length, err := units.ParseMetres(pattern); key == "length" && err == nil {
		pattern = length.String()
	} else if loop, err := instruments.ParseLoop(pattern); key == "loop" && err == nil {
		pattern = loop.String()
	}
	return regexp.MustCompile(`(?is)^` + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(pattern)) + `$`)
}

func (r rule) matches(c *Case) bool {
	for _, t := range r.terms {
		texts := c.spellings(t.key)
		if !slices.ContainsFunc(t.patterns, func(p *regexp.Regexp) bool { return slices.ContainsFunc(texts, p.MatchString) }) {
			return false
		}
	}
	return true
}

func (f Filter) keeps(c *Case) bool {
	matches := func(r rule) bool { return r.matches(c) }
	return (len(f.include) == 0 || slices.ContainsFunc(f.include, matches)) && !slices.ContainsFunc(f.exclude, matches)
}

// checkUsed refuses a rule to include that matches nothing: its typing error would drop
// cases from a campaign that then passes.
func (f Filter) checkUsed(cases []*Case) error {
	for _, r := range f.include {
		if !slices.ContainsFunc(cases, r.matches) {
			return fmt.Errorf("%s matches no case; the first case is %s", r.text, cases[0].Name)
		}
	}
	return nil
}

// ParseFilter reads the values of --include and --exclude. Each is a pattern for a
// case's name, or KEY=PATTERN terms between commas.
func ParseFilter(include, exclude []string) (f Filter, err error) {
	if f.include, err = parseRules("--include", include); err != nil {
		return f, err
	}
	f.exclude, err = parseRules("--exclude", exclude)
	return f, err
}

func parseRules(flag string, texts []string) ([]rule, error) {
	var rules []rule
	for _, text := range texts {
		r := rule{text: flag + " " + strconv.Quote(text)}
		for part := range strings.SplitSeq(text, ",") {
			key, pattern, found := strings.Cut(part, "=")
			if !found {
				key, pattern = "name", part
			}
			key = strings.ToLower(strings.TrimSpace(key))
			if !slices.Contains(filterKeys, key) {
				return nil, fmt.Errorf("%s: %w", r.text, &yamlfile.UnknownKeyError{Key: key, Known: filterKeys})
			}
			r.add(key, pattern)
		}
		rules = append(rules, r)
	}
	return rules, nil
}

// add makes pattern one more choice for key.
func (r *rule) add(key, pattern string) {
	i := slices.IndexFunc(r.terms, func(t term) bool { return t.key == key })
	if i < 0 {
		i, r.terms = len(r.terms), append(r.terms, term{key: key})
	}
	r.terms[i].patterns = append(r.terms[i].patterns, compile(key, pattern))
}

// readFilter reads the keys include and exclude of a mapping.
func readFilter(n *yamlfile.Node) Filter {
	return Filter{include: readRules(n.Get("include")), exclude: readRules(n.Get("exclude"))}
}

func readRules(n *yamlfile.Node) []rule {
	if len(n.List()) > maxRules {
		n.Errorf("a filter may have at most %d rules", maxRules)
		return nil
	}
	var rules []rule
	for _, item := range n.List() {
		r := rule{text: fmt.Sprintf("the rule to include on line %d", item.Line())}
		if item.IsScalar() {
			r.add("name", item.Verbatim())
		} else {
			item.Map(filterKeys...)
		}
		for _, key := range filterKeys {
			for _, value := range item.Get(key).List() {
				if key == "loop" && value.IsMap() {
					r.add(key, readLoop(value).loop.String())
				} else {
					r.add(key, value.Verbatim())
				}
			}
		}
		if len(r.terms) == 0 {
			item.Errorf("the rule is empty")
		}
		rules = append(rules, r)
	}
	return rules
}
