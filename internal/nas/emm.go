package nas

// Values of the half-octet elements of TS 24.301, 9.9.3.
const (
	// EPSAttach is an attach type, and EPSOnly an attach result.
	EPSAttach = 1
	EPSOnly   = 1
	// EPSDetach is a UE's detach type; the other two are the network's.
	EPSDetach           = 1
	ReattachRequired    = 1
	ReattachNotRequired = 2
	// TAUpdating and PeriodicUpdating are update types.
	TAUpdating       = 0
	PeriodicUpdating = 3
)

// The value lengths of each message's optional elements of type 3.
var (
	fixedInRequest = map[uint8]int{0x13: 5, 0x17: 1, 0x19: 3, 0x52: 5, 0x55: 4, 0x5c: 2}
	fixedInAccept  = map[uint8]int{0x13: 5, 0x17: 1, 0x53: 1, 0x59: 1, 0x5a: 1}
	fixedInDetach  = map[uint8]int{0x53: 1}
	fixedInReject  = map[uint8]int{0x5b: 1}
)

// AttachRequest is TS 24.301, 8.2.4.
type AttachRequest struct {
	Type       uint8    `json:"epsAttachType"`
	KSI        uint8    `json:"nasKeySetIdentifier"`
	Identity   Identity `json:"epsMobileIdentity"`
	Capability Octets   `json:"ueNetworkCapability"`
	// ESM is an encoded PDNConnectivityRequest.
	ESM     Octets `json:"esmMessageContainer"`
	LastTAI *TAI   `json:"lastVisitedRegisteredTAI,omitempty"`
}

func (m *AttachRequest) layout(c *coder) {
	c.fixed = fixedInRequest
	c.halves("EPS attach type", &m.Type, nil, &m.KSI)
	c.lv("EPS mobile identity", m.Identity.eps)
	c.lv("UE network capability", func(c *coder) { c.rest(&m.Capability, 2, 13) })
	c.lve("ESM message container", m.ESM.container)
	optional(c, 0x52, "last visited TAI", &m.LastTAI, (*TAI).layout)
}

func (o *Octets) container(c *coder) { c.rest(o, 3, 0xffff) }

// AttachAccept is TS 24.301, 8.2.1.
type AttachAccept struct {
	Result uint8   `json:"epsAttachResult"`
	T3412  Timer   `json:"t3412Value"`
	TAIs   TAIList `json:"taiList"`
	// ESM is an encoded ActivateDefaultEPSBearerContextRequest.
	ESM   Octets `json:"esmMessageContainer"`
	GUTI  *GUTI  `json:"guti,omitempty"`
	Cause *Cause `json:"emmCause,omitempty"`
}

func (m *AttachAccept) layout(c *coder) {
	c.fixed = fixedInAccept
	c.halves("EPS attach result", &m.Result, nil, nil)
	m.T3412.layout(c)
	c.lv("TAI list", m.TAIs.layout)
	c.lve("ESM message container", m.ESM.container)
	optional(c, 0x50, "GUTI", &m.GUTI, (*GUTI).layout)
	optional(c, 0x53, "EMM cause", &m.Cause, (*Cause).layout)
}

// AttachComplete is TS 24.301, 8.2.2.
type AttachComplete struct {
	// ESM is an encoded ActivateDefaultEPSBearerContextAccept.
	ESM Octets `json:"esmMessageContainer"`
}

func (m *AttachComplete) layout(c *coder) { c.lve("ESM message container", m.ESM.container) }

// AttachReject is TS 24.301, 8.2.3.
type AttachReject struct {
	Cause Cause `json:"emmCause"`
	// ESM is an encoded PDNConnectivityReject.
	ESM *Octets `json:"esmMessageContainer,omitempty"`
}

func (m *AttachReject) layout(c *coder) {
	m.Cause.layout(c)
	optional(c, 0x78, "ESM message container", &m.ESM, (*Octets).container)
}

// DetachRequest is the UE's (TS 24.301, 8.2.11.1).
type DetachRequest struct {
	Type      uint8    `json:"detachType"`
	SwitchOff bool     `json:"switchOff"`
	KSI       uint8    `json:"nasKeySetIdentifier"`
	Identity  Identity `json:"epsMobileIdentity"`
}

