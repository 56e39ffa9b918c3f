package uu

import (
	"errors"
	"fmt"

	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/pdcp"
	"trunklab/internal/rrc"
)

// Prepare encodes a message, and returns the event that reports it once it is
// sent. If it cannot be encoded, the event has no Data and a warning says why.
func Prepare(env node.Env, m rrc.Message, peer string) event.Message {
	data, channel, err := rrc.Encode(m)
	if err != nil {
		env.Emit(event.Warning{Text: fmt.Sprintf("an RRC message could not be encoded: %v", err)})
	}
	return event.Message{Protocol: "rrc", Name: m.MessageName(), Channel: string(channel), Peer: peer, Data: data}
}

// Decode returns a message, or reports why it cannot and returns nil.
func Decode(env node.Env, c rrc.Channel, pdu []byte) rrc.Message {
	m, err := rrc.Decode(c, pdu)
	if err != nil {
		env.Emit(event.BadPDU{Protocol: "rrc", Cause: err.Error(), Data: pdu})
	}
	return m
}

// ReportInvalid reports what layer 2 could not use. Duplicates are no fault, and
// neither is data that overtakes its bearer's set-up or trails its release.
func ReportInvalid(env node.Env, err error) {
	switch {
	case errors.Is(err, bearer.ErrNoBearer), errors.Is(err, pdcp.ErrDuplicate):
	case errors.Is(err, pdcp.ErrIntegrity):
		env.Emit(event.BadPDU{Protocol: "pdcp", Cause: err.Error()})
	default:
		env.Emit(event.BadPDU{Protocol: "layer2", Cause: err.Error()})
	}
}

// NASTransfer returns the contents of an information transfer in either direction.
func NASTransfer(pdu []byte) *rrc.InformationTransferIEs {
	return &rrc.InformationTransferIEs{DedicatedInfoType: rrc.DedicatedInfoType{DedicatedInfoNAS: pdu}}
}
