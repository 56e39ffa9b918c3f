package sockets

import (
	"net/netip"
	"strings"
	"testing"

	"trunklab/internal/gtpu"
	"trunklab/internal/node"
)

func TestUDPAndMulticast(t *testing.T) {
	h := &hub{t: t}
	a, b, c := h.add(), h.add(), h.add()
	for _, m := range []*machine{a, b, c} {
		m.boot(node.Listen{Local: m.at(gtpu.Port)})
	}
	to := func(destination netip.AddrPort, size int) *node.Packet {
		return &node.Packet{From: a.at(gtpu.Port), To: destination, Data: make([]byte, size)}
	}
	fire, police := netip.MustParseAddrPort("239.192.0.1:2152"), netip.MustParseAddrPort("239.192.0.2:2152")
	b.send(node.Listen{Local: fire}, node.Listen{Local: police})
	c.send(node.Listen{Local: fire})

	a.send(to(fire, 1))
	b.expect(to(fire, 1))
	c.expect(to(fire, 1))
	c.send(node.Unlisten{Local: fire})
	for _, p := range []*node.Packet{to(fire, 2), to(police, 3), to(b.at(gtpu.Port), 4000)} {
		a.send(p)
		b.expect(p)
	}
	a.send(to(c.at(gtpu.Port), 5))
	c.expect(to(c.at(gtpu.Port), 5))
	if len(b.inputs)+len(c.inputs) > 0 {
		t.Error("a datagram arrived twice, or without a membership")
	}
}

func TestPortsThatCannotOpenAreErrors(t *testing.T) {
	m := (&hub{t: t}).add()
	m.boot()
	foreign := netip.MustParseAddrPort("10.200.0.9:2152")
	for _, out := range []node.Output{
		node.Listen{Local: foreign}, node.Listen{Transport: node.SCTP, Local: foreign}, node.Dial{Local: foreign, Remote: m.at(1)},
	} {
		if err := m.wire.Send(out); err == nil || !strings.Contains(err.Error(), foreign.String()) {
			t.Errorf("%+v gave %v", out, err)
		}
	}
}
