package job

import (
	"fmt"
	"slices"

	"psdbench/analysis"
	"psdbench/internal/words"
	"psdbench/masks"
)

// Scope is the kinds of check to judge: those in Only, or all if that is empty, less those in Skip.
type Scope struct{ Only, Skip []masks.Kind }

func (s Scope) given() bool { return len(s.Only)+len(s.Skip) > 0 }

func (s Scope) validate(spec *masks.Spec) error {
	opts := analysis.Options{Only: s.Only, Skip: s.Skip}
	var kinds []masks.Kind
	for i := range spec.Checks {
		kinds = words.AppendNew(kinds, spec.Checks[i].Kind)
	}
	if !slices.ContainsFunc(kinds, opts.Selects) {
		return fmt.Errorf("--only and --skip leave no check to judge: this line has %v", kinds)
	}
	return nil
}
