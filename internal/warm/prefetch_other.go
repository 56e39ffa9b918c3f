//go:build !amd64 || purego

package warm

func prefetch([]uintptr) {}
