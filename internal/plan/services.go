package plan

import (
	"net/netip"
	"slices"
	"time"

	"trunklab/internal/ident"
	"trunklab/internal/timers"
)

// The services that a Profile can bar.
const (
	GroupCall   = "group_call"
	PrivateCall = "private_call"
	Broadcast   = "broadcast"
	Video       = "video"
	ShortData   = "short_data"
	PacketData  = "packet_data"
	Stun        = "stun"
	Regroup     = "regroup"
	Intervene   = "intervene"
	Listen      = "listen"
	Subscribe   = "subscribe"
)

// Profile is what the records of users, dispatchers and groups share (TS 01.006, tables 33 to 35).
type Profile struct {
	// Organisations are names. Those who have none form an organisation of their own.
	Organisations []string
	// OrganisationPriority is the highest of theirs.
	OrganisationPriority int
	Barred               []string
	// ShortNumber may be empty.
	ShortNumber string
	// Area has the IDs of the eNBs that give it service, or is empty for all.
	Area []uint32
	// ListenOnly are the groups in which it may not talk, and Leads those whose calls it may release (9.1.2.2.2).
	ListenOnly, Leads []ident.GroupID
	// DataOnly marks a data terminal, and IMEI, unless empty, is the only handset that may attach.
	DataOnly bool
	IMEI     string
}

// Equipment is what a handset is, and what it cannot do (TS 01.006, tables 33 and 36).
type Equipment struct {
	// IMEI may be empty.
	IMEI string
	// DataOnly marks a data terminal, which never registers for trunking.
	DataOnly              bool
	NoVideo, NoHalfDuplex bool
	// VideoRate is the most kbit/s of video that it sends or takes in a private call, or zero for any.
	VideoRate uint16
}

// Shares reports whether two records have an organisation in common.
func (p *Profile) Shares(other *Profile) bool {
	return len(p.Organisations)+len(other.Organisations) == 0 ||
		slices.ContainsFunc(p.Organisations, func(name string) bool { return slices.Contains(other.Organisations, name) })
}

// Bars reports whether a service is barred.
func (p *Profile) Bars(service string) bool { return slices.Contains(p.Barred, service) }

// Covers reports whether an eNB is in the dispatch area.
func (p *Profile) Covers(enb uint32) bool { return len(p.Area) == 0 || slices.Contains(p.Area, enb) }

// Dispatcher is both a console's configuration and the core's record of it (TS 01.006, table 34).
type Dispatcher struct {
	Name    string
	Powered bool
	// External leaves the console to a SIP client outside the lab.
	External bool
	// Address is its own on the wired network, and Core that of its PDS.
	Address, Core    netip.Addr
	Number, Password string
	// ConsolePassword, unless empty, is what the console uses in place of Password.
	ConsolePassword string
	Priority        int
	// Groups are those whose calls and texts it gets unasked.
	Groups []ident.GroupID
	// Scope has the groups that it may dispatch, with their members, or is empty for its whole organisation.
	Scope  []ident.GroupID
	Record bool
	Timers timers.Set
	Profile
}

// Services is a core's policy for the trunking services.
type Services struct {
	Dispatchers []Dispatcher
	Priorities  Priorities
	// CalleeDecides leaves media negotiation to the called party (TS 01.006, 6.8).
	CalleeDecides bool
	VoiceOverPDCP bool
	// IPv6Media has the speech and video of UEs travel in IPv6 (TS 01.006, 9.1.2.6.1).
	IPv6Media bool
	// RegistrationPeriod is zero if UEs need not register again.
	RegistrationPeriod time.Duration
	// Isolated is set for the core inside an eNB in fail-soft.
	Isolated bool
	// Public has the host's address for each of the core's published UDP ports.
	Public map[uint16]netip.AddrPort
}

// Priorities is how a call's priority is computed (TS 01.006, 9.1.2.5.5).
type Priorities struct {
	// Weights are by "user", "group", "organisation" and "service". Without any, the group's priority decides.
	Weights map[string]int
	// Services are by GroupCall, PrivateCall, Broadcast and Video. One that is missing has DefaultPriority.
	Services map[string]int
}

// DefaultPriority is halfway between the highest and the lowest.
const DefaultPriority = 128

// Names returns the name of each UE, dispatcher and group, by its number.
func (l *Lab) Names() map[string]string {
	names, byIMSI := map[string]string{}, map[string]string{}
	for _, u := range l.UEs {
		byIMSI[u.IMSI] = u.Name
	}
	for _, p := range l.PDSs {
		for _, s := range p.Subscribers {
			names[s.Number] = byIMSI[s.IMSI]
		}
	}
	for _, d := range l.Dispatchers {
		names[d.Number] = d.Name
	}
	for _, g := range l.Groups {
		names[string(g.ID)] = g.Name
	}
	return names
}
