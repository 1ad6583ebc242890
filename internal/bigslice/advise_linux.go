package bigslice

import "golang.org/x/sys/unix"

// adviseHugePages is only a hint, so its failure does not matter. The runtime starts a large allocation on a page.
func adviseHugePages(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
