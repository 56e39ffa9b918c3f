package uu

import (
	"trunklab/internal/mac"
	"trunklab/internal/node"
	"trunklab/internal/rrc"
)

// Transmit encodes a message, reports it and passes its PDU to send. A message
// fault may call send later, when the connection is no longer what it was.
func Transmit(env node.Env, m rrc.Message, peer string, send func(pdu []byte)) {
	if e := Prepare(env, m, peer); e.Data != nil {
		node.Transmit(env, e, send)
	}
}

// Writer returns Write for one logical channel.
func (b *Bearers) Writer(id mac.LCID) func(sdu []byte) {
	return func(sdu []byte) { b.Write(id, sdu) }
}
