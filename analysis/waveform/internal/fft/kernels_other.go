//go:build !amd64 || purego

package fft

func fastest() kernels { return portable }
