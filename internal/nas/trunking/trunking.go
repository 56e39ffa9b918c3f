// Package trunking encodes the trunking NAS: registration, call control, floor
// control and the transport of short data between a UE and the core. The encoding is project-defined. It
// follows the layout rules of TS 24.007, 11.2, and docs/trunking-nas.md gives it.
package trunking

import (
	"encoding/json"
	"errors"
	"fmt"
)

// Discriminator is the protocol discriminator, one that TS 24.007, 11.2.3.1.1 leaves unassigned.
const Discriminator = 13

// Type is a message type: the second octet.
type Type uint8

// The message types.
const (
	TypeRegisterRequest Type = 0x01
	TypeRegisterAccept  Type = 0x02
	TypeRegisterReject  Type = 0x03
	TypeCallRequest     Type = 0x10
	TypeCallAccept      Type = 0x11
	TypeCallReject      Type = 0x12
	TypeSetupIndication Type = 0x13
	TypeCallRelease     Type = 0x14
	TypeCallJoin        Type = 0x15
	TypeFloorRequest    Type = 0x20
	TypeFloorGrant      Type = 0x21
	TypeFloorQueued     Type = 0x22
	TypeFloorDeny       Type = 0x23
	TypeFloorRelease    Type = 0x24
	TypeFloorReleaseAck Type = 0x25
	TypeFloorRevoke     Type = 0x26
	TypeFloorInform     Type = 0x27

	TypeDeregisterRequest     Type = 0x04
	TypeDeregisterAccept      Type = 0x05
	TypeGroupUpdateCommand    Type = 0x06
	TypeStunCommand           Type = 0x07
	TypeStunComplete          Type = 0x08
	TypeVideoSourceIndication Type = 0x16
	TypeCallReleaseRequest    Type = 0x17
	TypeCallReleaseReject     Type = 0x18
	TypePrivateCallRequest    Type = 0x30
	TypePrivateCallSetup      Type = 0x31
	TypePrivateCallConfirm    Type = 0x32
	TypeAlerting              Type = 0x33
	TypePrivateCallConnect    Type = 0x34
	TypePrivateCallAccept     Type = 0x35
	TypePrivateCallRelease    Type = 0x36
	TypePrivateFloorRequest   Type = 0x37
	TypePrivateFloorInform    Type = 0x38
	TypeUplinkTransport       Type = 0x40
	TypeDownlinkTransport     Type = 0x41
)

// Message is a pointer to one of this package's message structs.
type Message interface {
	Type() Type
	// layout lists the information elements in order, for both directions.
	layout(c *coder)
}

type kind struct {
	name  string
	empty func() Message
}

