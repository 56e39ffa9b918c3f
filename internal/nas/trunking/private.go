package trunking

import "slices"

// Service is a kind of call other than a group's voice call (TS 01.006, tables 1, 2 and 4).
type Service uint8

// The services. Only dispatchers ask for those from VideoPush on.
const (
	FullDuplex Service = iota
	HalfDuplex
	VideoCall
	VideoUpload
	VideoPush
	VideoPull
	VideoForward
	Listen
	BargeIn
)

var serviceNames = []string{
	"full_duplex", "half_duplex", "video_call", "video_upload", "video_push", "video_pull", "video_forward", "listen", "barge_in",
}

// ParseService is the inverse of Service.String.
func ParseService(name string) (Service, bool) {
	at := slices.Index(serviceNames, name)
	return Service(max(at, 0)), at >= 0
}

func (s Service) String() string { return nameOf(serviceNames, "service_", uint8(s)) }

// MarshalText implements encoding.TextMarshaler.
func (s Service) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// HasAudio reports whether the service carries speech.
func (s Service) HasAudio() bool { return s <= VideoCall || s == Listen || s == BargeIn }

// HasVideo reports whether it carries video.
func (s Service) HasVideo() bool { return s >= VideoCall && s <= VideoForward }

// Films reports whether the caller, or else the called party, sends video.
func (s Service) Films(caller bool) bool {
	return s == VideoCall || caller && (s == VideoUpload || s == VideoPush) || !caller && s == VideoPull
}

// Watches reports whether the caller, or else the called party, receives video.
func (s Service) Watches(caller bool) bool { return s.Films(!caller) || !caller && s == VideoForward }

// Clashes reports whether two calls of one handset need the same microphone, camera or screen.
func (s Service) Clashes(caller bool, other Service, otherCaller bool) bool {
	return s.HasAudio() && other.HasAudio() || s.Films(caller) && other.Films(otherCaller) || s.Watches(caller) && other.Watches(otherCaller)
}

// FromNetwork is set in the references that the core chooses, and clear in a UE's own.
const FromNetwork = 0x80

// Private begins each message about a private call.
type Private struct {
	Reference uint8 `json:"reference"`
}

// PrivateMessage is a message about a private call.
type PrivateMessage interface {
	Message
	Call() uint8
}

// Call returns the reference, whichever message holds it.
func (m Private) Call() uint8 { return m.Reference }

// Offer describes a private call to the core, and to the called party.
type Offer struct {
	Private
	Service   Service `json:"service"`
	Emergency bool    `json:"emergency"`
	// Modes has a bit for each AMR mode that is a candidate (TS 01.006, 6.8).
	Modes uint8 `json:"modes"`
	// VideoRate is in kbit/s.
	VideoRate uint16 `json:"videoRate"`
	// Peer is the number that was dialled, or the caller's.
	Peer string `json:"peer"`
}

// Stream is a dedicated bearer, and the media that it carries.
type Stream struct {
	Bearer uint8 `json:"bearer"`
	Media  Media `json:"media"`
}

// PrivateCallRequest asks for a call to one party.
type PrivateCallRequest struct{ Offer }

// PrivateCallSetup offers it to the called UE.
type PrivateCallSetup struct{ Offer }

// PrivateCallConfirm says that the called UE rings, and which AMR mode it chose.
type PrivateCallConfirm struct {
	Private
	Modes uint8 `json:"modes"`
	// VideoRate is zero if the UE takes the rate on offer.
	VideoRate uint16 `json:"videoRate,omitempty"`
}

// Alerting tells the caller that the other end rings, and both have their bearers.
type Alerting struct{ Private }

// PrivateCallConnect says that the called user has answered.
type PrivateCallConnect struct{ Private }

// PrivateCallAccept tells either end that media may flow.
type PrivateCallAccept struct {
	Private
	CallID   uint32  `json:"callID"`
	Priority uint8   `json:"priority"`
	Audio    *Stream `json:"audio,omitempty"`
	Video    *Stream `json:"video,omitempty"`
	// VideoRate is zero if the call has the rate that the caller offered.
	VideoRate uint16 `json:"videoRate,omitempty"`
}

// PrivateCallRelease ends or refuses a call. The core answers a UE's with its own.
type PrivateCallRelease struct {
	Private
	Cause Cause `json:"cause"`
}

// PrivateFloorRequest asks for the floor of a half-duplex call, or gives it up.
type PrivateFloorRequest struct {
	Private
	Wanted bool `json:"wanted"`
}

// PrivateFloorInform tells an end of a half-duplex call whether it may talk, or waits to.
type PrivateFloorInform struct {
	Private
	Granted bool `json:"granted"`
	Queued  bool `json:"queued"`
}

func (*PrivateCallRequest) Type() Type  { return TypePrivateCallRequest }
func (*PrivateCallSetup) Type() Type    { return TypePrivateCallSetup }
func (*PrivateCallConfirm) Type() Type  { return TypePrivateCallConfirm }
func (*Alerting) Type() Type            { return TypeAlerting }
func (*PrivateCallConnect) Type() Type  { return TypePrivateCallConnect }
func (*PrivateCallAccept) Type() Type   { return TypePrivateCallAccept }
func (*PrivateCallRelease) Type() Type  { return TypePrivateCallRelease }
func (*PrivateFloorRequest) Type() Type { return TypePrivateFloorRequest }
func (*PrivateFloorInform) Type() Type  { return TypePrivateFloorInform }

func (m *Private) layout(c *coder) { c.uint8("call reference", &m.Reference) }

func (m *Offer) layout(c *coder) {
	m.Private.layout(c)
	c.uint8("service", (*uint8)(&m.Service))
	c.flags("call attributes", &m.Emergency)
	c.uint8("AMR modes", &m.Modes)
	c.uint16("video rate", &m.VideoRate)
	c.lv("peer", func(c *coder) { c.number(&m.Peer) })
}

func (m *PrivateCallConfirm) layout(c *coder) {
	m.Private.layout(c)
	c.uint8("AMR modes", &m.Modes)
	c.videoRate(&m.VideoRate)
}

func (c *coder) videoRate(v *uint16) {
	c.tlv(ieiVideoRate, "video rate", *v != 0, func(c *coder) { c.uint16("rate", v) })
}

func (c *coder) stream(iei uint8, name string, v **Stream) {
	c.tlv(iei, name, *v != nil, func(c *coder) {
		if c.reading {
			*v = new(Stream)
		}
		c.uint8("bearer", &(*v).Bearer)
		(*v).Media.layout(c)
	})
}

func (m *PrivateCallAccept) layout(c *coder) {
	m.Private.layout(c)
	c.uint32("call ID", &m.CallID)
	c.uint8("call priority", &m.Priority)
	c.stream(ieiAudio, "audio stream", &m.Audio)
	c.stream(ieiVideo, "video stream", &m.Video)
	c.videoRate(&m.VideoRate)
}

func (m *PrivateCallRelease) layout(c *coder) {
	m.Private.layout(c)
	c.cause(&m.Cause)
}

func (m *PrivateFloorRequest) layout(c *coder) {
	m.Private.layout(c)
	c.flags("floor attributes", &m.Wanted)
}

func (m *PrivateFloorInform) layout(c *coder) {
	m.Private.layout(c)
	c.flags("floor attributes", &m.Granted, &m.Queued)
}
