// Package traffic sends the UDP flows of node.SendTraffic, and counts them where they arrive.
package traffic

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/node"
)

// The dynamic ports (RFC 6335, 6), from which each flow takes its source port.
const firstPort, ports = 49152, 16384

// Start runs a flow from an address: it passes each new IP packet to send, the
// first before it returns. A payload begins with the packet's number, where it
// has room, so that a capture shows losses. A flow that cannot be sent gives a Warning.
func Start(env node.Env, from netip.Addr, flow node.SendTraffic, send func(packet []byte)) {
	if flow.Size < 0 || flow.Size > inet.MaxPayload {
		env.Emit(event.Warning{Text: fmt.Sprintf("test traffic not sent: size %d is not from 0 to %d", flow.Size, inet.MaxPayload)})
		return
	}
	source := netip.AddrPortFrom(from, firstPort+uint16(env.Rand().IntN(ports)))
	payload := make([]byte, flow.Size)
	sent := 0
	var timer node.Timer
	next := func() {
		for sent < flow.Packets {
			if len(payload) >= 4 {
				binary.BigEndian.PutUint32(payload, uint32(sent))
			}
			packet, err := inet.BuildUDP(source, netip.AddrPortFrom(flow.To, node.TrafficPort), payload)
			if err != nil {
				env.Emit(event.Warning{Text: "test traffic not sent: " + err.Error()})
				return
			}
			sent++
			send(packet)
			if flow.Interval > 0 && sent < flow.Packets {
				timer.After(flow.Interval)
				return
			}
		}
	}
	timer = env.NewTimer(next)
	next()
}

// Receive takes a datagram that has reached its destination. If it is test
// traffic, Receive emits event.PacketReceived and reports true.
func Receive(env node.Env, d inet.Datagram) bool {
	if d.To.Port() != node.TrafficPort {
		return false
	}
	env.Emit(event.PacketReceived{Size: len(d.Payload)})
	return true
}

// ErrNoApplication is Deliver's error for a sound packet that nothing takes.
var ErrNoApplication = errors.New("no application takes the packet")

// Deliver takes an IP packet that has reached its destination. Test traffic is
// counted. The rest goes to the applications of a node that has them; any other
// node only answers ping, through reply.
func Deliver(env node.Env, packet []byte, applications bool, reply func(packet []byte)) error {
	d, err := inet.ParseUDP(packet)
	switch {
	case err != nil && !errors.Is(err, inet.ErrNotUDP):
		return err
	case err == nil && Receive(env, d):
	case applications:
		env.Send(node.IPPacket(packet))
	default:
		answer := inet.EchoReply(packet)
		if answer == nil {
			return ErrNoApplication
		}
		reply(answer)
	}
	return nil
}
