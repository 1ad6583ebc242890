//go:build !linux

package bigslice

func adviseHugePages([]byte) {}
