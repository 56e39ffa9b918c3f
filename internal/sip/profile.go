package sip

import "trunklab/internal/nas/trunking"

// The project-defined header fields.
const (
	CauseField   = "Trunk-Cause"
	ServiceField = "Trunk-Service"
	// FlagsField lists "emergency", "broadcast", "barge_in" and "video".
	FlagsField   = "Trunk-Flags"
	RateField    = "Trunk-Video-Rate"
	SourceField  = "Trunk-Source"
	FloorField   = "Trunk-Floor"
	TalkerField  = "Trunk-Talker"
	PlaceField   = "Trunk-Position"
	CommandField = "Trunk-Command"
	GroupField   = "Trunk-Group"
	StatusField  = "Trunk-Status"
)

// GroupService is the ServiceField of a group's call. The others are those of trunking.Service.
const GroupService = "group_call"

// The values of FloorField: two from a dispatcher, and the rest from the core.
const (
	FloorRequest = "request"
	FloorRelease = "release"
	FloorGranted = "granted"
	FloorQueued  = "queued"
	FloorDenied  = "denied"
	FloorRevoked = "revoked"
	FloorTaken   = "taken"
	FloorIdle    = "idle"
)

// The media types of bodies.
const (
	SDSType  = "application/vnd.trunklab.sds"
	TextType = "text/plain"
)

// EventPrefix and a topic make the name of an event package (RFC 6665).
const EventPrefix = "trunk-"

// Refuse answers a request with the status nearest to a cause, and the cause itself.
func (r *Request) Refuse(cause trunking.Cause) {
	status := 480
	switch cause {
	case trunking.CauseBusy:
		status = 486
	case trunking.CauseUnknownNumber, trunking.CauseUnknownGroup:
		status = 404
	case trunking.CauseInvalid:
		status = 400
	case trunking.CauseNoMedia, trunking.CauseNotCapable:
		status = 488
	case trunking.CauseNoBearer, trunking.CauseNoGroupBearer:
		status = 503
	case trunking.CauseBarred, trunking.CauseOrganisation, trunking.CauseOutOfScope, trunking.CauseOutOfArea, trunking.CauseNotMember, trunking.CauseKilled:
		status = 403
	default:
	}
	r.Respond(status, Fields(CauseField, cause.String()))
}

// Cause returns why a message refuses or ends something.
func (m *Message) Cause() trunking.Cause {
	otherwise := trunking.CauseUnreachable
	switch m.Status {
	case 0:
		otherwise = trunking.CauseNormal
	case 408:
		otherwise = trunking.CauseNoAnswer
	case 486, 600, 603:
		otherwise = trunking.CauseBusy
	case 488, 606:
		otherwise = trunking.CauseNoMedia
	}
	return trunking.ParseCause(m.Token(CauseField), otherwise)
}
