package trunking

import (
	"slices"
	"strconv"
)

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

	CauseBusy          Cause = 7
	CauseNoAnswer      Cause = 8
	CauseForced        Cause = 9
	CauseBroadcast     Cause = 10
	CauseUnknownNumber Cause = 20
	CauseBarred        Cause = 21
	CauseOrganisation  Cause = 22
	CauseOutOfArea     Cause = 23
	CauseOutOfScope    Cause = 24
	CauseStunned       Cause = 25
	CauseKilled        Cause = 26
	CauseNoCall        Cause = 27
	CauseListenOnly    Cause = 28
	CauseNotCapable    Cause = 29
	CauseNoMedia       Cause = 35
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
	CauseBusy:          "busy",
	CauseNoAnswer:      "no_answer",
	CauseForced:        "forced_release",
	CauseBroadcast:     "broadcast",
	CauseUnknownNumber: "unknown_number",
	CauseBarred:        "barred",
	CauseOrganisation:  "other_organisation",
	CauseOutOfArea:     "out_of_area",
	CauseOutOfScope:    "out_of_scope",
	CauseStunned:       "stunned",
	CauseKilled:        "killed",
	CauseNoCall:        "no_call",
	CauseListenOnly:    "listen_only",
	CauseNotCapable:    "not_capable",
	CauseNoMedia:       "incompatible_media",
}

// String returns the name that events use, such as "talk_limit".
func (c Cause) String() string { return nameOf(causeNames[:], "cause_", uint8(c)) }

// ParseCause is the inverse of Cause.String. Any other name gives otherwise.
func ParseCause(name string, otherwise Cause) Cause {
	if at := slices.Index(causeNames[:], name); at > 0 {
		return Cause(at)
	}
	return otherwise
}

func nameOf(names []string, prefix string, v uint8) string {
	if int(v) < len(names) && names[v] != "" {
		return names[v]
	}
	return prefix + strconv.Itoa(int(v))
}

// MarshalText implements encoding.TextMarshaler.
func (c Cause) MarshalText() ([]byte, error) { return []byte(c.String()), nil }
