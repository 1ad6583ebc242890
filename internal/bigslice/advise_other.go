//go:build !linux

package bigslice

func adviseHugePages(_, _ uintptr) {}
