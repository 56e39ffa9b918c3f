// Package pds is the trunking core as a network element: MME, subscriber store,
// gateway, call control and media.
package pds

import (
	"trunklab/internal/core"
	"trunklab/internal/node"
	"trunklab/internal/plan"
)

// New returns a PDS that has not been started.
func New(config plan.PDS) node.Node { return core.New(config) }
