//go:build !linux

package distributed

import "syscall"

func limitSilence(_, _ string, _ syscall.RawConn) error { return nil }

func shedStartUp() {}
