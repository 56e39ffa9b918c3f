// Package pcap finds the signalling in a pcap or pcapng file, whoever wrote it.
//
// It reads both formats itself (RFC drafts opsawg-pcap and opsawg-pcapng), because a
// damaged file must cost neither a panic nor the memory that its lengths claim.
package pcap

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"time"
)

// frame is a captured packet. Its data is valid until the next is read.
type frame struct {
	link int
	time time.Time
	data []byte
}

// maxBlock is the most that Wireshark reads too.
const maxBlock = 16 << 20

var errCutShort = errors.New("the file ends in the middle of a frame")

type file struct {
	in     *bufio.Reader
	order  binary.ByteOrder
	buffer bytes.Buffer
}

// take returns io.EOF only at a place where the file may end.
func (f *file) take(n int, mayEnd bool) ([]byte, error) {
	f.buffer.Reset()
	got, err := io.CopyN(&f.buffer, f.in, int64(n))
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) && (got > 0 || !mayEnd) {
		err = errCutShort
	}
	return f.buffer.Bytes(), err
}

// The first four octets of each format, read as big-endian.
const (
	magicMicro   = 0xa1b2c3d4
	magicNano    = 0xa1b23c4d
	blockSection = 0x0a0d0d0a
	magicOrder   = 0x1a2b3c4d
)

// ErrNotCapture is the error for a file of any other format.
var ErrNotCapture = errors.New("it is neither a pcap nor a pcapng file: save it as one in Wireshark, or convert it with editcap")

// readFrames calls each for every frame, up to the end or the first damage.
func readFrames(r io.Reader, each func(frame)) error {
	f := &file{in: bufio.NewReader(r)}
	if head, _ := f.in.Peek(2); string(head) == "\x1f\x8b" {
		unzipped, err := gzip.NewReader(f.in)
		if err != nil {
			return ErrNotCapture
		}
		f.in = bufio.NewReader(unzipped)
	}
	head, err := f.in.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	for _, f.order = range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		switch f.order.Uint32(append(head[:len(head):len(head)], 0, 0, 0, 0)) {
		case magicMicro:
			return f.readPcap(time.Microsecond, each)
		case magicNano:
			return f.readPcap(time.Nanosecond, each)
		case blockSection:
			return f.readPcapng(each)
		}
	}
	return ErrNotCapture
}

func (f *file) readPcap(unit time.Duration, each func(frame)) error {
	head, err := f.take(24, false)
	if err != nil {
		return err
	}
	if major := f.order.Uint16(head[4:]); major != 2 {
		return fmt.Errorf("it is of pcap version %d, and only 2 is known", major)
	}
	link := int(f.order.Uint32(head[20:]) & 0xffff)
	for {
		if head, err = f.take(16, true); err != nil {
			return err
		}
		at, size := time.Unix(int64(f.order.Uint32(head)), int64(f.order.Uint32(head[4:]))*int64(unit)), f.order.Uint32(head[8:])
		if size > maxBlock {
			return fmt.Errorf("a frame claims to have %d octets", size)
		}
		data, err := f.take(int(size), false)
		if err != nil {
			return err
		}
		each(frame{link, at, data})
	}
}

// The types of pcapng block that matter.
const (
	blockInterface = 1
	blockObsolete  = 2
	blockSimple    = 3
	blockEnhanced  = 6
)

type device struct {
	link int
	// perSecond is how many units of its time stamps make a second, and offset is in seconds.
	perSecond uint64
	offset    int64
}

func (f *file) readPcapng(each func(frame)) error {
	var devices []device
	var last time.Time
	for {
		kind, body, err := f.block()
		if err != nil {
			return err
		}
		switch {
		case kind == blockSection:
			if devices = nil; len(body) < 8 || f.order.Uint16(body[4:]) != 1 {
				return errors.New("it is of another pcapng version than 1")
			}
		case kind == blockInterface && len(body) >= 8:
			devices = append(devices, f.device(body))
		case kind == blockSimple && len(body) >= 4 && len(devices) > 0:
			each(frame{devices[0].link, last, body[4:][:min(uint32(len(body)-4), f.order.Uint32(body))]})
		case (kind == blockEnhanced || kind == blockObsolete) && len(body) >= 20:
			index, size := f.order.Uint32(body), f.order.Uint32(body[12:])
			if kind == blockObsolete {
				index = uint32(f.order.Uint16(body))
			}
			if index >= uint32(len(devices)) || size > uint32(len(body)-20) {
				return errors.New("a frame has a wrong length or interface")
			}
			d, stamp := devices[index], uint64(f.order.Uint32(body[4:]))<<32|uint64(f.order.Uint32(body[8:]))
			last = time.Unix(int64(stamp/d.perSecond)+d.offset, int64(math.Round(float64(stamp%d.perSecond)*1e9/float64(d.perSecond))))
			each(frame{d.link, last, body[20:][:size]})
		case kind == blockInterface, kind == blockSimple, kind == blockEnhanced, kind == blockObsolete:
			return errors.New("a block is too short for its type")
		}
	}
}

func (f *file) block() (kind uint32, body []byte, err error) {
	if head, _ := f.in.Peek(12); len(head) == 12 && f.order.Uint32(head) == blockSection {
		if f.order = binary.LittleEndian; binary.BigEndian.Uint32(head[8:]) == magicOrder {
			f.order = binary.BigEndian
		} else if f.order.Uint32(head[8:]) != magicOrder {
			return 0, nil, ErrNotCapture
		}
	}
	head, err := f.take(8, true)
	if err != nil {
		return 0, nil, err
	}
	kind, size := f.order.Uint32(head), f.order.Uint32(head[4:])
	if size < 12 || size > maxBlock {
		return 0, nil, fmt.Errorf("a block claims to have %d octets", size)
	}
	if body, err = f.take(int(size-8), false); err != nil {
		return 0, nil, err
	}
	if f.order.Uint32(body[len(body)-4:]) != size {
		return 0, nil, errors.New("the two lengths of a block differ")
	}
	return kind, body[:len(body)-4], nil
}

func (f *file) device(body []byte) device {
	const optionResolution, optionOffset = 9, 14
	d := device{link: int(f.order.Uint16(body)), perSecond: 1e6}
	for options := body[8:]; len(options) >= 4; {
		code, size := f.order.Uint16(options), int(f.order.Uint16(options[2:]))
		if options = options[4:]; size > len(options) {
			break
		}
		switch {
		case code == optionResolution && size == 1 && options[0] >= 0x80:
			d.perSecond = 1 << min(options[0]&0x7f, 63)
		case code == optionResolution && size == 1:
			d.perSecond = uint64(math.Pow10(int(min(options[0], 18))))
		case code == optionOffset && size == 8:
			d.offset = int64(f.order.Uint64(options))
		}
		options = options[min((size+3)&^3, len(options)):]
	}
	return d
}
