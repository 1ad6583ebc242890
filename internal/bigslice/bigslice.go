// Package bigslice makes slices of many megabytes that are quick to fill.
package bigslice

import (
	"slices"
	"unsafe"
)

// hugePage is the size of a huge page on amd64 and on most arm64 systems.
const hugePage = 2 << 20

// Make is make([]T, n) for a slice that will be written in full, and whose elements hold no pointers.
// Where it can, it asks for huge pages: the first touch of each 4 KiB page is a fault, and
// in a virtual machine those cost more than parsing or judging the data that fills them.
func Make[T any](n int) []T {
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(*new(T)); size >= hugePage {
		adviseHugePages(uintptr(unsafe.Pointer(&s[0])), size)
	}
	return s
}

// Grow is slices.Grow, with a new array from Make if that is to hold far more than s does.
func Grow[T any](s []T, n int) []T {
	if n <= cap(s) {
		return slices.Grow(s, n)
	}
	return append(Make[T](len(s) + n)[:0], s...)
}
