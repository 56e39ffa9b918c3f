package trunking

import (
	"encoding/hex"
	"net/netip"

	"trunklab/internal/ident"
)

// The identifiers of the optional elements.
const (
	ieiTalker    = 0x21
	ieiLastFrame = 0x22
	ieiModes     = 0x23
	ieiStanding  = 0x24
	ieiEmergency = 0x25
	ieiAudio     = 0x26
	ieiVideo     = 0x27
	ieiVideoRate = 0x28
	ieiLacks     = 0x29
	ieiGroupKeys = 0x71
)

// GroupsPerAccept is the most groups in one RegisterAccept. It keeps the message
// far below PDCP's limit of 8188 octets (TS 36.323, 4.3.1).
const GroupsPerAccept = 200

// RegisterRequest registers a UE for trunking, and asks for its groups.
type RegisterRequest struct {
	// FirstGroup is how many of its groups the UE has been told so far.
	FirstGroup uint32 `json:"firstGroup"`
	// Modes has a bit for each AMR mode that the UE supports; zero stands for all.
	Modes uint8 `json:"modes,omitempty"`
	Lacks
	// VideoRate is the most kbit/s of video that the UE supports; zero stands for any.
	VideoRate uint16 `json:"videoRate,omitempty"`
}

// Lacks are the optional capabilities that a UE does not have (TS 01.006, table 36).
type Lacks struct {
	NoVideo      bool `json:"noVideo,omitempty"`
	NoHalfDuplex bool `json:"noHalfDuplex,omitempty"`
}

// Prevents reports whether the UE cannot take part in a service.
func (l Lacks) Prevents(s Service) bool {
	return l.NoVideo && s.HasVideo() || l.NoHalfDuplex && s == HalfDuplex
}

// RegisterAccept gives a UE its number and a run of its groups.
type RegisterAccept struct {
	Number string `json:"number"`
	// Period is the seconds until the UE registers again; 0 is never.
	Period      uint16          `json:"period"`
	TotalGroups uint32          `json:"totalGroups"`
	FirstGroup  uint32          `json:"firstGroup"`
	Groups      []ident.GroupID `json:"groups"`
	// Keys has an entry for each of those groups whose calls are ciphered.
	Keys     []GroupKey `json:"keys,omitempty"`
	Standing Standing   `json:"standing,omitempty"`
	// Emergency has the numbers that the emergency key tries in turn (TS 01.006, 9.1.5).
	Emergency []string `json:"emergencyNumbers,omitempty"`
}

// GroupKey is the key from which a group's call keys are derived.
type GroupKey struct {
	Group ident.GroupID `json:"group"`
	// Version is the groupSecurityVer of the calls that use the key.
	Version uint8 `json:"version"`
	Key     Key   `json:"key"`
}

// Key is 128 bits, which JSON shows in hex.
type Key [16]byte

// MarshalText implements encoding.TextMarshaler.
func (k Key) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, k[:]), nil }

// RegisterReject refuses a registration.
type RegisterReject struct {
	Cause Cause `json:"cause"`
}

// Press names one press of a UE's key. Every message about that press carries
// it, so that a late or repeated one is never taken for part of the next.
type Press struct {
	Group     ident.GroupID `json:"group"`
	Reference uint8         `json:"reference"`
}

// Request is the body of CallRequest and FloorRequest.
type Request struct {
	Press
	Emergency bool `json:"emergency"`
	// Broadcast asks for a call in which nobody else may talk.
	Broadcast bool `json:"broadcast,omitempty"`
	// VideoRate, in kbit/s, is zero unless the talker also sends video.
	VideoRate uint16 `json:"videoRate,omitempty"`
}

// The codecs, in the RTP formats of RFC 4867 and RFC 6184.
const (
	CodecAMR  = 1
	CodecH264 = 2
)