func (m *DetachRequest) layout(c *coder) {
	c.halves("detach type", &m.Type, &m.SwitchOff, &m.KSI)
	c.lv("EPS mobile identity", m.Identity.eps)
}

// NetworkDetachRequest is the network's DETACH REQUEST (TS 24.301, 8.2.11.2).
type NetworkDetachRequest struct {
	Type  uint8  `json:"detachType"`
	Cause *Cause `json:"emmCause,omitempty"`
}

func (m *NetworkDetachRequest) layout(c *coder) {
	c.fixed = fixedInDetach
	c.halves("detach type", &m.Type, nil, nil)
	optional(c, 0x53, "EMM cause", &m.Cause, (*Cause).layout)
}

// DetachAccept is TS 24.301, 8.2.10, in either direction.
type DetachAccept struct{}

func (*DetachAccept) layout(*coder) {}

// TrackingAreaUpdateRequest is TS 24.301, 8.2.29.
type TrackingAreaUpdateRequest struct {
	Type uint8 `json:"epsUpdateType"`
	// Active asks for the radio bearers too.
	Active  bool  `json:"activeFlag"`
	KSI     uint8 `json:"nasKeySetIdentifier"`
	OldGUTI GUTI  `json:"oldGUTI"`
	LastTAI *TAI  `json:"lastVisitedRegisteredTAI,omitempty"`
}

func (m *TrackingAreaUpdateRequest) layout(c *coder) {
	c.fixed = fixedInRequest
	c.halves("EPS update type", &m.Type, &m.Active, &m.KSI)
	c.lv("old GUTI", m.OldGUTI.layout)
	optional(c, 0x52, "last visited TAI", &m.LastTAI, (*TAI).layout)
}

// TrackingAreaUpdateAccept is TS 24.301, 8.2.26.
type TrackingAreaUpdateAccept struct {
	Result uint8    `json:"epsUpdateResult"`
	T3412  *Timer   `json:"t3412Value,omitempty"`
	GUTI   *GUTI    `json:"guti,omitempty"`
	TAIs   *TAIList `json:"taiList,omitempty"`
}

func (m *TrackingAreaUpdateAccept) layout(c *coder) {
	c.fixed = fixedInAccept
	c.halves("EPS update result", &m.Result, nil, nil)
	optional(c, 0x5a, "T3412 value", &m.T3412, (*Timer).layout)
	optional(c, 0x50, "GUTI", &m.GUTI, (*GUTI).layout)
	optional(c, 0x54, "TAI list", &m.TAIs, (*TAIList).layout)
}

// TrackingAreaUpdateComplete answers an accept that gave a new GUTI (TS 24.301, 8.2.27).
type TrackingAreaUpdateComplete struct{}

func (*TrackingAreaUpdateComplete) layout(*coder) {}

// TrackingAreaUpdateReject is TS 24.301, 8.2.28.
type TrackingAreaUpdateReject struct {
	Cause Cause `json:"emmCause"`
}

func (m *TrackingAreaUpdateReject) layout(c *coder) { m.Cause.layout(c) }

// ServiceRequest is TS 24.301, 8.2.25. Context.ServiceRequest makes a valid one.
type ServiceRequest struct {
	KSI uint8 `json:"ksi"`
	// Sequence is the five low bits of the NAS COUNT.
	Sequence uint8  `json:"sequenceNumber"`
	ShortMAC Octets `json:"shortMAC"`
}

func (m *ServiceRequest) layout(c *coder) {
	o := m.KSI<<5 | m.Sequence&31
	if octet(c, "KSI and sequence number", &o); c.reading {
		m.KSI, m.Sequence = o>>5, o&31
	}
	c.rest(&m.ShortMAC, 2, 2)
}

// ServiceReject is TS 24.301, 8.2.24.
type ServiceReject struct {
	Cause Cause `json:"emmCause"`
}

func (m *ServiceReject) layout(c *coder) {
	c.fixed = fixedInReject
	m.Cause.layout(c)
}

// EMMStatus is TS 24.301, 8.2.14.
type EMMStatus struct {
	Cause Cause `json:"emmCause"`
}

func (m *EMMStatus) layout(c *coder) { m.Cause.layout(c) }
