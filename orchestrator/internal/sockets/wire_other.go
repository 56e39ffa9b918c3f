//go:build !linux

package sockets

import (
	"errors"

	"trunklab/internal/node"
)

// Wire works only on Linux.
type Wire struct{}

// New returns a Wire whose every Send fails.
func New(Options) *Wire { return &Wire{} }

// KernelSCTP reports whether the kernel has SCTP that trunklab can use.
func KernelSCTP() bool { return false }

func (*Wire) Send(node.Output) error {
	return errors.New("real sockets need Linux: use the embedded runtime")
}

func (*Wire) Unplug() {}

func (*Wire) Close() {}
