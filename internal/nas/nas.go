// Package nas encodes the EPS non-access stratum of TS 24.301, and holds the NAS
// security context of either end. docs/trunking-nas.md gives the message flows.
//
// Encode and Decode handle plain messages. A Context protects them, and those of
// package trunking alike, and makes and checks the SERVICE REQUEST.
package nas

import (
	"errors"
	"fmt"
	"slices"
)

// The protocol discriminators (TS 24.007, 11.2.3.1.1).
const (
	protocolESM = 2
	protocolEMM = 7
)

// ErrUnknownType is in the error for a message type that is not implemented.
var ErrUnknownType = errors.New("unknown message type")

// Message is a pointer to one of this package's message structs.
type Message interface {
	// layout lists the information elements in order, for both directions.
	layout(c *coder)
}

type kind struct {
	// code is the message type (TS 24.301, 9.8).
	code  uint8
	name  string
	empty func() Message
	is    func(Message) bool
}

func kindFor[T any, P interface {
	*T
	Message
}](code uint8, name string) kind {
	return kind{code, name, func() Message { return P(new(T)) }, func(m Message) bool { _, is := m.(P); return is }}
}

const (
	codeDetachRequest = 0x45
	// codeServiceRequest is no message type: that message has a header of its own.
	codeServiceRequest = 0
	firstESMCode       = 0xc0
)

var kinds = []kind{
	kindFor[ServiceRequest](codeServiceRequest, "ServiceRequest"),
	kindFor[AttachRequest](0x41, "AttachRequest"),
	kindFor[AttachAccept](0x42, "AttachAccept"),
	kindFor[AttachComplete](0x43, "AttachComplete"),
	kindFor[AttachReject](0x44, "AttachReject"),
	kindFor[DetachRequest](codeDetachRequest, "DetachRequest"),
	kindFor[NetworkDetachRequest](codeDetachRequest, "DetachRequest"),
	kindFor[DetachAccept](0x46, "DetachAccept"),
	kindFor[TrackingAreaUpdateRequest](0x48, "TrackingAreaUpdateRequest"),
	kindFor[TrackingAreaUpdateAccept](0x49, "TrackingAreaUpdateAccept"),
	kindFor[TrackingAreaUpdateComplete](0x4a, "TrackingAreaUpdateComplete"),
	kindFor[TrackingAreaUpdateReject](0x4b, "TrackingAreaUpdateReject"),
	kindFor[ServiceReject](0x4e, "ServiceReject"),
	kindFor[AuthenticationRequest](0x52, "AuthenticationRequest"),
	kindFor[AuthenticationResponse](0x53, "AuthenticationResponse"),
	kindFor[AuthenticationReject](0x54, "AuthenticationReject"),
	kindFor[IdentityRequest](0x55, "IdentityRequest"),
	kindFor[IdentityResponse](0x56, "IdentityResponse"),
	kindFor[AuthenticationFailure](0x5c, "AuthenticationFailure"),
	kindFor[SecurityModeCommand](0x5d, "SecurityModeCommand"),
	kindFor[SecurityModeComplete](0x5e, "SecurityModeComplete"),
	kindFor[SecurityModeReject](0x5f, "SecurityModeReject"),
	kindFor[EMMStatus](0x60, "EMMStatus"),
	kindFor[ActivateDefaultEPSBearerContextRequest](0xc1, "ActivateDefaultEPSBearerContextRequest"),
	kindFor[ActivateDefaultEPSBearerContextAccept](0xc2, "ActivateDefaultEPSBearerContextAccept"),
	kindFor[ActivateDefaultEPSBearerContextReject](0xc3, "ActivateDefaultEPSBearerContextReject"),
	kindFor[ActivateDedicatedEPSBearerContextRequest](0xc5, "ActivateDedicatedEPSBearerContextRequest"),
	kindFor[ActivateDedicatedEPSBearerContextAccept](0xc6, "ActivateDedicatedEPSBearerContextAccept"),
	kindFor[ActivateDedicatedEPSBearerContextReject](0xc7, "ActivateDedicatedEPSBearerContextReject"),
	kindFor[DeactivateEPSBearerContextRequest](0xcd, "DeactivateEPSBearerContextRequest"),
	kindFor[DeactivateEPSBearerContextAccept](0xce, "DeactivateEPSBearerContextAccept"),
	kindFor[PDNConnectivityRequest](0xd0, "PDNConnectivityRequest"),
	kindFor[PDNConnectivityReject](0xd1, "PDNConnectivityReject"),
	kindFor[ESMStatus](0xe8, "ESMStatus"),
}

