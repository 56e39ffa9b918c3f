// Package sap is the service access point between the two halves of a UE: the
// access stratum (RRC and below) and the non-access stratum with the
// applications above it. Either half may call the other from within a call.
package sap

import (
	"trunklab/internal/ident"
	"trunklab/internal/security"
)

// Cause is why a connection is wanted (TS 36.331, EstablishmentCause).
type Cause uint8

// The establishment causes, in the standard's order.
const (
	Emergency Cause = iota
	HighPriority
	Paged
	Signalling
	Data
)

// Cell is what the non-access stratum learns of the serving cell.
type Cell struct {
	PLMN ident.PLMN
	TAC  uint16
	// Island is zero, or tells apart the eNBs that are in fail-soft and so their own core.
	Island uint32
}

// Access is the access stratum, as the non-access stratum sees it.
type Access interface {
	// SetIdentity sets the S-TMSI used in paging and connection requests; nil for none.
	SetIdentity(id *ident.STMSI)
	// Connect sets up an RRC connection and sends the initial NAS message.
	// Upper.Connected or Upper.Released follows. It needs a cell and RRC_IDLE.
	Connect(cause Cause, pdu []byte)
	// SendNAS sends a NAS message on the connection.
	SendNAS(pdu []byte)
	// SetKey gives the KeNB that the next security mode command will use.
	SetKey(kenb [32]byte)
	// Abort drops the connection, or the attempt, locally. Upper.Released follows.
	Abort()
	// SendPacket sends an IP packet on an EPS bearer. It reports false when that
	// bearer has no radio bearer now.
	SendPacket(bearer uint8, packet []byte) bool
	// LeaveGroup stops listening to the group, without Upper.GroupLeft.
	LeaveGroup()
}

// Upper is the non-access stratum, as the access stratum sees it. Byte slices
// passed up may be kept, but not changed.
type Upper interface {
	// InService reports a newly selected cell, or its changed system information.
	InService(cell Cell)
	// OutOfService reports the loss of the cell, after Released and GroupLeft,
	// unless the connection may be re-established.
	// The access stratum searches on by itself, and reports what it finds wrong.
	OutOfService()
	// Connected reports that the initial NAS message is on its way.
	Connected()
	// Released reports that the connection, or the attempt at one, is over.
	Released(cause string)
	// BearerReady reports that an EPS bearer has its radio bearer. It comes
	// before any NAS message of the same reconfiguration.
	BearerReady(bearer uint8)
	// Paged reports a paging message for this UE, in RRC_IDLE.
	Paged()
	// Forgotten reports a paging by IMSI: the core has lost the UE's context.
	Forgotten()
	// NextHop derives the NH that follows a KeNB or an NH.
	NextHop(previous security.KeNB) security.KeNB
	NAS(pdu []byte)
	Packet(bearer uint8, packet []byte)

	// Member reports whether the user belongs to a group.
	Member(group ident.GroupID) bool
	// Groups returns, in BCD, those that Member may be true of. The slice must not be changed.
	Groups() []uint64
	// GroupKey returns a group's key and its groupSecurityVer, if its calls are ciphered.
	GroupKey(group ident.GroupID) (key security.Key, version uint8, ciphered bool)
	// Wants reports what GroupPaged would answer, and changes nothing.
	Wants(group ident.GroupID, priority uint8) bool
	// GroupAdrift reports that the UE has come to a cell where it knows of no
	// resources for its call. GroupJoined or GroupLeft follows.
	GroupAdrift(group ident.GroupID)
	// GroupPaged reports each paging record of a group other than the one being
	// listened to. The UE listens to one group at a time; true switches to this
	// one, without GroupLeft for the old. Priority 1 is the highest.
	GroupPaged(group ident.GroupID, priority uint8) bool
	// GroupJoined reports that the group's traffic channel is configured. It
	// comes before the NAS message that the configuration carries.
	GroupJoined(group ident.GroupID)
	// GroupNAS passes up a message from the group's control channel, repeats included.
	GroupNAS(group ident.GroupID, pdu []byte)
	GroupPacket(group ident.GroupID, packet []byte)
	// GroupLeft reports that the call was released or can no longer be heard.
	// It comes after the NAS message that a release carries.
	GroupLeft(group ident.GroupID, cause string)
}
