package upper

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/inet"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/voice"
)

// listener follows the one group call that the UE hears.
type listener struct {
	// group is empty when there is none.
	group    ident.GroupID
	priority uint8
	joined   bool
	// adrift is set while the core has yet to be asked for the call: by a tracking area
	// update if the UE is idle, or else by CALL JOIN.
	adrift bool
	// callID and media come from GroupCallSetupIndication.
	callID uint32
	media  trunking.Media
	talker string
	// video comes from VideoSourceIndication.
	video netip.AddrPort
	// ended is the cause in CallRelease.
	ended string
	// floor is the last FloorInform, and latest the last other message. Their repeats need no decoding.
	floor, latest []byte
}

func (u *Upper) inCall(group ident.GroupID) bool {
	return u.listener.group == group && u.listener.ended == ""
}

// Member implements sap.Upper.
func (u *Upper) Member(group ident.GroupID) bool {
	return !u.standing.Disabled() && slices.Contains(u.registration.groups, group)
}

// Wants implements sap.Upper. The group that the user is pressing for comes
// first; otherwise a call gives way only to one of higher priority.
func (u *Upper) Wants(group ident.GroupID, priority uint8) bool {
	l, pressed := &u.listener, u.key.state != over
	switch c := u.conversation(); {
	case !u.Member(group) || c != nil && c.accept != nil && c.accept.Priority <= priority:
		return false
	case l.group == "" || l.group == group || pressed && u.key.request.Group == group:
		return true
	}
	return priority < l.priority && (!pressed || u.key.request.Group != l.group)
}

// GroupAdrift implements sap.Upper. The core is asked to bring the call to the new cell.
func (u *Upper) GroupAdrift(group ident.GroupID) {
	u.listener.adrift = u.listener.group == group
	u.poke()
}

func (u *Upper) sendJoin() {
	if l := &u.listener; l.adrift {
		l.adrift = false
		u.sendTrunking(&trunking.CallJoin{Group: l.group})
	}
}

// GroupPaged implements sap.Upper.
func (u *Upper) GroupPaged(group ident.GroupID, priority uint8) bool {
	if !u.Wants(group, priority) {
		return false
	}
	u.stopListening("other_call")
	u.listener = listener{group: group, priority: priority}
	return true
}

// GroupJoined implements sap.Upper.
func (u *Upper) GroupJoined(group ident.GroupID) {
	u.listener.adrift = false
	if l := &u.listener; l.group == group && !l.joined {
		l.joined = true
		u.env.Emit(event.CallJoined{Group: group})
	}
}

// GroupLeft implements sap.Upper.
func (u *Upper) GroupLeft(group ident.GroupID, cause string) {
	if u.listener.group == group {
		u.stopListening(cause)
	}
}

// leaveGroup leaves the call of the UE's own accord.
func (u *Upper) leaveGroup(cause string) {
	if u.listener.group != "" {
		u.stopListening(cause)
		u.access.LeaveGroup()
	}
}

func (u *Upper) stopListening(cause string) {
	l := u.listener
	u.listener = listener{}
	if l.ended != "" {
		cause = l.ended
	}
	if l.joined {
		u.env.Emit(event.CallLeft{Group: l.group, Cause: cause})
	}
}

// GroupNAS implements sap.Upper.
func (u *Upper) GroupNAS(group ident.GroupID, pdu []byte) {
	l := &u.listener
	if len(pdu) > 1 && trunking.Type(pdu[1]) == trunking.TypeDownlinkTransport {
		u.bulletin(group, pdu)
		return
	}
	last := &l.latest
	if len(pdu) > 1 && trunking.Type(pdu[1]) == trunking.TypeFloorInform {
		last = &l.floor
	}
	if l.group != group || *last != nil && bytes.Equal(pdu, *last) {
		return
	}
	*last = pdu
	m, err := trunking.Decode(pdu)
	if err != nil {
		u.badPDU("nas", pdu, err)
		return
	}
	switch m := m.(type) {
	case *trunking.SetupIndication:
		if m.Group == group {
			l.callID, l.media, l.ended = m.CallID, m.Media, ""
		}
	case *trunking.FloorInform:
		if m.Group == group && m.Talker != l.talker {
			l.talker = m.Talker
			u.env.Emit(event.FloorInformed{Group: group, Talker: m.Talker})
		}
	case *trunking.VideoSourceIndication:
		if m.Group == group {
			l.video = m.Media.Address
		}
	case *trunking.CallRelease:
		if m.Group == group && m.CallID == l.callID {
			l.ended = m.Cause.String()
		}
	default:
		u.badPDU("nas", pdu, fmt.Errorf("%s is not a message for a group", trunking.MessageName(m)))
	}
}

// GroupPacket implements sap.Upper.
func (u *Upper) GroupPacket(group ident.GroupID, packet []byte) {
	l := &u.listener
	if l.group != group {
		return
	}
	d, err := inet.ParseUDP(packet)
	switch {
	case isRTP(packet):
		d.Payload = packet
	case err == nil && d.To == l.video:
		if !u.equipment.NoVideo {
			u.devices.Receive(group, true, d.Payload)
		}
		return
	case err != nil || d.To != l.media.Address:
		u.groupData(packet)
		return
	}
	switch frame, err := voice.Parse(d.Payload); {
	case err != nil:
		u.badPDU("rtp", d.Payload, err)
	case frame.PayloadType != l.media.PayloadType:
		u.badPDU("rtp", d.Payload, fmt.Errorf("payload type %d is not the call's %d", frame.PayloadType, l.media.PayloadType))
	default:
		u.devices.Hear(group, frame, d.Payload)
	}
}
