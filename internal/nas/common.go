package nas

import "trunklab/internal/security"

// The messages of the EMM common procedures (TS 24.301, 5.4).

// IdentityRequest is TS 24.301, 8.2.18.
type IdentityRequest struct {
	Type uint8 `json:"identityType"`
}

func (m *IdentityRequest) layout(c *coder) { c.halves("identity type", &m.Type, nil, nil) }

// IdentityResponse is TS 24.301, 8.2.19.
type IdentityResponse struct {
	Identity Identity `json:"mobileIdentity"`
}

func (m *IdentityResponse) layout(c *coder) { c.lv("mobile identity", m.Identity.mobile) }

// AuthenticationRequest is TS 24.301, 8.2.7.
type AuthenticationRequest struct {
	KSI  uint8 `json:"nasKeySetIdentifier"`
	RAND Block `json:"authenticationParameterRAND"`
	AUTN Block `json:"authenticationParameterAUTN"`
}

func (m *AuthenticationRequest) layout(c *coder) {
	c.halves("NAS key set identifier", &m.KSI, nil, nil)
	c.array("RAND", m.RAND[:])
	c.lv("AUTN", func(c *coder) { c.array("value", m.AUTN[:]) })
}

// AuthenticationResponse is TS 24.301, 8.2.8.
type AuthenticationResponse struct {
	RES Octets `json:"authenticationResponseParameter"`
}

func (m *AuthenticationResponse) layout(c *coder) {
	c.lv("RES", func(c *coder) { c.rest(&m.RES, 4, 16) })
}

// AuthenticationFailure is TS 24.301, 8.2.5.
type AuthenticationFailure struct {
	Cause Cause `json:"emmCause"`
	// AUTS comes with CauseSynchFailure.
	AUTS *AUTS `json:"authenticationFailureParameter,omitempty"`
}

func (m *AuthenticationFailure) layout(c *coder) {
	m.Cause.layout(c)
	optional(c, 0x30, "AUTS", &m.AUTS, func(a *AUTS, c *coder) { c.array("value", a[:]) })
}

// AuthenticationReject is TS 24.301, 8.2.6.
type AuthenticationReject struct{}

func (*AuthenticationReject) layout(*coder) {}

// SecurityModeCommand is TS 24.301, 8.2.20. Check that its algorithms are Valid.
type SecurityModeCommand struct {
	Cipher    security.Algorithm `json:"typeOfCipheringAlgorithm"`
	Integrity security.Algorithm `json:"typeOfIntegrityProtectionAlgorithm"`
	KSI       uint8              `json:"nasKeySetIdentifier"`
	// Capability is SecurityCapability of what the UE sent.
	Capability Octets `json:"replayedUESecurityCapabilities"`
	// IMEISVRequest is set to ask for the handset's identity.
	IMEISVRequest *struct{} `json:"imeisvRequest,omitempty"`
}

var fixedInSecurityMode = map[uint8]int{0x55: 4, 0x56: 4}

func (m *SecurityModeCommand) layout(c *coder) {
	c.fixed = fixedInSecurityMode
	c.halves("selected NAS security algorithms", (*uint8)(&m.Integrity), nil, (*uint8)(&m.Cipher))
	c.halves("NAS key set identifier", &m.KSI, nil, nil)
	c.lv("replayed UE security capabilities", func(c *coder) { c.rest(&m.Capability, 2, 5) })
	const imeisvRequested = 0xc1 // the identifier and the value share an octet
	optional(c, imeisvRequested, "IMEISV request", &m.IMEISVRequest, func(*struct{}, *coder) {})
}

// SecurityModeComplete is TS 24.301, 8.2.21.
type SecurityModeComplete struct {
	// IMEISV is 14 digits of the IMEI, and two of the software's version (TS 23.003, 6.2.2).
	IMEISV *string `json:"imeisv,omitempty"`
}

func (m *SecurityModeComplete) layout(c *coder) {
	optional(c, 0x23, "IMEISV", &m.IMEISV, func(v *string, c *coder) { c.digits(mobileIMEISV, v) })
}

// SecurityModeReject is TS 24.301, 8.2.22.
type SecurityModeReject struct {
	Cause Cause `json:"emmCause"`
}

func (m *SecurityModeReject) layout(c *coder) { m.Cause.layout(c) }
