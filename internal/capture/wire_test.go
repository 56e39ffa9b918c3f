package capture

import (
	"bytes"
	"errors"
	"io"
	"net/netip"
	"runtime"
	"strings"
	"testing"

	"trunklab/internal/node"
	"trunklab/internal/phy"
	"trunklab/internal/s1ap"
)

var (
	enbS1, pdsS1 = netip.AddrPortFrom(enbAddress, 36412), netip.AddrPortFrom(pdsAddress, 36412)
	enbT1, pdsT1 = netip.AddrPortFrom(enbAddress, 50001), netip.AddrPortFrom(pdsAddress, 50000)
	// downlinkNAS is an S1AP DOWNLINK NAS TRANSPORT with an IDENTITY REQUEST.
	downlinkNAS = unhex("000b4017 000003 000000020001 000800020001 001a000403075501")
)

func tunnelled(inner []byte) *node.Packet {
	return &node.Packet{
		From: netip.AddrPortFrom(enbAddress, gtpuPort), To: netip.AddrPortFrom(pdsAddress, gtpuPort),
		Data: append([]byte{0x30, 0xff, 0, byte(len(inner)), 0, 0, 0, 9}, inner...),
	}
}

func wired(t *testing.T) *lab {
	l := newLab(t)
	s1 := &node.Packet{Transport: node.SCTP, From: pdsS1, To: enbS1, Stream: 1, PPID: 18, Data: downlinkNAS}
	l.Associate(l.tick(), enbS1, pdsS1)
	l.Packet(l.tick(), s1)
	l.Packet(l.tick(), s1)
	l.Abort(l.tick(), pdsS1, enbS1)
	l.Abort(l.tick(), enbS1, pdsS1)
	l.Associate(l.tick(), enbS1, pdsS1)
	l.Packet(l.tick(), s1)
	// T1AP looks like S1AP, and must not be taken for it.
	l.Packet(l.tick(), &node.Packet{Transport: node.SCTP, From: enbT1, To: pdsT1, PPID: 0x54314150, Data: downlinkNAS})
	l.Packet(l.tick(), &node.Packet{Transport: node.SCTP, From: pdsT1, To: enbT1, PPID: 0x54314150, Data: make([]byte, 3001)})
	l.Packet(l.tick(), tunnelled(speech(1)))
	l.Packet(l.tick(), tunnelled(speech(2)))
	l.Packet(l.tick(), &node.Packet{
		From: netip.MustParseAddrPort("[fd00::1]:40010"), To: netip.MustParseAddrPort("[fd00::2]:40012"), Data: speech(3)[28:],
	})
	return l
}

func TestWiredTraffic(t *testing.T) {
	t.Parallel()
	l := wired(t)
	l.expect("frame.interface_name=S1", "sctp.chunk_type sctp.data_tsn sctp.data_ssn sctp.sack_cumulative_tsn_ack nas_eps.nas_msg_emm_type",
		"1 - - - -", "2 - - - -", "10 - - - -", "11 - - - -", "0 0 0 - 0x55", "3 - - 0 -", "0 1 1 - 0x55", "3 - - 1 -", "6 - - - -",
		"1 - - - -", "2 - - - -", "10 - - - -", "11 - - - -", "0 0 0 - 0x55", "3 - - 0 -")
	l.expect("frame.interface_name=T1 && sctp.chunk_type=0", "ip.len sctp.data_b_bit sctp.data_e_bit data.len",
		"76 1 1 27", "1500 1 0 -", "1500 0 0 -", "148 0 1 3001")
	l.expect("rtp", "frame.interface_name gtp.teid rtp.seq amr.nb.toc.ft",
		"user plane 0x00000009 1 7", "user plane 0x00000009 2 7", "other IP - 3 7")
	for _, layer := range []string{"sctp", "ip", "udp"} {
		l.expect(layer+" && !"+layer+".checksum.status=1", "frame.number")
	}
	expectNone(t, l.read("-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE", "-o", "udp.check_checksum:TRUE").Warnings())
}

func TestCipheredNASThatLooksPlain(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	// A SECURITY MODE COMMAND for AES, then ciphertexts. The first starts like an ATTACH REQUEST.
	for _, pdu := range []string{"37 12345678 00 075d220002e0e0", "27 12345678 01 0741", "27 12345678 02 9941"} {
		data, _ := s1ap.Encode(&s1ap.DownlinkNASTransport{NASPDU: unhex(pdu)})
		l.Packet(l.tick(), &node.Packet{Transport: node.SCTP, From: pdsS1, To: enbS1, PPID: s1ap.PPID, Data: data})
	}
	l.expect("nas_eps.ciphered_msg", "frame.interface_name nas_eps.ciphered_msg", "S1 contents 0041", "S1 9941")
	l.expect("exported_pdu.col_proto_str=s1ap", "frame.interface_name exported_pdu.exported_pdu",
		"S1 000b401c000003000000020000000800020000001a0009082712345678010741")
	expectNone(t, l.read().Warnings())
}

func TestSameCallsGiveSameBytes(t *testing.T) {
	var files [2][]byte
	for i := range files {
		l := wired(t)
		for l.cell = range 5 {
			l.access()
		}
		if err := l.Close(); err != nil {
			t.Fatal(err)
		}
		files[i] = l.file.Bytes()
	}
	if !bytes.Equal(files[0], files[1]) {
		t.Error("two captures differ")
	}
	for _, word := range []string{runtime.GOOS, runtime.GOARCH} {
		if bytes.Contains(files[0], []byte(word)) {
			t.Errorf("the capture mentions %q", word)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestErrorsSurfaceOnClose(t *testing.T) {
	for _, packets := range []int{0, 5000} {
		w := NewWriter(fullDisk{})
		for range packets {
			w.Packet(0, tunnelled(speech(0)))
		}
		w.Radio(0, &phy.Block{MIB: true, Data: []byte{1, 2, 3}})
		if err := w.Close(); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("after %d packets: %v", packets, err)
		}
	}
	for want, p := range map[string]*node.Packet{
		"same IP version": {To: pdsS1},
		"most is 65507":   {From: enbS1, To: pdsS1, Data: make([]byte, 70000)},
		"is empty":        {Transport: node.SCTP, From: enbS1, To: pdsS1},
	} {
		w := NewWriter(io.Discard)
		w.Packet(0, p)
		if err := w.Close(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// FuzzWriter checks that whatever a node sends can be recorded.
func FuzzWriter(f *testing.F) {
	f.Add(tunnelled(speech(1)).Data)
	f.Add(append(unhex("2b04 1234 0000 8000"), speech(1)...))
	f.Fuzz(func(t *testing.T, data []byte) {
		w := NewWriter(io.Discard, amr)
		for kind := range phy.Group + 1 {
			w.Radio(0, &phy.Block{Kind: kind, Data: data})
		}
		w.Radio(0, &phy.Block{Uplink: true, Data: data})
		p := tunnelled(nil)
		p.Data = data[:min(len(data), maxUDP)]
		w.Packet(0, p)
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
	})
}
