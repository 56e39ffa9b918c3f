package tshark

import (
	"bufio"
	"bytes"
	"html"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"
)

// PDU is a message for the dissector of that name, such as "lte-rrc.dl.dcch".
type PDU struct {
	Dissector string
	// Label is the text of the Protocol column. It may be empty.
	Label string
	Data  []byte
}

// OpenPDUs is Open for a capture that has a frame for each of the PDUs.
func OpenPDUs(t testing.TB, pdus []PDU, args ...string) *Capture {
	t.Helper()
	const exportedPDU, tagDissector, tagProtocol = 252, 12, 33
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	err := w.WriteFileHeader(1<<18, exportedPDU)
	for i := 0; i < len(pdus) && err == nil; i++ {
		frame := slices.Concat(tag(tagDissector, pdus[i].Dissector), tag(tagProtocol, pdus[i].Label), tag(0, ""), pdus[i].Data)
		err = w.WritePacket(gopacket.CaptureInfo{CaptureLength: len(frame), Length: len(frame)}, frame)
	}
	path := filepath.Join(t.TempDir(), "pdus.pcap")
	if err == nil {
		err = os.WriteFile(path, file.Bytes(), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return Open(t, path, args...)
}

func tag(number byte, text string) []byte {
	text += "\x00\x00\x00"[:-len(text)&3]
	return append([]byte{0, number, 0, byte(len(text))}, text...)
}

// Item is a line of a frame's protocol tree.
type Item struct {
	// Name is the field's, Label what Wireshark shows, and Value what a filter compares.
	Name, Label, Value string
}

// Trees returns the items of each frame, in order.
func (c *Capture) Trees() (frames [][]Item) {
	c.t.Helper()
	// PDML has an element a line, and encoding/xml would be ten times slower than tshark.
	lines := bufio.NewScanner(bytes.NewReader(c.run("-T", "pdml")))
	lines.Buffer(nil, 1<<22)
	for lines.Scan() {
		line := strings.TrimLeft(lines.Text(), " ")
		attribute := func(start string) string {
			_, rest, _ := strings.Cut(line, start)
			value, _, _ := strings.Cut(rest, `"`)
			return html.UnescapeString(value)
		}
		if line == "<packet>" {
			frames = append(frames, nil)
		} else if strings.HasPrefix(line, "<field ") {
			last := &frames[len(frames)-1]
			*last = append(*last, Item{attribute(` name="`), attribute(` showname="`), attribute(` show="`)})
		}
	}
	if err := lines.Err(); err != nil {
		c.t.Fatal(err)
	}
	return frames
}
