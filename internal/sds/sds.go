// Package sds is the short data service of TS 01.006, appendix 1: its PDUs, its
// text format, and the procedures of a terminal.
package sds

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"time"

	"trunklab/internal/ident"
)

// Type is the PDU type (3.2).
type Type uint8

// The PDU types.
const (
	Status Type = iota
	StatusAck
	ShortMsg
	ShortMsgAck
	ShortMsgReceipt
)

var typeNames = [...]string{"STATUS", "STATUS-ACK", "SHORT-MSG", "SHORT-MSG-ACK", "SHORT-MSG-RECEIPT"}

// The modes (3.10).
const (
	PointToPoint      = 0
	PointToMultipoint = 1
)

// ProtocolText is the only protocol identifier that is defined (3.6).
const ProtocolText = 0x82

// MaxData is the most octets of user data (3.7).
const MaxData = 255

// FirstOwnStatus begins the pre-coded statuses that users define (3.5).
const FirstOwnStatus = 32768

// Reserved reports whether a status is neither the emergency, 0, nor one that users define.
func Reserved(status uint16) bool { return status != 0 && status < FirstOwnStatus }

// Cause is the result in an acknowledgement (3.9).
type Cause uint8

// The causes that this implementation sends.
const (
	Accept            Cause = 0
	NetworkFailure    Cause = 1
	Incorrect         Cause = 4
	NotImplemented    Cause = 8
	IllegalOriginator Cause = 11
	IllegalTerminator Cause = 12
)

var causeNames = [...]string{
	"accept", "network_failure", "congestion", "invalid_transaction", "semantically_incorrect", "invalid_mandatory_information",
	"unknown_message_type", "wrong_state", "unknown_element", "protocol_error", "authentication_failure", "illegal_originator", "illegal_terminator",
}

func (c Cause) String() string {
	if int(c) < len(causeNames) {
		return causeNames[c]
	}
	return "cause_" + strconv.Itoa(int(c))
}

// Stamp is the years since 1970, the month, day, hour, minute and second (3.11).
type Stamp [6]uint8

// StampAt returns the stamp of a lab time. A lab starts on 1 January 1970.
func StampAt(now time.Duration) Stamp {
	t := time.Unix(0, int64(now)).UTC()
	return Stamp{uint8(t.Year() - 1970), uint8(t.Month()), uint8(t.Day()), uint8(t.Hour()), uint8(t.Minute()), uint8(t.Second())}
}

func (s Stamp) String() string {
	return fmt.Sprintf("%d-%02d-%02d %02d:%02d:%02d", 1970+int(s[0]), s[1], s[2], s[3], s[4], s[5])
}

// PDU is a message of the transport layer (clause 2). Its type says which fields count.
type PDU struct {
	// Transaction is 0 to 15.
	Transaction uint8
	Type        Type
	// Calling and Called may be empty (3.3).
	Calling, Called string
	Mode            uint8
	Status          uint16
	Protocol        uint8
	Data            []byte
	Cause           Cause
	Read            Stamp
}

// IsRequest reports whether the PDU is a status or a message, and not an answer to one.
func (p PDU) IsRequest() bool { return p.Type == Status || p.Type == ShortMsg }

// Ack returns the acknowledgement of a request, with the two parties exchanged (2.2, 2.4).
func (p PDU) Ack(cause Cause) PDU {
	return PDU{Transaction: p.Transaction, Type: p.Type + 1, Calling: p.Called, Called: p.Calling, Cause: cause}
}

// Encode returns the octets of a PDU that Decode, or this package, has made.
func (p PDU) Encode() []byte {
	b := []byte{p.Transaction<<4 | uint8(p.Type)}
	for _, number := range []string{p.Calling, p.Called} {
		b = ident.PackDigits(append(b, uint8((len(number)+1)/2)), number)
	}
	switch p.Type {
	case Status:
		return binary.BigEndian.AppendUint16(append(b, p.Mode), p.Status)
	case ShortMsg:
		return append(append(b, p.Mode, p.Protocol, uint8(len(p.Data))), p.Data...)
	case ShortMsgReceipt:
		return append(b, p.Read[:]...)
	default:
		return append(b, uint8(p.Cause))
	}
}

// reader keeps the first error. After it, it reads zeros.
type reader struct {
	rest []byte
	err  error
}

func (r *reader) take(name string, n int) []byte {
	if r.err == nil && len(r.rest) < n {
		r.err = fmt.Errorf("the %s needs %d octets, but %d are left", name, n, len(r.rest))
	}
	if r.err != nil {
		return make([]byte, n)
	}
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) counted(name string) []byte { return r.take(name, int(r.take(name, 1)[0])) }

func (r *reader) number(name string) string {
	digits := ident.UnpackDigits(r.counted(name))
	if r.err == nil && !ident.Digits(digits, 0, len(digits)) {
		r.err = fmt.Errorf("the %s %q is not decimal digits", name, digits)
	}
	return digits
}

// Decode reads a PDU. Its data shares the memory of b.
func Decode(b []byte) (PDU, error) {
	r := reader{rest: b}
	first := r.take("PDU type", 1)[0]
	p := PDU{Transaction: first >> 4, Type: Type(first & 0xf)}
	if p.Type > ShortMsgReceipt {
		return PDU{}, fmt.Errorf("PDU type %d is not one of 0 to 4", p.Type)
	}
	p.Calling = r.number("calling party")
	p.Called = r.number("called party")
	if p.IsRequest() {
		p.Mode = r.take("mode", 1)[0]
	}
	switch p.Type {
	case Status:
		p.Status = binary.BigEndian.Uint16(r.take("pre-coded status", 2))
	case ShortMsg:
		p.Protocol = r.take("protocol identifier", 1)[0]
		p.Data = r.counted("user data")
	case ShortMsgReceipt:
		p.Read = Stamp(r.take("time stamp", len(p.Read)))
	default:
		p.Cause = Cause(r.take("cause", 1)[0])
	}
	if r.err == nil && len(r.rest) > 0 {
		r.err = fmt.Errorf("%d octets follow the %s", len(r.rest), typeNames[p.Type])
	}
	return p, r.err
}
