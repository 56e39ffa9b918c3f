//go:build !purego

package warm

//go:noescape
func prefetch(runs []uintptr)
