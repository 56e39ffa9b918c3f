package main

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// ownSession frees a process from the console and its signals.
func ownSession() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.CREATE_NEW_PROCESS_GROUP | windows.DETACHED_PROCESS}
}