func kindOf(m Message) kind {
	return kinds[slices.IndexFunc(kinds, func(k kind) bool { return k.is(m) })]
}

// MessageName returns the name under which a message is counted, such as "AttachRequest".
func MessageName(m Message) string { return kindOf(m).name }

// MessageNames returns the name of every message of this package.
func MessageNames() []string {
	names := make([]string, len(kinds))
	for i, k := range kinds {
		names[i] = k.name
	}
	return slices.Compact(names)
}

// Encode returns the octets of a plain message.
func Encode(m Message) ([]byte, error) {
	k := kindOf(m)
	c := coder{buf: make([]byte, 0, 48)}
	if s, ok := m.(sessionMessage); ok {
		c.buf = append(c.buf, s.session().Bearer<<4|protocolESM, s.session().PTI, k.code)
	} else if k.code == codeServiceRequest {
		c.buf = append(c.buf, byte(ServiceHeader)<<4|protocolEMM)
	} else {
		c.buf = append(c.buf, protocolEMM, k.code)
	}
	if m.layout(&c); c.err != nil {
		return nil, fmt.Errorf("%s: %w", k.name, c.err)
	}
	return c.buf, nil
}

// Decode reads a plain message or a SERVICE REQUEST. It skips optional elements
// that it does not know. The message may share memory with pdu.
func Decode(pdu []byte) (Message, error) {
	m, body, err := decodeHeader(pdu)
	if err != nil {
		return nil, err
	}
	c := coder{reading: true, buf: body}
	m.layout(&c)
	if c.checkOptional(); c.err != nil {
		return nil, fmt.Errorf("%s: %w", MessageName(m), c.err)
	}
	return m, nil
}

func decodeHeader(pdu []byte) (m Message, body []byte, err error) {
	if len(pdu) < 2 || pdu[0]&0xf == protocolESM && len(pdu) < 3 {
		return nil, nil, fmt.Errorf("%d octets are too few for a NAS header", len(pdu))
	}
	protocol, code, body := pdu[0]&0xf, pdu[1], pdu[2:]
	switch {
	case protocol == protocolESM:
		code, body = pdu[2], pdu[3:]
	case protocol != protocolEMM:
		return nil, nil, fmt.Errorf("protocol discriminator %d is neither EMM (7) nor ESM (2)", protocol)
	case HeaderOf(pdu) == ServiceHeader:
		return new(ServiceRequest), pdu[1:], nil
	case HeaderOf(pdu) != Plain:
		return nil, nil, fmt.Errorf("security header type %d: the message is not plain", pdu[0]>>4)
	}
	at := slices.IndexFunc(kinds, func(k kind) bool { return k.code == code })
	if at < 0 || code == codeServiceRequest || (code >= firstESMCode) != (protocol == protocolESM) {
		return nil, nil, fmt.Errorf("%w 0x%02x under protocol discriminator %d", ErrUnknownType, code, protocol)
	}
	// Only the UE's DETACH REQUEST goes on with a length; no IEI is that small.
	if code == codeDetachRequest && (len(body) < 2 || body[1] >= 0x10) {
		return new(NetworkDetachRequest), body, nil
	}
	m = kinds[at].empty()
	if s, ok := m.(sessionMessage); ok {
		*s.session() = Session{Bearer: pdu[0] >> 4, PTI: pdu[1]}
	}
	return m, body, nil
}
