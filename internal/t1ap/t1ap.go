// Package t1ap encodes and decodes T1AP, the group signalling between eNB and
// PDS. Each message is a struct with a field for each information element. The
// encoding, and every number in it, is project-defined.
package t1ap

import (
	_ "embed" // for Schema

	"trunklab/internal/asn1/ap"
)

//go:generate go run trunklab/internal/asn1/asn1gen t1ap.asn

// Schema is the ASN.1 source.
//
//go:embed t1ap.asn
var Schema string

// The default SCTP port and payload protocol identifier. IANA has assigned
// neither; the identifier spells "T1AP".
const (
	Port = 36413
	PPID = 0x54314150
)

// Message is a pointer to any of the messages.
type Message = ap.Message

// Codec encodes and decodes with one set of numbers.
type Codec = ap.Codec

// NewCodec returns a codec with other numbers for the named procedures and
// information elements. The names are the schema's, without "id-". Both maps may be nil.
func NewCodec(procedureCodes, ieIDs map[string]int) (*Codec, error) {
	return protocol.Renumbered(procedureCodes, ieIDs)
}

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

// Number returns the macro or home eNB identity.
func (id GlobalENBID) Number() uint32 {
	if macro := id.ENBID.MacroENBID; macro != nil {
		return uint32(*macro)
	}
	if home := id.ENBID.HomeENBID; home != nil {
		return uint32(*home)
	}
	return 0
}
