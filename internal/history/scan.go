package history

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"psdbench/internal/compare"
)

// maxDepth is how far below the given folder a run may lie.
const maxDepth = 6

// scan reads the runs and campaigns under root, one level of folders at a time. It does not look
// inside one, so a campaign's cases are not counted twice.
func scan(root string) (runs []*compare.Folder, skipped []string, err error) {
	if info, err := os.Stat(root); err != nil {
		return nil, nil, err
	} else if !info.IsDir() {
		return nil, nil, fmt.Errorf("%s is a file: give the folder that holds the runs", root)
	}
	level := []string{root}
	for depth := 0; depth <= maxDepth && len(level) > 0; depth++ {
		found := make([]visited, len(level))
		var group errgroup.Group
		group.SetLimit(runtime.GOMAXPROCS(0))
		for i, dir := range level {
			group.Go(func() error {
				found[i] = visit(dir)
				return nil
			})
		}
		_ = group.Wait() // Each folder's error is in found.
		level = nil
		for _, v := range found {
			if v.run != nil {
				runs = append(runs, v.run)
			}
			if v.err != nil {
				skipped = append(skipped, v.err.Error())
			}
			level = append(level, v.below...)
		}
	}
	if len(level) > 0 {
		skipped = append(skipped, fmt.Sprintf("%s lies more than %d folders deep", level[0], maxDepth))
	}
	return runs, skipped, nil
}

// visited is a folder that is a run, or holds other folders, or is of no use.
type visited struct {
	run   *compare.Folder
	below []string
	err   error
}

func visit(dir string) visited {
	run, err := compare.Load(dir)
	if !errors.Is(err, compare.ErrNoResults) || compare.Begun(dir) {
		return visited{run: run, err: err}
	}
	var v visited
	var entries []os.DirEntry
	entries, v.err = os.ReadDir(dir)
	for _, entry := range entries {
		// A link, such as one to the latest run, is not a folder here.
		if entry.IsDir() && entry.Name()[0] != '.' {
			v.below = append(v.below, filepath.Join(dir, entry.Name()))
		}
	}
	return v
}
