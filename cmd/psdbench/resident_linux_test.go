package main

import (
	"os"
	"syscall"
)

// peakResident returns the most memory that a finished process held, in bytes.
func peakResident(process *os.ProcessState) int64 {
	return process.SysUsage().(*syscall.Rusage).Maxrss << 10
}
