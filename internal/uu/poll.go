package uu

import (
	"fmt"
	"strconv"

	"trunklab/internal/ident"
	"trunklab/internal/rrc"
)

// Without direct set-up, T1AP needs to know which cells have listeners, and the
// air interface has no means to tell. This poll is project-defined.
//
// A paging record with G-RNTI 0 asks a group's members to answer, and one whose
// priority is 0 too says that one has. An idle UE answers with a connection request
// that the cell rejects; a connected one with a measurement report.
const (
	PollRNTI     = 0
	PollAnswered = 0
	pollCause    = rrc.EstablishmentCauseSpare1
	// PollMeasID is the measId of a connected UE's answer.
	PollMeasID = 32
)

// PollAnswer returns an idle UE's answer.
func PollAnswer(id ident.GroupID) *rrc.RRCConnectionRequestIEs {
	n, _ := strconv.ParseUint(string(id), 10, 64)
	return &rrc.RRCConnectionRequestIEs{
		UEIdentity: rrc.InitialUEIdentity{RandomValue: new(rrc.Bits40(n))}, EstablishmentCause: pollCause, IsTrunkingUser: 1,
	}
}

// PolledGroup returns the group that a request answers for, if it is an answer.
func PolledGroup(r *rrc.RRCConnectionRequestIEs) (ident.GroupID, bool) {
	if r.EstablishmentCause != pollCause || r.UEIdentity.RandomValue == nil {
		return "", false
	}
	return ident.GroupID(fmt.Sprintf("%0*d", ident.GroupIDDigits, uint64(*r.UEIdentity.RandomValue))), true
}
