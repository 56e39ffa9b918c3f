package nas

import (
	"net/netip"
	"strings"
)

// Values of the half-octet elements of TS 24.301, 9.9.4.
const (
	InitialRequest = 1
	PDNTypeIPv4    = 1
	PDNTypeIPv4v6  = 3
)

// Session is the header of an ESM message (TS 24.301, 9.3.2 and 9.4).
type Session struct {
	Bearer uint8 `json:"epsBearerIdentity"`
	PTI    uint8 `json:"procedureTransactionIdentity"`
}

func (s *Session) session() *Session { return s }

type sessionMessage interface{ session() *Session }

var fixedInActivation = map[uint8]int{0x32: 1, 0x58: 1}

// PDNConnectivityRequest is TS 24.301, 8.3.20.
type PDNConnectivityRequest struct {
	Session
	RequestType uint8 `json:"requestType"`
	PDNType     uint8 `json:"pdnType"`
}

func (m *PDNConnectivityRequest) layout(c *coder) {
	c.halves("request type", &m.RequestType, nil, &m.PDNType)
}

// PDNConnectivityReject is TS 24.301, 8.3.19.
type PDNConnectivityReject struct {
	Session
	Cause ESMCause `json:"esmCause"`
}

// ActivateDefaultEPSBearerContextRequest is TS 24.301, 8.3.6, for IPv4 or IPv4v6.
type ActivateDefaultEPSBearerContextRequest struct {
	Session
	QoS     QoS        `json:"epsQoS"`
	APN     string     `json:"accessPointName"`
	Address netip.Addr `json:"pdnAddress"`
	// InterfaceID has eight octets with PDN type IPv4v6, and is nil with IPv4.
	InterfaceID Octets    `json:"ipv6InterfaceIdentifier,omitempty"`
	Cause       *ESMCause `json:"esmCause,omitempty"`
}

func (m *ActivateDefaultEPSBearerContextRequest) layout(c *coder) {
	c.fixed = fixedInActivation
	c.lv("EPS QoS", m.QoS.layout)
	c.lv("access point name", func(c *coder) { c.apn(&m.APN) })
	c.lv("PDN address", func(c *coder) {
		form := uint8(PDNTypeIPv4)
		if m.InterfaceID != nil {
			form = PDNTypeIPv4v6
		}
		if octet(c, "PDN type", &form); form&7 == PDNTypeIPv4v6 {
			if c.reading {
				m.InterfaceID = make(Octets, 8)
			} else if len(m.InterfaceID) != 8 {
				c.fail("an IPv6 interface identifier has 8 octets, not %d", len(m.InterfaceID))
			}
			c.array("IPv6 interface identifier", m.InterfaceID)
		} else if form&7 != PDNTypeIPv4 {
			c.fail("PDN type %d has no IPv4 address", form&7)
		}
		c.ipv4(&m.Address)
	})
	optional(c, 0x58, "ESM cause", &m.Cause, (*ESMCause).layout)
}

// ActivateDefaultEPSBearerContextAccept is TS 24.301, 8.3.4.
type ActivateDefaultEPSBearerContextAccept struct{ Session }

// ActivateDefaultEPSBearerContextReject is TS 24.301, 8.3.5.
type ActivateDefaultEPSBearerContextReject struct {
	Session
	Cause ESMCause `json:"esmCause"`
}

// ActivateDedicatedEPSBearerContextRequest is TS 24.301, 8.3.3.
type ActivateDedicatedEPSBearerContextRequest struct {
	Session
	Linked uint8 `json:"linkedEPSBearerIdentity"`
	QoS    QoS   `json:"epsQoS"`
	TFT    TFT   `json:"tft"`
}

func (m *ActivateDedicatedEPSBearerContextRequest) layout(c *coder) {
	c.fixed = fixedInActivation
	c.halves("linked EPS bearer identity", &m.Linked, nil, nil)
	c.lv("EPS QoS", m.QoS.layout)
	c.lv("TFT", m.TFT.layout)
}

// ActivateDedicatedEPSBearerContextAccept is TS 24.301, 8.3.1.
type ActivateDedicatedEPSBearerContextAccept struct{ Session }

// ActivateDedicatedEPSBearerContextReject is TS 24.301, 8.3.2.
type ActivateDedicatedEPSBearerContextReject struct {
	Session
	Cause ESMCause `json:"esmCause"`
}

// DeactivateEPSBearerContextRequest is TS 24.301, 8.3.12.
type DeactivateEPSBearerContextRequest struct {
	Session
	Cause ESMCause `json:"esmCause"`
}

// DeactivateEPSBearerContextAccept is TS 24.301, 8.3.11.
type DeactivateEPSBearerContextAccept struct{ Session }

// ESMStatus is TS 24.301, 8.3.15.
type ESMStatus struct {
	Session
	Cause ESMCause `json:"esmCause"`
}

func (*ActivateDefaultEPSBearerContextAccept) layout(*coder)       {}
func (*ActivateDedicatedEPSBearerContextAccept) layout(*coder)     {}
func (*DeactivateEPSBearerContextAccept) layout(*coder)            {}
func (m *PDNConnectivityReject) layout(c *coder)                   { m.Cause.layout(c) }
func (m *ActivateDefaultEPSBearerContextReject) layout(c *coder)   { m.Cause.layout(c) }
func (m *ActivateDedicatedEPSBearerContextReject) layout(c *coder) { m.Cause.layout(c) }
func (m *DeactivateEPSBearerContextRequest) layout(c *coder)       { m.Cause.layout(c) }
func (m *ESMStatus) layout(c *coder)                               { m.Cause.layout(c) }

func (c *coder) ipv4(v *netip.Addr) {
	switch {
	case c.reading:
		*v = netip.AddrFrom4([4]byte(c.take("IPv4 address", 4)))
	case v.Is4():
		c.buf = append(c.buf, v.AsSlice()...)
	default:
		c.fail("%v is not an IPv4 address", *v)
	}
}

// apn is a run of labels, each after its length (TS 23.003, 9.1).
func (c *coder) apn(v *string) {
	if c.reading {
		var labels []string
		for len(c.buf) > 0 {
			labels = append(labels, string(c.take("label", c.length("label", 1))))
		}
		*v = strings.Join(labels, ".")
	}
	for label := range strings.SplitSeq(*v, ".") {
		if label == "" || len(label) > 63 {
			c.fail("a label of %q is not 1 to 63 octets", *v)
		} else if !c.reading {
			c.buf = append(append(c.buf, byte(len(label))), label...)
		}
	}
}