// Media says where speech or video goes and how it is coded (TS 01.006, 6.1).
type Media struct {
	Address     netip.AddrPort `json:"address"`
	Codec       uint8          `json:"codec"`
	PayloadType uint8          `json:"payloadType"`
	// Modes has the bit of the AMR mode to send in; zero stands for 12.2 kbit/s.
	Modes uint8 `json:"modes,omitempty"`
	// OverPDCP leaves out the IP and UDP headers on the air (TS 01.006, 6.7).
	OverPDCP bool `json:"overPDCP,omitempty"`
}

// Grant is the body of CallAccept and FloorGrant.
type Grant struct {
	Press
	CallID   uint32 `json:"callID"`
	Priority uint8  `json:"priority"`
	// Bearer is the EPS bearer that was set up for this turn to talk.
	Bearer uint8 `json:"bearer"`
	// Media holds the unicast address that the talker sends to.
	Media Media `json:"media"`
	// Video is set when the talker may also send video.
	Video *Stream `json:"video,omitempty"`
}

// Refusal is the body of CallReject, FloorDeny and FloorRevoke.
type Refusal struct {
	Press
	Cause Cause `json:"cause"`
}

// CallRequest asks for a group call and its floor.
type CallRequest struct{ Request }

// CallAccept says that the call is set up and the user may talk.
type CallAccept struct{ Grant }

// CallReject says that the call cannot be set up.
type CallReject struct{ Refusal }

// SetupIndication describes a call to its listeners.
type SetupIndication struct {
	Group    ident.GroupID `json:"group"`
	CallID   uint32        `json:"callID"`
	Priority uint8         `json:"priority"`
	// Media holds the multicast address that listeners receive on.
	Media  Media  `json:"media"`
	Caller string `json:"caller"`
}

// CallRelease tells the listeners that a call is over.
type CallRelease struct {
	Group  ident.GroupID `json:"group"`
	CallID uint32        `json:"callID"`
	Cause  Cause         `json:"cause"`
}

// CallJoin asks for a call in progress to be brought to the UE's cell.
type CallJoin struct {
	Group ident.GroupID `json:"group"`
}

// FloorRequest asks for the floor of a call in progress.
type FloorRequest struct{ Request }

// FloorGrant says that the user may talk.
type FloorGrant struct{ Grant }

// FloorQueued says that the request waits its turn.
type FloorQueued struct {
	Press
	// Position is 1 for the next to talk.
	Position uint16 `json:"position"`
}

// FloorDeny says that the request will not be granted.
type FloorDeny struct{ Refusal }

// FloorRelease gives up the floor, or the request for it.
type FloorRelease struct {
	Press
	// LastFrame is the RTP sequence number of the last frame sent, if any was.
	LastFrame *uint16 `json:"lastFrame,omitempty"`
}

// FloorReleaseAck answers FloorRelease.
type FloorReleaseAck struct{ Press }

// FloorRevoke takes the floor from the talker.
type FloorRevoke struct{ Refusal }

// FloorInform tells the listeners who is talking.
type FloorInform struct {
	Group  ident.GroupID `json:"group"`
	CallID uint32        `json:"callID"`
	// Talker is empty when the floor is free.
	Talker string `json:"talker,omitempty"`
}

func (*RegisterRequest) Type() Type { return TypeRegisterRequest }
func (*RegisterAccept) Type() Type  { return TypeRegisterAccept }
func (*RegisterReject) Type() Type  { return TypeRegisterReject }
func (*CallRequest) Type() Type     { return TypeCallRequest }
func (*CallAccept) Type() Type      { return TypeCallAccept }
func (*CallReject) Type() Type      { return TypeCallReject }
func (*SetupIndication) Type() Type { return TypeSetupIndication }
func (*CallRelease) Type() Type     { return TypeCallRelease }
func (*CallJoin) Type() Type        { return TypeCallJoin }
func (*FloorRequest) Type() Type    { return TypeFloorRequest }
func (*FloorGrant) Type() Type      { return TypeFloorGrant }
func (*FloorQueued) Type() Type     { return TypeFloorQueued }
func (*FloorDeny) Type() Type       { return TypeFloorDeny }
func (*FloorRelease) Type() Type    { return TypeFloorRelease }
func (*FloorReleaseAck) Type() Type { return TypeFloorReleaseAck }
func (*FloorRevoke) Type() Type     { return TypeFloorRevoke }
func (*FloorInform) Type() Type     { return TypeFloorInform }

