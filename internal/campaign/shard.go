package campaign

import (
	"fmt"
	"strconv"
	"strings"

	"psdbench/reports"
)

// ParseShard reads "2/5", the second of five shares.
func ParseShard(text string) (*reports.Shard, error) {
	first, second, _ := strings.Cut(text, "/")
	index, badIndex := strconv.Atoi(strings.TrimSpace(first))
	count, badCount := strconv.Atoi(strings.TrimSpace(second))
	if badIndex != nil || badCount != nil || index < 1 || index > count {
		return nil, fmt.Errorf("%q is not a shard: write it like 2/5, counting from 1", text)
	}
	return &reports.Shard{Index: index, Count: count}, nil
}

// share deals items out in turn, so that shards differ in size by one at most. A nil shard gets all.
func share[T any](items []T, shard *reports.Shard) []T {
	if shard == nil {
		return items
	}
	var own []T
	for i, item := range items {
		if i%shard.Count == shard.Index-1 {
			own = append(own, item)
		}
	}
	return own
}
