package bigslice

import "golang.org/x/sys/unix"

// adviseHugePages covers every huge page that the memory touches, since the kernel uses one only
// if all of it was advised. Advice changes no data, so neither the neighbours nor a failure matter.
func adviseHugePages(start, size uintptr) {
	from, to := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_HUGEPAGE)
}
