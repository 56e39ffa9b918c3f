package node

import (
	"time"

	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
)

// Clip is what a terminal sends in place of the built-in samples.
type Clip struct {
	// Audio and Video are the contents of an AMR and an H.264 file, or empty.
	Audio, Video string
	// FrameRate is that of Video, and VideoRate the kbit/s that a bearer needs for it.
	FrameRate int
	VideoRate uint16
}

// Call makes a UE or a dispatcher call a number, and hang up after Hold.
type Call struct {
	To string
	// Group is set if To is a group's number.
	Group     bool
	Service   trunking.Service
	Emergency bool
	// Source is the user whose video is forwarded.
	Source string
	Hold   time.Duration
	Clip   Clip
}

// CallEmergency presses a UE's emergency key, which tries its emergency numbers in turn.
type CallEmergency struct{ Hold time.Duration }

// HangUp ends a terminal's private calls, or else the call of a Group.
type HangUp struct{ Group ident.GroupID }

// PrivateKey presses or releases the key in a half-duplex private call.
type PrivateKey struct{ Down bool }

// LoadCamera gives a UE the clip for the next video that is pulled from it.
type LoadCamera struct{ Clip Clip }

// SendText sends a text or a status.
type SendText struct {
	To string
	// Group is set if To is a group's number.
	Group bool
	Body  string
	// Coding is the text coding scheme of TS 01.006, appendix 1, 4.2.
	Coding   uint8
	Stamped  bool
	IsStatus bool
	Status   uint16
}

// ReadTexts reads the texts that a terminal has received, and so sends their receipts.
type ReadTexts struct{}

// Register starts or ends a terminal's trunking registration.
type Register struct{ On bool }

// Order is a dispatcher's command about a user or a group.
type Order struct {
	// Action is "stun", "kill", "revive", "release", "join" or "leave".
	Action string
	Target string
	// Group is the one that Target joins or leaves.
	Group ident.GroupID
}

// Subscribe makes a dispatcher follow a topic, for Hold unless that is zero.
type Subscribe struct {
	// Topic is "membership", "registration" or "calls".
	Topic string
	// Target is a user's or a group's number, or empty for all in the dispatcher's scope.
	Target string
	Hold   time.Duration
}

// ClearAlarms empties an eNB's alarm history.
type ClearAlarms struct{}

func (Call) command()          {}
func (CallEmergency) command() {}
func (HangUp) command()        {}
func (PrivateKey) command()    {}
func (LoadCamera) command()    {}
func (SendText) command()      {}
func (ReadTexts) command()     {}
func (Register) command()      {}
func (Order) command()         {}
func (Subscribe) command()     {}
func (ClearAlarms) command()   {}
