package core

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"trunklab/internal/capture"
	"trunklab/internal/capture/tshark"
	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/nas"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/t1ap"
)

func TestBadInputIsReported(t *testing.T) {
	l := newLab(t)
	s := l.station()
	p := s.phone(0)
	s.send(s1ap.Port, []byte{0, 17, 0, 9})
	l.want(&s.s1, "ErrorIndication")
	s.send(s1ap.Port, []byte{0, 200, 0x40, 3, 0, 0, 0}) // an unknown procedure, to be ignored
	s.send(s1ap.Port, []byte{0, 17, 0, 3, 0, 0, 0})     // S1 SETUP REQUEST without elements
	l.want(&s.s1, "S1SetupFailure")
	s.send(t1ap.Port, []byte{0xff})
	s.send(gtpu.Port, []byte{0xff})
	l.want(&s.group, "")

	detach := must(nas.Encode(&nas.DetachRequest{Type: nas.EPSDetach, Identity: nas.Identity{GUTI: p.guti}}))
	unknown := p.context.Protect(nas.Ciphered, []byte{7, 0x7f})
	p.uplink(detach)
	p.uplink(unknown)
	p.uplink(unknown)
	l.want(&p.got, "EMMStatus")
	l.wantHeld(1, 1, 1, 0, 0)
	if got := nodetest.Events[event.BadPDU](l.env); len(got) != 8 {
		t.Errorf("got %d reports: %v", len(got), got)
	}

	s.s1 = nil
	p.mmeID++
	p.uplink(unknown)
	l.want(&s.s1, "ErrorIndication")
}

// busyLab has a talker, a queued user, an idle one that is paged, and an attach half done.
func busyLab(t testing.TB) (*lab, *phone) {
	l := newLab(t, func(c *plan.PDS) { c.Cipher = security.Null })
	s := l.station()
	talker, queued, idle := s.phone(1), s.phone(2), s.phone(0)
	talker.pressKey(fire)
	talker.speak()
	talker.releaseKey()
	talker.pressKey(fire)
	queued.pressKey(fire)
	idle.goIdle()
	idle.requestService()
	idle.goIdle()
	talker.sendUDP(defaultBearer, idle.Address, node.TrafficPort, []byte("wake"))
	s.ignore["DownlinkNASTransport"] = true
	s.newPhone(3).attach()
	return l, talker
}

func TestTsharkDecodesTheCoresS1(t *testing.T) {
	l, _ := busyLab(t)
	path := filepath.Join(t.TempDir(), "core.pcapng")
	file := must(os.Create(path))
	w := capture.NewWriter(file)
	sent := 0
	for i, p := range l.wire {
		w.Packet(time.Duration(i)*time.Millisecond, p)
		if p.PPID == s1ap.PPID {
			sent++
		}
	}
	if w.Close() != nil || file.Close() != nil {
		t.Fatal("cannot write the capture")
	}
	c := tshark.Open(t, path)
	if got, problems := c.Protocols(), c.Problems(); got["s1ap"] != sent || got["nas-eps"] == 0 || got["gtp"] == 0 || len(problems) > 0 {
		t.Errorf("of %d S1AP messages tshark reads %v, with %q", sent, got, problems)
	}
}

// FuzzInput gives a busy core one input: a packet for one of its ports, or a NAS
// message that passes the integrity check. When all peers then go, nothing may be left.
func FuzzInput(f *testing.F) {
	ports := []uint16{s1ap.Port, t1ap.Port, gtpu.Port}
	l, _ := busyLab(f)
	for _, p := range l.wire {
		for i, port := range ports {
			if p.To == l.core.local(port) {
				f.Add(uint8(i), p.Data)
			}
		}
	}
	for _, m := range nodetest.Events[event.Message](l.env) {
		if m.Protocol == "nas" {
			f.Add(uint8(len(ports)), []byte(m.Data))
		}
	}
	f.Fuzz(func(t *testing.T, kind uint8, data []byte) {
		l, talker := busyLab(t)
		if s := talker.at; int(kind) < len(ports) {
			s.send(ports[kind], data)
		} else {
			talker.uplink(talker.context.Protect(nas.Ciphered, data))
		}
		l.env.Run(time.Second)
		talker.at.vanish()
		l.env.Run(2 * time.Hour)
		l.env.Sent = nil
		l.wantHeld(0, 0, 0, 0, 0)
	})
}
