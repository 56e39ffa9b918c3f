// Package capture writes a lab's radio and wired traffic as a pcapng file that
// Wireshark 4.0 decodes with its default settings. The same calls give the same
// bytes: time stamps are lab time, and the file says nothing about the host.
//
// docs/capture.md describes the framing.
package capture

import (
	"fmt"
	"io"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"trunklab/internal/mac"
	"trunklab/internal/rrc"
)

// The names of the capture's interfaces. Uu and UuContents exist once for each cell.
const (
	S1 = "S1"
	// S1Contents has a readable copy of each S1AP message that Wireshark would misread.
	S1Contents = "S1 contents"
	T1         = "T1"
	UserPlane  = "user plane"
	// OtherIP is UDP other than GTP-U.
	OtherIP = "other IP"
	// Uu has one frame for each transport block sent.
	Uu = "Uu"
	// UuContents repeats those parts of a block that Wireshark cannot reach in it.
	UuContents = "Uu contents"
	// Notes has frames that were never sent, and only tell Wireshark how to read others.
	Notes = "notes"
)

// The indexes of the interfaces that every file starts with.
const (
	onS1 = iota
	onT1
	onUserPlane
	onOtherIP
	onNotes
)

// linkExportedPDU is LINKTYPE_WIRESHARK_UPPER_PDU.
const linkExportedPDU layers.LinkType = 252

// Writer writes one capture. Its methods keep nothing they are passed and
// report no errors: the first is kept for Close, and ends the capture.
type Writer struct {
	file *pcapgo.NgWriter
	err  error

	cells        map[int]*cell
	meshSenders  map[string]*meshSender
	lastUE       uint16
	associations map[endpoints]*association
	opened       uint32 // associations so far
	media        []Media
	described    map[netip.AddrPort]uint8
	// command is the latest RRC SecurityModeCommand of any cell.
	command *rrc.SecurityModeCommand
	// ciphering has the cores whose NAS is ciphered.
	ciphering map[netip.Addr]bool
	// The interfaces for S1AP messages that Wireshark would misread, or zero before the first.
	onS1Opaque, onS1Contents int

	// Storage reused from frame to frame.
	frame    []byte
	packet   gopacket.SerializeBuffer
	elements []mac.Element
	builder  mac.Builder
}

// NewWriter starts a capture on out, which it buffers. UDP flows that match one
// of media are made to decode as RTP.
func NewWriter(out io.Writer, media ...Media) *Writer {
	w := &Writer{
		cells: map[int]*cell{}, associations: map[endpoints]*association{},
		media: media, described: map[netip.AddrPort]uint8{}, ciphering: map[netip.Addr]bool{},
		packet: gopacket.NewSerializeBuffer(),
	}
	w.file, w.err = pcapgo.NewNgWriterInterface(out,
		pcapgo.NgInterface{Name: S1, Description: "S1: eNB to PDS signalling", LinkType: layers.LinkTypeRaw},
		pcapgo.NgWriterOptions{SectionInfo: pcapgo.NgSectionInfo{Application: "trunklab"}})
	w.addInterface(T1, "T1: eNB to PDS group signalling", layers.LinkTypeRaw)
	w.addInterface(UserPlane, "user plane: GTP-U", layers.LinkTypeRaw)
	w.addInterface(OtherIP, "other IP", layers.LinkTypeRaw)
	w.addInterface(Notes, "notes: never sent", linkExportedPDU)
	return w
}

// Close flushes the capture and returns its first error. It leaves out open.
func (w *Writer) Close() error { return w.Flush() }

// Flush writes out all frames so far, and returns the capture's first error.
func (w *Writer) Flush() error {
	if w.file != nil {
		w.fail(w.file.Flush())
	}
	if w.err != nil {
		return fmt.Errorf("writing the capture: %w", w.err)
	}
	return nil
}

func (w *Writer) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *Writer) addInterface(name, description string, link layers.LinkType) (index int) {
	if w.err == nil {
		index, w.err = w.file.AddInterface(pcapgo.NgInterface{Name: name, Description: description, LinkType: link})
	}
	return index
}

func (w *Writer) write(now time.Duration, on int, frame []byte) {
	if w.err == nil {
		w.err = w.file.WritePacket(gopacket.CaptureInfo{
			Timestamp: time.Unix(0, int64(now)), InterfaceIndex: on, CaptureLength: len(frame), Length: len(frame),
		}, frame)
	}
}

// The exported-PDU tags that name a dissector, and that fill the Protocol column.
// The tag for heuristics is no use: those for LTE run only if the user has enabled them.
const (
	tagDissector = 12
	tagProtocol  = 33
)

// exported starts a frame of the exported-PDU link type in the reused storage.
func (w *Writer) exported(dissector string) []byte {
	return append(appendTag(w.frame[:0], tagDissector, dissector), 0, 0, 0, 0)
}

func appendTag(frame []byte, tag byte, text string) []byte {
	padded := (len(text) + 3) &^ 3
	return append(append(append(frame, 0, tag, 0, byte(padded)), text...), make([]byte, padded-len(text))...)
}

// opaque writes a message that stock Wireshark shows as bytes, and our dissector
// decodes. protocol is its name in the decode command.
func (w *Writer) opaque(now time.Duration, on int, protocol string, message []byte) {
	frame := appendTag(appendTag(w.frame[:0], tagDissector, "trunklab"), tagProtocol, protocol)
	w.finish(now, on, append(frame, 0, 0, 0, 0), message)
}

// finish writes a frame that exported started.
func (w *Writer) finish(now time.Duration, on int, frame, payload []byte) {
	w.frame = append(frame, payload...)
	w.write(now, on, w.frame)
}
