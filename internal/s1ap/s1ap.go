// Package s1ap encodes and decodes S1AP (3GPP TS 36.413). Each message is a
// struct with a field for each information element.
package s1ap

import (
	_ "embed" // for Schema

	"trunklab/internal/asn1/ap"
)

//go:generate go run trunklab/internal/asn1/asn1gen s1ap.asn

// Schema is the ASN.1 source.
//
//go:embed s1ap.asn
var Schema string

// The SCTP port and payload protocol identifier (TS 36.412, 7).
const (
	Port = 36412
	PPID = 18
)

// Message is a pointer to any of the messages.
type Message = ap.Message

var codec = protocol.Codec()

// Codec returns what Encode and Decode use.
func Codec() *ap.Codec { return codec }

// Encode returns a message's PDU.
func Encode(m Message) ([]byte, error) { return codec.Encode(m) }

// Decode reads a PDU. Its error is an *ap.Error.
func Decode(b []byte) (Message, error) { return codec.Decode(b) }

// Messages returns an empty message of each kind.
func Messages() []Message { return protocol.Messages() }

// MessageNames returns the name of each message.
func MessageNames() []string { return protocol.Names() }

// String names the cause's value.
func (c Cause) String() string {
	return ap.CauseName(c.RadioNetwork, c.Transport, c.NAS, c.Protocol, c.Misc)
}

// CauseOf returns the cause that reports a fault.
func CauseOf(f ap.Fault) Cause {
	return Cause{Protocol: new(CauseProtocol(f.ProtocolCause()))}
}
