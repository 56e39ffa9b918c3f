package plan

import "net/netip"

// Logs says where a lab's log lines are pushed.
type Logs struct {
	// Endpoint is the URL of Loki's push API.
	Endpoint string
	// Labels are added to every stream.
	Labels map[string]string
}

// Published makes a port in a node's container reachable from the host.
type Published struct {
	// Name is as in the file, such as "publish.web".
	Name string
	Node string
	Port uint16
	// Protocol is "tcp" or "udp".
	Protocol string
	// Listen is on the host.
	Listen netip.AddrPort
}

// Interface attaches a network interface of the host to the lab's bridge.
type Interface struct {
	// Name is as in the file, such as "interface.bench".
	Name string
	Host string
}
