package trunking

import "strconv"

// Cause is why a request failed, or why a call or a turn to talk ended.
type Cause uint8

// The causes. A receiver treats any other value as a failure without a reason.
const (
	CauseNormal        Cause = 1
	CauseIdle          Cause = 2
	CausePreempted     Cause = 3
	CauseTalkLimit     Cause = 4
	CauseNoSpeech      Cause = 5
	CauseQueueFull     Cause = 6
	CauseUnknownGroup  Cause = 16
	CauseNotMember     Cause = 17
	CauseNotRegistered Cause = 18
	CauseInvalid       Cause = 19
	CauseNoGroupBearer Cause = 32
	CauseNoBearer      Cause = 33
	CauseUnreachable   Cause = 34
)

var causeNames = [...]string{
	CauseNormal:        "normal",
	CauseIdle:          "idle_timeout",
	CausePreempted:     "preempted",
	CauseTalkLimit:     "talk_limit",
	CauseNoSpeech:      "no_speech",
	CauseQueueFull:     "queue_full",
	CauseUnknownGroup:  "unknown_group",
	CauseNotMember:     "not_a_member",
	CauseNotRegistered: "not_registered",
	CauseInvalid:       "invalid_request",
	CauseNoGroupBearer: "no_group_bearer",
	CauseNoBearer:      "no_talker_bearer",
	CauseUnreachable:   "unreachable",
}

// String returns the name that events use, such as "talk_limit".
func (c Cause) String() string {
	if int(c) < len(causeNames) && causeNames[c] != "" {
		return causeNames[c]
	}
	return "cause_" + strconv.Itoa(int(c))
}

// MarshalText implements encoding.TextMarshaler.
func (c Cause) MarshalText() ([]byte, error) { return []byte(c.String()), nil }
