package sockets

import (
	"bytes"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"testing"
	"time"

	"trunklab/internal/gtpu"
	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/orchestrator/internal/sockets/netns"
)

func TestApplicationsTalkThroughTUN(t *testing.T) {
	ends := []*machine{newMachine(t), newMachine(t)}
	for i, m := range ends {
		m.address, m.options.Deliver = netip.AddrFrom4([4]byte{10, 45, 0, byte(2 + i)}), func(in node.Input) {
			if p := in.(node.IPPacket); len(p) <= gtpu.MTU {
				_ = ends[1-i].wire.Send(p)
			}
		}
		m.wire = New(m.options)
	}
	for _, m := range ends {
		config := node.Interface{
			Addresses: []netip.Prefix{netip.PrefixFrom(m.address, 32)}, Routes: []netip.Prefix{netip.MustParsePrefix("0.0.0.0/0")}, MTU: gtpu.MTU,
		}
		m.send(config)
		config.Addresses = append(config.Addresses, netip.PrefixFrom(inet.IPv6(m.address), inet.PrefixBits))
		config.Routes = append(config.Routes, netip.MustParsePrefix("::/0"))
		m.send(config)
	}
	sent := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
	for _, address := range []netip.Addr{ends[1].address, inet.IPv6(ends[1].address)} {
		at := netip.AddrPortFrom(address, 5201).String()
		var listener net.Listener
		var client net.Conn
		check(t, netns.Do(ends[1].options.Namespace, func() (err error) { listener, err = net.Listen("tcp", at); return err }))
		check(t, netns.Do(ends[0].options.Namespace, func() (err error) { client, err = net.DialTimeout("tcp", at, patience); return err }))
		go func() {
			_, _ = client.Write(sent)
			_ = client.Close()
		}()
		server, err := listener.Accept()
		check(t, err)
		check(t, server.SetDeadline(time.Now().Add(patience)))
		if got, err := io.ReadAll(server); err != nil || !bytes.Equal(got, sent) {
			t.Errorf("%v got %d of %d bytes: %v", address, len(got), len(sent), err)
		}
		_, _ = server.Close(), listener.Close()
	}
	ends[0].wire.Unplug()
	if netns.Do(ends[0].options.Namespace, func() error { _, err := net.InterfaceByName(Device); return err }) == nil {
		t.Error("the device outlasts the power")
	}
}
