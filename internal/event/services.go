package event

import "trunklab/internal/ident"

// The states in a PrivateCall and a Session.
const (
	Dialling  = "dialling"
	Alerting  = "alerting"
	Connected = "connected"
	Ended     = "ended"
)

// PrivateCall reports the progress of a call at a UE or a dispatcher.
type PrivateCall struct {
	// Service is such as "full_duplex" or "video_pull".
	Service string `json:"service"`
	Peer    string `json:"peer"`
	Caller  bool   `json:"caller"`
	// State is Dialling, Alerting, Connected or Ended. A call that is never connected ends with Refused instead.
	State string `json:"state"`
	// AMRRate, in bit/s, comes with Connected, and Cause with Ended.
	AMRRate int    `json:"amr_rate,omitempty"`
	Cause   string `json:"cause,omitempty"`
}

// PrivateFloor reports that a terminal may, may no longer, or waits to talk in a half-duplex call.
type PrivateFloor struct {
	Granted bool `json:"granted"`
	Queued  bool `json:"queued,omitempty"`
}

// Session reports the progress at a PDS of any call but a group's voice call.
type Session struct {
	CallID  uint32 `json:"call_id"`
	Service string `json:"service"`
	Caller  string `json:"caller"`
	// Called is a full number, unless the one that was dialled is unknown.
	Called   string `json:"called"`
	Priority int    `json:"priority"`
	// State is Dialling, Connected or Ended.
	State string `json:"state"`
	Cause string `json:"cause,omitempty"`
	// Rejected is set when the call ends unconnected, and not by its caller's wish.
	Rejected bool `json:"rejected,omitempty"`
}

// Refused reports that something that a terminal's user asked for did not happen.
type Refused struct {
	Service string `json:"service"`
	Peer    string `json:"peer,omitempty"`
	Cause   string `json:"cause"`
}

// TextReceived reports a short message at its receiver.
type TextReceived struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Body   string `json:"body"`
	Coding string `json:"coding"`
	Stamp  string `json:"stamp,omitempty"`
}

// StatusReceived reports a pre-coded status at its receiver.
type StatusReceived struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Status uint16 `json:"status"`
}

// TextConfirmed reports an acknowledgement or, with Read, a receipt at the sender.
type TextConfirmed struct {
	Peer string `json:"peer"`
	Read bool   `json:"read"`
}

// Standing reports a UE's stored standing when it changes, and at power-on if it is disabled.
type Standing struct {
	// State is "enabled", "stunned" or "killed".
	State string `json:"state"`
}

// Provisioned reports what a registration told a UE, if that is new.
type Provisioned struct {
	Groups    []ident.GroupID `json:"groups"`
	Emergency []string        `json:"emergency_numbers,omitempty"`
}

// Deregistered reports that a terminal's trunking registration ended, and not by a detach.
type Deregistered struct {
	Cause string `json:"cause"`
}

// DispatcherBound reports that a PDS gained or lost a dispatcher's registration.
type DispatcherBound struct {
	Number     string `json:"number"`
	Registered bool   `json:"registered"`
}

// Ordered reports that a PDS accepted a dispatcher's command.
type Ordered struct {
	By     string        `json:"by"`
	Action string        `json:"action"`
	Target string        `json:"target"`
	Group  ident.GroupID `json:"group,omitempty"`
}

// Notified reports one line of a notification at a dispatcher.
type Notified struct {
	Topic   string `json:"topic"`
	Subject string `json:"subject"`
	// State is "none" when the subject has no state any more.
	State string `json:"state"`
}

// VideoSent reports a picture leaving a camera.
type VideoSent struct {
	SSRC  uint32 `json:"ssrc"`
	Bytes int    `json:"bytes"`
}

// VideoReceived reports a picture of which every packet arrived.
type VideoReceived struct {
	Group ident.GroupID `json:"group,omitempty"`
	SSRC  uint32        `json:"ssrc"`
}

// Recorded holds an RTP packet that reached a terminal which records.
type Recorded struct {
	Video bool  `json:"video"`
	RTP   Bytes `json:"rtp"`
}

// AlarmsCleared reports that an eNB's alarm history was emptied.
type AlarmsCleared struct{}

// Configured has all that a configure step can set of an eNB, after one has, in that step's terms.
type Configured struct {
	Name       string            `json:"name"`
	TAC        uint16            `json:"tac"`
	Inactivity string            `json:"inactivity"`
	Timers     map[string]string `json:"timers"`
}

// Congestion reports that a cell began to refuse or pre-empt guaranteed bit rates, or has room again.
type Congestion struct {
	Cell   string `json:"cell"`
	Active bool   `json:"active"`
}

func (PrivateCall) Kind() string     { return "private_call" }
func (PrivateFloor) Kind() string    { return "private_floor" }
func (Session) Kind() string         { return "session" }
func (Refused) Kind() string         { return "refused" }
func (TextReceived) Kind() string    { return "text_received" }
func (StatusReceived) Kind() string  { return "status_received" }
func (TextConfirmed) Kind() string   { return "text_confirmed" }
func (Standing) Kind() string        { return "standing" }
func (Provisioned) Kind() string     { return "provisioned" }
func (Deregistered) Kind() string    { return "deregistered" }
func (DispatcherBound) Kind() string { return "dispatcher_bound" }
func (Ordered) Kind() string         { return "ordered" }
func (Notified) Kind() string        { return "notified" }
func (VideoSent) Kind() string       { return "video_sent" }
func (VideoReceived) Kind() string   { return "video_received" }
func (Recorded) Kind() string        { return "recorded" }
func (AlarmsCleared) Kind() string   { return "alarms_cleared" }
func (Configured) Kind() string      { return "configured" }
func (Congestion) Kind() string      { return "congestion" }
