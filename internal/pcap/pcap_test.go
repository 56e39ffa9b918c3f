package pcap

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/capture"
	"trunklab/internal/node"
	"trunklab/internal/s1ap"
	"trunklab/internal/testtool"
)

func read(t *testing.T, file []byte) *Capture {
	t.Helper()
	c, err := Read(bytes.NewReader(file), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func summary(c *Capture) string {
	var all []string
	for _, m := range c.Messages {
		all = append(all, fmt.Sprint(m.Frame, " ", c.Describe(m).Name))
	}
	return strings.Join(all, ", ")
}

func TestEachLinkGivesTheSameMessages(t *testing.T) {
	for framing := range framings {
		c := read(t, pcapFile(framing, awkward()))
		if got := summary(c); got != wanted || c.Damage != nil {
			t.Errorf("%s: got %s, %v", framing, got, c.Damage)
		}
		want := []string{
			"left out 1 frame of other protocols", "left out 2 SCTP chunks sent or captured twice", "left out 1 SCTP fragment whose message is not whole in the capture",
		}
		if !slices.Equal(c.Notes, want) {
			t.Errorf("%s: the notes are %q", framing, c.Notes)
		}
		if m := c.Messages[2]; m.Time != 7500*time.Microsecond || !bytes.Equal(m.Data, downlink) || c.Describe(m).Detail != "IdentityRequest" {
			t.Errorf("%s: the reassembled message is %+v", framing, m)
		}
		if lane := c.Lanes()[c.Messages[0].From]; lane != "pds.10.0.0.1" {
			t.Errorf("%s: the sender is %s", framing, lane)
		}
	}
}

// tool runs a program of Wireshark on a file, and returns what it prints.
func tool(t *testing.T, name string, input []byte, args ...string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, input, 0o600); err != nil {
		t.Fatal(err)
	}
	args[slices.Index(args, "INPUT")] = path
	out, err := exec.CommandContext(t.Context(), testtool.Require(t, name), args...).Output()
	if err != nil {
		t.Fatalf("%s %q: %v", name, args, err)
	}
	return out
}

func TestTsharkFindsTheSameMessages(t *testing.T) {
	t.Parallel()
	// Wireshark does not know the second path, whose INIT is not in the capture.
	packets := slices.Delete(awkward(), 2, 3)
	file := pcapFile("cooked v2", packets)
	var got []string
	for line := range strings.Lines(string(tool(t, "tshark", file, "-r", "INPUT", "-o", "sctp.reassembly:TRUE", "-o", "sctp.tsn_analysis:TRUE",
		"-Y", "s1ap || sip", "-T", "fields", "-e", "frame.number", "-e", "s1ap.procedureCode", "-e", "sip.Method"))) {
		cells := strings.Fields(line)
		for code := range strings.SplitSeq(cells[1], ",") {
			got = append(got, cells[0]+" "+strings.NewReplacer("11", "DownlinkNASTransport", "17", "S1SetupFailure").Replace(code))
		}
	}
	if ours := summary(read(t, file)); strings.Join(got, ", ") != ours {
		t.Errorf("tshark finds %q\nand we %s", got, ours)
	}
}

func TestFormatsThatEditcapWrites(t *testing.T) {
	t.Parallel()
	file := pcapFile("two vlans", awkward())
	want := read(t, file)
	nano := tool(t, "editcap", file, "-F", "nsecpcap", "INPUT", "-")
	ng := tool(t, "editcap", nano, "-F", "pcapng", "-a", "3:a comment", "INPUT", "-")
	var zipped bytes.Buffer
	z := gzip.NewWriter(&zipped)
	if _, err := z.Write(ng); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	for name, other := range map[string][]byte{"nanoseconds": nano, "pcapng": ng, "gzip": zipped.Bytes()} {
		if got := read(t, other); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	if got := read(t, slices.Concat(ng, ng)); got.Frames != 2*want.Frames || got.Damage != nil {
		t.Errorf("two sections have %d frames, %v", got.Frames, got.Damage)
	}
	if cut := read(t, tool(t, "editcap", file, "-s", "60", "INPUT", "-")); len(cut.Messages) != 0 || !strings.Contains(cut.Notes[0], "snapshot length") {
		t.Errorf("short frames give %s and %q", summary(cut), cut.Notes)
	}
}

func TestWhatText2pcapMakes(t *testing.T) {
	t.Parallel()
	dump := fmt.Sprintf("I\n0000 % x\nO\n0000 % x\nI\n0000 % x\n", downlink, failure, downlink)
	c := read(t, tool(t, "text2pcap", []byte(dump), "-q", "-D", "-6", "::1,::2", "-S", "36412,36412,18", "INPUT", "-"))
	if summary(c) != "1 DownlinkNASTransport, 2 S1SetupFailure, 3 DownlinkNASTransport" || c.Messages[0].From != c.Messages[1].To {
		t.Errorf("got %s, %+v", summary(c), c.Messages)
	}
}

// Package capture alters its copy of a ciphered NAS PDU that looks plain.
func TestOwnCaptureGivesTheTrueBytes(t *testing.T) {
	var file bytes.Buffer
	w := capture.NewWriter(&file)
	var sent [][]byte
	for _, pdu := range [][]byte{{0x37, 1, 2, 3, 4, 0, 0x07, 0x5d, 0x22, 0, 2, 0xe0, 0xe0}, {0x27, 1, 2, 3, 4, 1, 0x07, 0xaa}, make([]byte, 4000)} {
		data, _ := s1ap.Encode(&s1ap.DownlinkNASTransport{NASPDU: pdu})
		sent = append(sent, data)
		w.Packet(0, &node.Packet{
			Transport: node.SCTP, From: netip.MustParseAddrPort("10.0.0.1:36412"), To: netip.MustParseAddrPort("10.0.0.2:36412"), PPID: s1ap.PPID, Data: data,
		})
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	c := read(t, file.Bytes())
	if !slices.EqualFunc(c.Messages, sent, func(m Message, data []byte) bool { return bytes.Equal(m.Data, data) }) {
		t.Errorf("got %+v", c.Messages)
	}
}

func TestDamage(t *testing.T) {
	file := pcapFile("raw", awkward())
	if c := read(t, file[:len(file)-3]); summary(c) != wanted || !errors.Is(c.Damage, errCutShort) {
		t.Errorf("a file that is cut short gives %s, %v", summary(c), c.Damage)
	}
	for _, text := range []string{"", "\x1f\x8b", "No.,Time,Source\n"} {
		if _, err := Read(strings.NewReader(text), Options{}); !errors.Is(err, ErrNotCapture) {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for framing := range framings {
		f.Add(pcapFile(framing, awkward()))
	}
	var own bytes.Buffer
	w := capture.NewWriter(&own)
	w.Packet(0, &node.Packet{Transport: node.SCTP, From: netip.MustParseAddrPort("[::1]:1"), To: netip.MustParseAddrPort("[::2]:36412"), Data: downlink})
	_ = w.Close()
	f.Add(own.Bytes())
	f.Fuzz(func(t *testing.T, file []byte) {
		c, err := Read(bytes.NewReader(file), Options{UserPlane: true})
		if err != nil {
			return
		}
		lanes := c.Lanes()
		for _, m := range c.Messages {
			if m.Frame < 1 || m.Frame > c.Frames || lanes[m.From] == "" || c.Describe(m).Name == "" {
				t.Errorf("got %+v", m)
			}
		}
	})
}
