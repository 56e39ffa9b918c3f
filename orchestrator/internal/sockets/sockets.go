// Package sockets is the wired half of node.Env on Linux's real sockets, for one
// node and one life, from power-on to the next.
//
// UDP and the kernel's SCTP need no capability. User-space SCTP, chosen where the
// kernel has none, needs CAP_NET_RAW. A node.Interface needs CAP_NET_ADMIN and
// /dev/net/tun. Options.Namespace needs CAP_SYS_ADMIN.
package sockets

import "trunklab/internal/node"

// Options configures a Wire.
type Options struct {
	// Deliver takes each *node.Packet, node.Association and node.IPPacket. It is
	// called from several goroutines, in order for each port and association, and
	// never from within a method of Wire. It may block, which holds back the
	// socket. A call that was under way can still arrive after Unplug or Close.
	Deliver func(node.Input)
	// Namespace is the path of the network namespace to use. Empty means the process's own.
	Namespace string
	// UserSCTP chooses user-space SCTP even where the kernel has its own, which
	// must then be kept from answering the same packets.
	UserSCTP bool
}

// Device is the name of the TUN device that realises a node.Interface.
const Device = "lte0"
