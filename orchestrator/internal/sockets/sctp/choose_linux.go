package sctp

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"
)

// New returns the kernel's SCTP, or the one in user space if the kernel has none
// or user is set. Its sockets are in the network namespace at that path, if any.
func New(namespace string, user bool) (Stack, error) {
	if !user {
		fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
		if err == nil {
			_ = unix.Close(fd)
			return &kernel{namespace: namespace, sockets: map[*socket]bool{}}, nil
		}
		// A kernel that has SCTP but denies it to us would abort what user space sets up.
		if !errors.Is(err, unix.EPROTONOSUPPORT) && !errors.Is(err, unix.ESOCKTNOSUPPORT) {
			return nil, fmt.Errorf("the kernel refuses an SCTP socket; allow it in the security profile: %w", err)
		}
	}
	return newUserStack(namespace), nil
}
