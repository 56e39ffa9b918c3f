package trunking

import (
	"encoding/hex"
	"slices"

	"trunklab/internal/ident"
)

// Standing says whether a dispatcher has disabled a UE (TS 01.006, table 36).
type Standing uint8

// The standings. Unstated leaves a UE as it is.
const (
	Unstated Standing = iota
	Enabled
	Stunned
	Killed
)

// Disabled reports whether the UE is denied every service.
func (s Standing) Disabled() bool { return s == Stunned || s == Killed }

func (s Standing) String() string {
	return nameOf([]string{"unstated", "enabled", "stunned", "killed"}, "standing_", uint8(s))
}

// MarshalText implements encoding.TextMarshaler.
func (s Standing) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// MostEmergencyNumbers bounds the list in a RegisterAccept.
const MostEmergencyNumbers = 8

// Octets is a byte string that JSON shows in hex.
type Octets []byte

// MarshalText implements encoding.TextMarshaler.
func (o Octets) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, o), nil }

// DeregisterRequest ends a trunking registration. The UE stays attached.
type DeregisterRequest struct{}

// DeregisterAccept answers it.
type DeregisterAccept struct{}

// GroupUpdateCommand says that the UE's groups have changed. It answers by registering.
type GroupUpdateCommand struct{}

// StunCommand stuns, kills or revives a UE.
type StunCommand struct {
	Standing Standing `json:"standing"`
}

// StunComplete says that the UE has stored its standing.
type StunComplete struct {
	Standing Standing `json:"standing"`
}

// VideoSourceIndication tells a group's listeners whose video the call carries (TS 01.006, table 14).
type VideoSourceIndication struct {
	Group  ident.GroupID `json:"group"`
	CallID uint32        `json:"callID"`
	Media  Media         `json:"media"`
	// Source is empty when the video has ended.
	Source string `json:"source,omitempty"`
}

// CallReleaseRequest asks for the end of a group's call (TS 01.006, 9.1.2.5.3). CallRelease shows its success.
type CallReleaseRequest struct {
	Group ident.GroupID `json:"group"`
}

// CallReleaseReject refuses it.
type CallReleaseReject struct {
	Group ident.GroupID `json:"group"`
	Cause Cause         `json:"cause"`
}

// UplinkTransport carries a PDU of short data (TS 01.006, appendix 1, 1.1).
type UplinkTransport struct {
	PDU Octets `json:"sds"`
}

// DownlinkTransport carries one to a UE or a group.
type DownlinkTransport struct {
	// Serial tells a group's message from its repetitions.
	Serial uint16 `json:"serial"`
	PDU    Octets `json:"sds"`
}

func (*DeregisterRequest) Type() Type     { return TypeDeregisterRequest }
func (*DeregisterAccept) Type() Type      { return TypeDeregisterAccept }
func (*GroupUpdateCommand) Type() Type    { return TypeGroupUpdateCommand }
func (*StunCommand) Type() Type           { return TypeStunCommand }
func (*StunComplete) Type() Type          { return TypeStunComplete }
func (*VideoSourceIndication) Type() Type { return TypeVideoSourceIndication }
func (*CallReleaseRequest) Type() Type    { return TypeCallReleaseRequest }
func (*CallReleaseReject) Type() Type     { return TypeCallReleaseReject }
func (*UplinkTransport) Type() Type       { return TypeUplinkTransport }
func (*DownlinkTransport) Type() Type     { return TypeDownlinkTransport }

func (*DeregisterRequest) layout(*coder)  {}
func (*DeregisterAccept) layout(*coder)   {}
func (*GroupUpdateCommand) layout(*coder) {}

func (m *StunCommand) layout(c *coder)  { c.uint8("standing", (*uint8)(&m.Standing)) }
func (m *StunComplete) layout(c *coder) { c.uint8("standing", (*uint8)(&m.Standing)) }

func (m *VideoSourceIndication) layout(c *coder) {
	c.group(&m.Group)
	c.uint32("call ID", &m.CallID)
	m.Media.layout(c)
	c.tlv(ieiTalker, "source", m.Source != "", func(c *coder) { c.number(&m.Source) })
}

func (m *CallReleaseRequest) layout(c *coder) { c.group(&m.Group) }

func (m *CallReleaseReject) layout(c *coder) {
	c.group(&m.Group)
	c.cause(&m.Cause)
}

func (m *UplinkTransport) layout(c *coder) { c.container(&m.PDU) }

func (m *DownlinkTransport) layout(c *coder) {
	c.uint16("serial", &m.Serial)
	c.container(&m.PDU)
}

// container has the format LV-E.
func (c *coder) container(v *Octets) {
	length := uint16(len(*v))
	if c.uint16("container", &length); c.reading {
		*v = slices.Clone(c.take("container", int(length)))
	} else {
		c.buf = append(c.buf, *v...)
	}
}

// numbers is optional, and holds an LV for each number.
func (c *coder) numbers(iei uint8, name string, v *[]string) {
	c.tlv(iei, name, len(*v) > 0, func(c *coder) {
		for i := 0; c.err == nil && (i < len(*v) || c.reading && len(c.buf) > 0); i++ {
			if c.reading {
				*v = append(*v, "")
			}
			c.lv("number", func(c *coder) { c.number(&(*v)[i]) })
		}
		if len(*v) > MostEmergencyNumbers {
			c.fail("there are more than %d numbers", MostEmergencyNumbers)
		}
	})
}
