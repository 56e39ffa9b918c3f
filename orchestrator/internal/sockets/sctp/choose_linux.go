package sctp

import (
	"errors"

	"golang.org/x/sys/unix"
)

// New returns the kernel's SCTP, or the one in user space if the kernel has none
// or user is set. Its sockets are in the network namespace at that path, if any.
func New(namespace string, user bool) Stack {
	if user || !InKernel() {
		return newUserStack(namespace)
	}
	return &kernel{namespace: namespace, sockets: map[*socket]bool{}}
}

// InKernel reports whether the kernel has SCTP. One that merely denies it to this
// process counts, since it would abort whatever user space sets up.
func InKernel() bool {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	if err == nil {
		_ = unix.Close(fd)
	}
	return !errors.Is(err, unix.EPROTONOSUPPORT) && !errors.Is(err, unix.ESOCKTNOSUPPORT)
}
