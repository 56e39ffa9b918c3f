// Package son encodes and decodes the RRC messages of the emergency mesh (YJ/T 42.3),
// and holds the numbers that its nodes and the radio agree on.
package son

import (
	_ "embed" // for Schema
	"errors"
	"slices"

	"trunklab/internal/asn1/per"
)

//go:generate go run trunklab/internal/asn1/asn1gen son.asn

// Schema is the ASN.1 source.
//
//go:embed son.asn
var Schema string

// Message is a pointer to any of the messages.
type Message interface {
	MessageName() string
	pdu() pdu
}

// pdu is what a logical channel carries.
type pdu interface {
	per.Value
	message() Message
}

// Channel is a logical channel on a transport channel, named as the decode command names it.
type Channel string

// The channels.
const (
	BCH  Channel = "bch"
	TCH  Channel = "tch"
	DCCH Channel = "dcch"
)

// Channels lists them.
func Channels() []Channel { return []Channel{BCH, TCH, DCCH} }

func (c Channel) empty() pdu {
	switch c {
	case BCH:
		return new(SONBCCHBCHMessage)
	case TCH:
		return new(SONBCCHTCHMessage)
	default:
		return new(SONDCCHTCHMessage)
	}
}

// NewPDU returns the channel's outermost type, empty.
func (c Channel) NewPDU() per.Value { return c.empty() }

// Encode returns a message's PDU.
func Encode(m Message) ([]byte, error) { return per.Marshal(m.pdu(), false) }

// Decode reads a PDU of a channel. Padding may follow it.
func Decode(c Channel, b []byte) (Message, error) {
	p := c.empty()
	if err := per.Unmarshal(b, p, false); err != nil {
		return nil, err
	}
	m := p.message()
	if critical, ok := m.(interface{ understood() bool }); m == nil || ok && !critical.understood() {
		return nil, errors.New("the message is of a later version")
	}
	return m, nil
}

// MessageNames returns the name of each message.
func MessageNames() []string { return slices.Clone(messageNames) }
