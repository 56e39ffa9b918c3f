package core

import (
	"trunklab/internal/event"
	"trunklab/internal/nas"
	"trunklab/internal/node"
)

// enclose reports a NAS message that is about to be sent, and returns its octets.
func (c *Core) enclose(name, peer string, plain []byte) []byte {
	m := node.Enclose(c.env, event.Message{Protocol: "nas", Name: name, Peer: peer, Data: plain})
	c.env.Emit(m)
	return m.Data
}

// inject sends the bytes of an inject step to the UE whose IMSI is the message's peer.
func (c *Core) inject(m event.Message) {
	u := c.byIMSI[m.Peer]
	if u == nil || !u.ready() {
		c.warn("nothing was injected: the UE has no NAS connection")
		return
	}
	m = node.Enclose(c.env, m)
	c.env.Emit(m)
	c.transport(u.conn, u.security.Protect(nas.Ciphered, m.Data))
}
