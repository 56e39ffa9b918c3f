package capture

import (
	"bytes"
	stdcmp "cmp"
	"encoding/hex"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"trunklab/internal/bearer"
	"trunklab/internal/capture/tshark"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/pdcp"
	"trunklab/internal/phy"
	"trunklab/internal/rlc"
)

const (
	down, up = false, true
	cRNTI    = 0x46
	gRNTI    = 0x1234
)

var (
	enbAddress = netip.MustParseAddr("10.0.0.2")
	pdsAddress = netip.MustParseAddr("10.0.0.1")
	amr        = Media{PayloadType: 97, Kind: "audio", Encoding: "AMR/8000", Parameters: "octet-align=1"}
	// authenticationRequest is a plain NAS message of 36 bytes.
	authenticationRequest = unhex("075200" + strings.Repeat("11", 16) + "10" + strings.Repeat("22", 16))
)

// lab records made-up traffic, a millisecond apart.
type lab struct {
	*Writer
	t    *testing.T
	file bytes.Buffer
	now  time.Duration
	cell int

	expected []expectation
}

func newLab(t *testing.T) *lab {
	l := &lab{t: t}
	l.Writer = NewWriter(&l.file, amr)
	return l
}

func (l *lab) tick() time.Duration {
	l.now += time.Millisecond
	return l.now
}

func (l *lab) radio(b phy.Block) {
	b.Subframe, b.CellNumber = lte.SubframeAt(l.tick()), l.cell
	b.Cell = lte.Cell{Carrier: lte.Carrier{Band: 59, EARFCN: 54300}, PCI: 7, PRBs: 25, TDD: 1}
	l.Radio(l.now, &b)
}

// fill sends the next block of a set of bearers and returns it.
func (l *lab) fill(s *bearer.Set, b phy.Block, size int, controls ...mac.Control) phy.Block {
	var builder mac.Builder
	builder.Reset(size)
	for _, c := range controls {
		builder.AddControl(c)
	}
	s.Fill(l.now, &builder)
	b.Data = builder.Finish()
	l.radio(b)
	return b
}

func (l *lab) set(configs ...bearer.Config) *bearer.Set {
	s := bearer.NewSet(bearer.Handler{})
	for _, c := range configs {
		if _, err := s.Add(l.now, c); err != nil {
			l.t.Fatal(err)
		}
	}
	return s
}

func (l *lab) write(s *bearer.Set, id mac.LCID, sdus ...[]byte) {
	for _, sdu := range sdus {
		if err := s.Bearer(id).Write(l.now, sdu); err != nil {
			l.t.Fatal(err)
		}
	}
}

// expectation is the frames that match a selector of tshark.Table, as rows of the
// fields, which are separated by spaces. A dash stands for a field that is absent.
type expectation struct {
	selector, fields string
	rows             []string
}

func (l *lab) expect(selector, fields string, rows ...string) {
	l.expected = append(l.expected, expectation{selector, fields, rows})
}

func (l *lab) open(args ...string) *tshark.Capture {
	path := filepath.Join(l.t.TempDir(), "capture.pcapng")
	if err := l.Close(); err != nil {
		l.t.Fatal(err)
	}
	if err := os.WriteFile(path, l.file.Bytes(), 0o600); err != nil {
		l.t.Fatal(err)
	}
	return tshark.Open(l.t, path, args...)
}

// read checks what is expected, in one run of tshark.
func (l *lab) read(args ...string) tshark.Table {
	l.t.Helper()
	var fields []string
	for _, e := range l.expected {
		fields = slices.Concat(fields, tshark.FieldsOf(e.selector), strings.Fields(e.fields))
	}
	table := l.open(args...).Table(fields...)
	for _, e := range l.expected {
		var got []string
		for _, frame := range table.Where(e.selector) {
			var row []string
			for field := range strings.FieldsSeq(e.fields) {
				row = append(row, stdcmp.Or(frame[field], "-"))
			}
			got = append(got, strings.Join(row, " "))
		}
		if d := cmp.Diff(e.rows, got); d != "" {
			l.t.Errorf("%s: %s (-want +got)\n%s", e.selector, e.fields, d)
		}
	}
	l.expected = nil
	return table
}

func expectNone(t *testing.T, frames []string) {
	t.Helper()
	for _, f := range frames {
		t.Error(f)
	}
}

func unhex(s string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	return b
}

// withNAS returns an RRC information transfer from its leading bits, in unaligned PER.
func withNAS(bits string, nas []byte) (message []byte) {
	bits += fmt.Sprintf("%08b", len(nas))
	for _, b := range nas {
		bits += fmt.Sprintf("%08b", b)
	}
	for bits += "0000000"; len(bits) >= 8; bits = bits[8:] {
		v, _ := strconv.ParseUint(bits[:8], 2, 8)
		message = append(message, byte(v))
	}
	return message
}

func dlTransfer(nas []byte) []byte { return withNAS("0000100000000", nas) }
func ulTransfer(nas []byte) []byte { return withNAS("01001000000", nas) }

// speech returns an IP packet with one 12.2 kbit/s AMR frame in RTP.
func speech(sequence byte) []byte {
	rtp := append([]byte{0x80, amr.PayloadType, 0, sequence, 0, 0, 0, 0, 0, 0, 0, 1, 0xf0, 0x3c}, make([]byte, 31)...)
	ip := &layers.IPv4{Version: 4, TTL: 64, Protocol: layers.IPProtocolUDP, SrcIP: []byte{10, 45, 0, 2}, DstIP: []byte{10, 45, 0, 1}}
	udp, b := &layers.UDP{SrcPort: 40000, DstPort: 40002}, gopacket.NewSerializeBuffer()
	_ = udp.SetNetworkLayerForChecksum(ip)
	_ = gopacket.SerializeLayers(b, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, ip, udp, gopacket.Payload(rtp))
	return b.Bytes()
}

// drb returns a data bearer on which the DRB identity is the LCID less 2.
func drb(id mac.LCID, mode rlc.Mode, atUE bool) bearer.Config {
	c := bearer.SRB(int(id), atUE)
	c.RLC.Mode, c.RLC.TxSNBits, c.RLC.RxSNBits = mode, 10, 10
	c.PDCP.SNBits, c.PDCP.Identity = pdcp.LongSN, int(id)-2
	return c
}