func (m *RegisterRequest) layout(c *coder) {
	c.uint32("first group", &m.FirstGroup)
	c.tlv(ieiModes, "audio capability", m.Modes != 0, func(c *coder) { c.uint8("AMR modes", &m.Modes) })
	c.tlv(ieiLacks, "trunking capability", m.Lacks != Lacks{}, func(c *coder) { c.flags("missing capabilities", &m.NoVideo, &m.NoHalfDuplex) })
	c.videoRate(&m.VideoRate)
}

func (m *RegisterAccept) layout(c *coder) {
	c.lv("user number", func(c *coder) { c.number(&m.Number) })
	c.uint16("period", &m.Period)
	c.uint32("total groups", &m.TotalGroups)
	c.uint32("first group", &m.FirstGroup)
	c.groupList(&m.Groups)
	c.groupKeys(&m.Keys)
	c.tlv(ieiStanding, "standing", m.Standing != Unstated, func(c *coder) { c.uint8("standing", (*uint8)(&m.Standing)) })
	c.numbers(ieiEmergency, "emergency numbers", &m.Emergency)
}

func (m *RegisterReject) layout(c *coder) { c.cause(&m.Cause) }

func (m *Press) layout(c *coder) {
	c.group(&m.Group)
	c.uint8("press reference", &m.Reference)
}

func (m *Request) layout(c *coder) {
	m.Press.layout(c)
	c.flags("request attributes", &m.Emergency, &m.Broadcast)
	c.videoRate(&m.VideoRate)
}

func (m *Media) layout(c *coder) {
	c.lv("media address", func(c *coder) { c.address(&m.Address) })
	c.lv("audio description", func(c *coder) {
		c.uint8("codec", &m.Codec)
		c.uint8("payload type", &m.PayloadType)
		if c.reading && len(c.buf) > 0 || m.Modes != 0 || m.OverPDCP {
			c.uint8("AMR modes", &m.Modes)
			c.flags("media attributes", &m.OverPDCP)
		}
	})
}

func (m *Grant) layout(c *coder) {
	m.Press.layout(c)
	c.uint32("call ID", &m.CallID)
	c.uint8("call priority", &m.Priority)
	c.uint8("bearer", &m.Bearer)
	m.Media.layout(c)
	c.stream(ieiVideo, "video stream", &m.Video)
}

func (m *Refusal) layout(c *coder) {
	m.Press.layout(c)
	c.cause(&m.Cause)
}

func (m *SetupIndication) layout(c *coder) {
	c.group(&m.Group)
	c.uint32("call ID", &m.CallID)
	c.uint8("call priority", &m.Priority)
	m.Media.layout(c)
	c.lv("caller", func(c *coder) { c.number(&m.Caller) })
}

func (m *CallRelease) layout(c *coder) {
	c.group(&m.Group)
	c.uint32("call ID", &m.CallID)
	c.cause(&m.Cause)
}

func (m *CallJoin) layout(c *coder) { c.group(&m.Group) }

func (m *FloorQueued) layout(c *coder) {
	m.Press.layout(c)
	c.uint16("queue position", &m.Position)
}

func (m *FloorRelease) layout(c *coder) {
	m.Press.layout(c)
	c.tlv(ieiLastFrame, "last frame", m.LastFrame != nil, func(c *coder) {
		if c.reading {
			m.LastFrame = new(uint16)
		}
		c.uint16("sequence number", m.LastFrame)
	})
}

func (m *FloorInform) layout(c *coder) {
	c.group(&m.Group)
	c.uint32("call ID", &m.CallID)
	c.tlv(ieiTalker, "talker", m.Talker != "", func(c *coder) { c.number(&m.Talker) })
}
