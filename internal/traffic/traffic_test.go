package traffic

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
)

var from, to = netip.MustParseAddr("10.45.0.2"), netip.MustParseAddr("10.45.0.1")

func TestFlowIsPacedAndCounted(t *testing.T) {
	for _, interval := range []time.Duration{0, 50 * time.Millisecond} {
		env := nodetest.New()
		var times []time.Duration
		Start(env, from, node.SendTraffic{To: to, Packets: 3, Size: 100, Interval: interval}, func(p []byte) {
			d, err := inet.ParseUDP(p)
			if err != nil || d.From.Addr() != from || d.To.Addr() != to || !Receive(env, d) ||
				int(binary.BigEndian.Uint32(d.Payload)) != len(times) {
				t.Errorf("packet %d is %+v (%v)", len(times), d, err)
			}
			times = append(times, env.Now())
		})
		env.Run(time.Second)
		got := nodetest.Events[event.PacketReceived](env)
		if !slices.Equal(times, []time.Duration{0, interval, 2 * interval}) || len(got) != 3 || got[2].Size != 100 {
			t.Errorf("every %v: sent at %v, received %v", interval, times, got)
		}
		if Receive(env, inet.Datagram{To: netip.AddrPortFrom(to, 5004)}) {
			t.Error("another port counts as test traffic")
		}
	}
}

func TestImpossibleFlowWarnsOnce(t *testing.T) {
	for _, flow := range []node.SendTraffic{{To: to, Packets: 2, Size: -1}, {To: netip.IPv6Loopback(), Packets: 2}} {
		env := nodetest.New()
		Start(env, from, flow, func([]byte) { t.Errorf("%+v was sent", flow) })
		if got := nodetest.Events[event.Warning](env); len(got) != 1 {
			t.Errorf("%+v gives %v", flow, got)
		}
	}
}
