// Package containers is the containerd runtime: it builds an image from the
// running program, gives each process of package distributed a container and a
// network namespace, and removes all that again.
//
// Network namespaces have no name and no mount: only the orchestrator and the
// containers hold them, so they end with those. All else is written down in a
// record before it is made, so that Remove needs nothing but that record.
package containers

// NodeCommand is the first argument of the program in every container.
const NodeCommand = "node"

// UsageError is one that other arguments would cure.
type UsageError string

func (e UsageError) Error() string { return string(e) }
