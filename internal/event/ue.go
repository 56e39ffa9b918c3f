package event

import "trunklab/internal/ident"

// CellSelected reports that a UE camps on a cell and has its system information.
type CellSelected struct {
	// CellID is the 28-bit identity from SIB1.
	CellID  uint32 `json:"cell_id"`
	PCI     int    `json:"pci"`
	RSRPdBm int    `json:"rsrp_dbm"`
}

// CellLost reports that a UE has no serving cell any more.
type CellLost struct {
	Cause string `json:"cause"`
}

// Preamble reports a random-access preamble, as it is sent.
type Preamble struct {
	Index   int `json:"index"`
	Attempt int `json:"attempt"`
}

// RRCState reports that a UE entered or left RRC_CONNECTED.
type RRCState struct {
	Connected bool   `json:"connected"`
	Cause     string `json:"cause,omitempty"`
}

// Attached reports that a UE completed its EPS attach.
type Attached struct {
	Address string `json:"address"`
}

// Detached reports that an attached UE is no longer so.
type Detached struct {
	Cause string `json:"cause"`
}

// AttachFailed reports why a UE cannot attach.
type AttachFailed struct {
	// Cause is "no_cell", "plmn", "key", "not_subscribed", "no_access" or "rejected".
	Cause string `json:"cause"`
	// Detail is a sentence with what was seen and what to change.
	Detail string `json:"detail"`
}

// Registered reports that a UE completed its trunking registration.
type Registered struct {
	Number string `json:"number"`
}

// KeyPressed reports a press of the push-to-talk key.
type KeyPressed struct {
	Group ident.GroupID `json:"group"`
}

// KeyReleased reports its release.
type KeyReleased struct {
	Group ident.GroupID `json:"group"`
}

// FloorGranted reports that a UE received permission to talk.
type FloorGranted struct {
	Group ident.GroupID `json:"group"`
	// Setup is set when it came in CALL ACCEPT rather than FLOOR GRANT.
	Setup bool `json:"setup"`
}

// FloorQueued reports that a UE's request waits its turn.
type FloorQueued struct {
	Group    ident.GroupID `json:"group"`
	Position int           `json:"position"`
}

// FloorDenied reports that a key press will not lead to the floor.
type FloorDenied struct {
	Group ident.GroupID `json:"group"`
	Cause string        `json:"cause"`
}

// FloorRevoked reports that the network took the floor from a UE.
type FloorRevoked struct {
	Group ident.GroupID `json:"group"`
	Cause string        `json:"cause"`
}

// CallJoined reports that a UE can now hear a group.
type CallJoined struct {
	Group ident.GroupID `json:"group"`
}

// CallLeft reports that it no longer can.
type CallLeft struct {
	Group ident.GroupID `json:"group"`
	Cause string        `json:"cause"`
}

// FloorInformed reports that a UE learnt of a change of talker.
type FloorInformed struct {
	Group ident.GroupID `json:"group"`
	// Talker is a user number, or empty when the floor is free.
	Talker string `json:"talker"`
}

// VoiceSent reports a speech frame leaving the talker's codec.
type VoiceSent struct {
	Group ident.GroupID `json:"group"`
	SSRC  uint32        `json:"ssrc"`
	Seq   uint16        `json:"seq"`
}

// VoiceReceived reports another user's speech frame reaching a listener's codec.
type VoiceReceived struct {
	Group ident.GroupID `json:"group"`
	SSRC  uint32        `json:"ssrc"`
	Seq   uint16        `json:"seq"`
}

func (CellSelected) Kind() string  { return "cell_selected" }
func (CellLost) Kind() string      { return "cell_lost" }
func (Preamble) Kind() string      { return "preamble" }
func (RRCState) Kind() string      { return "rrc_state" }
func (Attached) Kind() string      { return "attached" }
func (Detached) Kind() string      { return "detached" }
func (AttachFailed) Kind() string  { return "attach_failed" }
func (Registered) Kind() string    { return "registered" }
func (KeyPressed) Kind() string    { return "key_pressed" }
func (KeyReleased) Kind() string   { return "key_released" }
func (FloorGranted) Kind() string  { return "floor_granted" }
func (FloorQueued) Kind() string   { return "floor_queued" }
func (FloorDenied) Kind() string   { return "floor_denied" }
func (FloorRevoked) Kind() string  { return "floor_revoked" }
func (CallJoined) Kind() string    { return "call_joined" }
func (CallLeft) Kind() string      { return "call_left" }
func (FloorInformed) Kind() string { return "floor_informed" }
func (VoiceSent) Kind() string     { return "voice_sent" }
func (VoiceReceived) Kind() string { return "voice_received" }
