package sds

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

// The text coding schemes (4.2).
const (
	ASCII = 1 + iota
	UTF8
	UTF16BE
	UTF16LE
)

// CodingNames has the schemes' names, from ASCII on.
var CodingNames = []string{"ascii", "utf8", "utf16be", "utf16le"}

const stampUsed = 0x80

// Text is the user data of a text message (4.1).
type Text struct {
	Coding uint8
	// Stamped is set if Stamp is present. The core fills it in (4.3).
	Stamped bool
	Stamp   Stamp
	Body    string
}

// Encode returns the user data. It never shortens the text.
func (t Text) Encode() ([]byte, error) {
	b := []byte{t.Coding}
	if t.Stamped {
		b = append([]byte{stampUsed | t.Coding}, t.Stamp[:]...)
	}
	header := len(b)
	switch t.Coding {
	case ASCII:
		for _, r := range t.Body {
			if r >= utf8.RuneSelf {
				return nil, fmt.Errorf("ASCII has no %q: choose the coding utf8", r)
			}
		}
		fallthrough
	case UTF8:
		b = append(b, t.Body...)
	case UTF16BE, UTF16LE:
		for _, unit := range utf16.Encode([]rune(t.Body)) {
			b = t.order().AppendUint16(b, unit)
		}
	default:
		return nil, fmt.Errorf("text coding scheme %d is not one of 1 to 4", t.Coding)
	}
	if !utf8.ValidString(t.Body) {
		return nil, errors.New("the text is not valid UTF-8")
	}
	if len(b) > MaxData {
		return nil, fmt.Errorf("the text takes %d octets in %s, and a message holds %d: shorten it, or send several",
			len(b)-header, CodingNames[t.Coding-1], MaxData-header)
	}
	return b, nil
}

func (t Text) order() interface {
	binary.ByteOrder
	binary.AppendByteOrder
} {
	if t.Coding == UTF16LE {
		return binary.LittleEndian
	}
	return binary.BigEndian
}

// DecodeText reads user data. The upper half of 8-bit ASCII is taken as ISO 8859-1.
func DecodeText(data []byte) (Text, error) {
	r := reader{rest: data}
	first := r.take("text coding scheme", 1)[0]
	t := Text{Coding: first &^ stampUsed, Stamped: first&stampUsed != 0}
	if t.Stamped {
		t.Stamp = Stamp(r.take("time stamp", len(t.Stamp)))
	}
	if r.err != nil {
		return Text{}, r.err
	}
	var units []uint16
	valid := true
	switch t.Coding {
	case ASCII:
		for _, o := range r.rest {
			units = append(units, uint16(o))
		}
		t.Body = string(utf16.Decode(units))
	case UTF8:
		t.Body, valid = string(r.rest), utf8.Valid(r.rest)
	case UTF16BE, UTF16LE:
		for i := 0; i+1 < len(r.rest); i += 2 {
			units = append(units, t.order().Uint16(r.rest[i:]))
		}
		runes := utf16.Decode(units)
		t.Body, valid = string(runes), len(r.rest)%2 == 0 && slices.Equal(utf16.Encode(runes), units)
	default:
		return Text{}, fmt.Errorf("text coding scheme %d is not one of 1 to 4", t.Coding)
	}
	if !valid {
		return Text{}, fmt.Errorf("the text is not valid %s", CodingNames[t.Coding-1])
	}
	return t, nil
}

// Stamped returns the PDU with the time at which the core received it, if its text has room for one (4.3).
func (p PDU) Stamped(s Stamp) PDU {
	if p.Type == ShortMsg && p.Protocol == ProtocolText && len(p.Data) > len(s) && p.Data[0]&stampUsed != 0 {
		p.Data = slices.Concat(p.Data[:1], s[:], p.Data[1+len(s):])
	}
	return p
}