var kinds = [...]kind{
	TypeRegisterRequest: {"TrunkingRegisterRequest", func() Message { return new(RegisterRequest) }},
	TypeRegisterAccept:  {"TrunkingRegisterAccept", func() Message { return new(RegisterAccept) }},
	TypeRegisterReject:  {"TrunkingRegisterReject", func() Message { return new(RegisterReject) }},
	TypeCallRequest:     {"CallRequest", func() Message { return new(CallRequest) }},
	TypeCallAccept:      {"CallAccept", func() Message { return new(CallAccept) }},
	TypeCallReject:      {"CallReject", func() Message { return new(CallReject) }},
	TypeSetupIndication: {"GroupCallSetupIndication", func() Message { return new(SetupIndication) }},
	TypeCallRelease:     {"CallRelease", func() Message { return new(CallRelease) }},
	TypeCallJoin:        {"CallJoin", func() Message { return new(CallJoin) }},
	TypeFloorRequest:    {"FloorRequest", func() Message { return new(FloorRequest) }},
	TypeFloorGrant:      {"FloorGrant", func() Message { return new(FloorGrant) }},
	TypeFloorQueued:     {"FloorQueued", func() Message { return new(FloorQueued) }},
	TypeFloorDeny:       {"FloorDeny", func() Message { return new(FloorDeny) }},
	TypeFloorRelease:    {"FloorRelease", func() Message { return new(FloorRelease) }},
	TypeFloorReleaseAck: {"FloorReleaseAck", func() Message { return new(FloorReleaseAck) }},
	TypeFloorRevoke:     {"FloorRevoke", func() Message { return new(FloorRevoke) }},
	TypeFloorInform:     {"FloorInform", func() Message { return new(FloorInform) }},

	TypeDeregisterRequest:     {"TrunkingDeregisterRequest", func() Message { return new(DeregisterRequest) }},
	TypeDeregisterAccept:      {"TrunkingDeregisterAccept", func() Message { return new(DeregisterAccept) }},
	TypeGroupUpdateCommand:    {"GroupUpdateCommand", func() Message { return new(GroupUpdateCommand) }},
	TypeStunCommand:           {"StunCommand", func() Message { return new(StunCommand) }},
	TypeStunComplete:          {"StunComplete", func() Message { return new(StunComplete) }},
	TypeVideoSourceIndication: {"VideoSourceIndication", func() Message { return new(VideoSourceIndication) }},
	TypeCallReleaseRequest:    {"CallReleaseRequest", func() Message { return new(CallReleaseRequest) }},
	TypeCallReleaseReject:     {"CallReleaseReject", func() Message { return new(CallReleaseReject) }},
	TypePrivateCallRequest:    {"PrivateCallRequest", func() Message { return new(PrivateCallRequest) }},
	TypePrivateCallSetup:      {"PrivateCallSetup", func() Message { return new(PrivateCallSetup) }},
	TypePrivateCallConfirm:    {"PrivateCallConfirm", func() Message { return new(PrivateCallConfirm) }},
	TypeAlerting:              {"Alerting", func() Message { return new(Alerting) }},
	TypePrivateCallConnect:    {"PrivateCallConnect", func() Message { return new(PrivateCallConnect) }},
	TypePrivateCallAccept:     {"PrivateCallAccept", func() Message { return new(PrivateCallAccept) }},
	TypePrivateCallRelease:    {"PrivateCallRelease", func() Message { return new(PrivateCallRelease) }},
	TypePrivateFloorRequest:   {"PrivateFloorRequest", func() Message { return new(PrivateFloorRequest) }},
	TypePrivateFloorInform:    {"PrivateFloorInform", func() Message { return new(PrivateFloorInform) }},
	TypeUplinkTransport:       {"TrunkingUplinkTransport", func() Message { return new(UplinkTransport) }},
	TypeDownlinkTransport:     {"TrunkingDownlinkTransport", func() Message { return new(DownlinkTransport) }},
}

// MessageName returns the name under which a message is counted, such as "CallRequest".
func MessageName(m Message) string { return kinds[m.Type()].name }

// MessageNames returns every message's name, in order of message type.
func MessageNames() []string {
	var names []string
	for _, k := range kinds {
		if k.name != "" {
			names = append(names, k.name)
		}
	}
	return names
}

// Is reports whether a plain NAS message has the trunking protocol discriminator.
func Is(pdu []byte) bool { return len(pdu) > 0 && pdu[0]&0xf == Discriminator }

// Encode returns a message's octets.
func Encode(m Message) ([]byte, error) {
	c := coder{buf: append(make([]byte, 0, 32), Discriminator, byte(m.Type()))}
	m.layout(&c)
	if c.err != nil {
		return nil, fmt.Errorf("%s: %w", MessageName(m), c.err)
	}
	return c.buf, nil
}

// Decode reads a plain message. It skips optional elements that it does not know.
func Decode(pdu []byte) (Message, error) {
	switch {
	case len(pdu) < 2:
		return nil, errors.New("a trunking NAS message has at least 2 octets")
	case !Is(pdu):
		return nil, fmt.Errorf("protocol discriminator %d is not the trunking NAS's %d", pdu[0]&0xf, Discriminator)
	case pdu[0]>>4 != 0: // TS 24.007, 11.2.3.1.2
		return nil, fmt.Errorf("the skip indicator is %d, not 0", pdu[0]>>4)
	case int(pdu[1]) >= len(kinds) || kinds[pdu[1]].empty == nil:
		return nil, fmt.Errorf("unknown trunking NAS message type 0x%02x", pdu[1])
	}
	m := kinds[pdu[1]].empty()
	c := coder{reading: true, buf: pdu[2:]}
	m.layout(&c)
	c.find(noIEI)
	if c.err != nil {
		return nil, fmt.Errorf("%s: %w", MessageName(m), c.err)
	}
	return m, nil
}

// JSON returns the message as an object whose only key is the message's name.
func JSON(m Message) ([]byte, error) { return json.Marshal(map[string]Message{MessageName(m): m}) }
