// Package rrc encodes and decodes the RRC messages of TS 36.331 and B-TrunC TS 02.004.
package rrc

import (
	_ "embed" // for Schema
	"errors"
	"fmt"
	"slices"

	"trunklab/internal/asn1/per"
)

//go:generate go run trunklab/internal/asn1/asn1gen rrc.asn

// Schema is the ASN.1 source.
//
//go:embed rrc.asn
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
	channel() Channel
}

// Channel is a logical channel in one direction, named as the decode command names it.
type Channel string

// The channels.
const (
	BCH    Channel = "bch"
	BCCH   Channel = "bcch"
	PCCH   Channel = "pcch"
	DLCCCH Channel = "dl_ccch"
	ULCCCH Channel = "ul_ccch"
	DLDCCH Channel = "dl_dcch"
	ULDCCH Channel = "ul_dcch"
	TPCCH  Channel = "tpcch"
	TCCH   Channel = "tcch"
)

func (*BCCHBCHMessage) channel() Channel   { return BCH }
func (*BCCHDLSCHMessage) channel() Channel { return BCCH }
func (*PCCHMessage) channel() Channel      { return PCCH }
func (*DLCCCHMessage) channel() Channel    { return DLCCCH }
func (*ULCCCHMessage) channel() Channel    { return ULCCCH }
func (*DLDCCHMessage) channel() Channel    { return DLDCCH }
func (*ULDCCHMessage) channel() Channel    { return ULDCCH }
func (*TPCCHMessage) channel() Channel     { return TPCCH }
func (*TCCHMessage) channel() Channel      { return TCCH }

// Channels lists the channels.
func Channels() []Channel {
	return []Channel{BCH, BCCH, PCCH, DLCCCH, ULCCCH, DLDCCH, ULDCCH, TPCCH, TCCH}
}

func (c Channel) empty() pdu {
	switch c {
	case BCH:
		return new(BCCHBCHMessage)
	case BCCH:
		return new(BCCHDLSCHMessage)
	case PCCH:
		return new(PCCHMessage)
	case DLCCCH:
		return new(DLCCCHMessage)
	case ULCCCH:
		return new(ULCCCHMessage)
	case DLDCCH:
		return new(DLDCCHMessage)
	case ULDCCH:
		return new(ULDCCHMessage)
	case TPCCH:
		return new(TPCCHMessage)
	default:
		return new(TCCHMessage)
	}
}

// NewPDU returns the channel's outermost type, empty.
func (c Channel) NewPDU() per.Value { return c.empty() }

// Encode returns a message's PDU, and the channel that carries it.
func Encode(m Message) ([]byte, Channel, error) {
	p := m.pdu()
	b, err := per.Marshal(p, false)
	return b, p.channel(), err
}

var errLater = errors.New("the message is of a later release")

// Decode reads a PDU of a channel. Padding may follow it.
func Decode(c Channel, b []byte) (Message, error) {
	p := c.empty()
	if err := per.Unmarshal(b, p, false); err != nil {
		return nil, err
	}
	m := p.message()
	if m == nil {
		return nil, errLater
	}
	if critical, ok := m.(interface{ understood() bool }); ok && !critical.understood() {
		return nil, fmt.Errorf("%s: %w", m.MessageName(), errLater)
	}
	return m, nil
}

// MessageNames returns the name of each message.
func MessageNames() []string { return slices.Clone(messageNames) }

// Null selects an alternative that has no contents.
func Null() *per.Null { return &per.Null{} }
