package engine

import "trunklab/internal/node"

// Outside has each datagram for an address that no node owns passed to send.
func (e *Engine) Outside(send func(*node.Packet)) { e.wire.outside = send }

// Inject delivers a datagram from outside the lab, as if it had just crossed a wire.
func (e *Engine) Inject(p *node.Packet) { e.wire.sendDatagram(nil, p) }
