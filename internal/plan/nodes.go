package plan

import (
	"net/netip"
	"time"

	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// PDS configures a trunking core.
type PDS struct {
	Name    string
	Powered bool
	PLMN    ident.PLMN
	// Code is both the MME code and the PDS code.
	Code uint8
	// Address is on the wired network, for S1, T1 and GTP-U.
	Address netip.Addr
	// Gateway is the core's own address as UEs see it, for media and test traffic.
	Gateway     netip.Addr
	T1          T1
	DirectSetup bool
	// Multicast sends group traffic on T1-U once, to the group's address.
	Multicast   bool
	Integrity   security.Algorithm
	Cipher      security.Algorithm
	Subscribers []Subscriber
	Groups      []Group
	// TUN gives its container a device with the gateway's address.
	TUN    bool
	Timers timers.Set
	Services
}

// T1 holds T1AP's project-defined numbers. The maps hold only overrides.
type T1 struct {
	Port           uint16
	PPID           uint32
	ProcedureCodes map[string]int
	IEIDs          map[string]int
}

// Subscriber is the core's record of a user (TS 01.006, 9.1.2.2.1.1).
type Subscriber struct {
	IMSI   string
	K, OPc security.Key
	// Number is what other users see and dial.
	Number  string
	Address netip.Addr
	// Priority is 1, the highest, to 255.
	Priority int
	Groups   []ident.GroupID
	// Emergency has the numbers that its emergency key tries.
	Emergency []string
	Profile
}

// Group is the core's record of a talk group (TS 01.006, 9.1.2.2.1.3).
type Group struct {
	Name string
	ID   ident.GroupID
	// Priority is 1, the highest, to 255.
	Priority    int
	IdleTimeout time.Duration
	TalkLimit   time.Duration
	// QueueLimit is how many users may wait for the floor.
	QueueLimit int
	// Cipher protects the group's traffic on the air, under keys derived from Key.
	Cipher security.Algorithm
	Key    security.Key
	// Address is the multicast address of the downlink media (TS 01.006, 6.1).
	Address netip.Addr
	// Modes has the bit of the AMR mode that its calls use; zero stands for 12.2 kbit/s.
	Modes uint8
	// AllCall marks the group that holds everyone of its organisations.
	AllCall bool
	Profile
}

// ENB configures a base station.
type ENB struct {
	Name    string
	Powered bool
	PLMN    ident.PLMN
	// ID is the 20-bit macro eNB identity.
	ID  uint32
	TAC uint16
	// Address is its own on the wired network, and Core that of its PDS.
	Address, Core netip.Addr
	T1            T1
	// Release is the B-TrunC release, 1 or 2.
	Release int
	// Inactivity is how long a UE stays connected without traffic.
	Inactivity time.Duration
	// Integrity and Cipher protect the access stratum. They are those of its PDS.
	Integrity, Cipher security.Algorithm
	// FailSoft is the core that the eNB runs while it is cut off from its own, or nil.
	FailSoft *PDS
	// VoiceGateway is valid if speech crosses the air without IP headers. It is where uplink speech goes.
	VoiceGateway netip.Addr
	Cells        []Cell
	Timers       timers.Set
}

// Cell configures one cell of an eNB.
type Cell struct {
	// Name is as assertions show it, such as "north.a".
	Name string
	// ID is the 28-bit cell identity: the eNB's ID, then eight bits.
	ID uint32
	lte.Cell
	// PowerDBm is the total over the whole bandwidth.
	PowerDBm float64
	// GroupMCS is used for group traffic, which has no feedback to adapt to.
	GroupMCS int
	// TrunkingPagingCycle is in radio frames: 2, 4, 8, 16, 32, 64 or 128.
	TrunkingPagingCycle int
	// GroupSPS schedules group voice semi-persistently (TS 02.004).
	GroupSPS bool
	// PagingCycle is in radio frames: 32, 64, 128 or 256.
	PagingCycle int
	// Neighbours are the cells that a UE may move to, nearest first.
	Neighbours []Neighbour
}

// Neighbour is an entry of a cell's neighbour relation table (TS 36.300, 22.3.2a).
type Neighbour struct {
	// ID is the 28-bit cell identity.
	ID  uint32
	TAC uint16
	lte.Cell
}

// UE configures a handset and its USIM.
type UE struct {
	Name    string
	Powered bool
	IMSI    string
	// Home is the PLMN that the IMSI belongs to, the only one the UE selects.
	Home     ident.PLMN
	K, OPc   security.Key
	Release  int
	PowerDBm float64
	// BlindDecoding is its type of TS 02.004, 1 or 2.
	BlindDecoding int
	// TUN gives it a container of its own, with a device that has its address.
	TUN bool
	// Modes has a bit for each AMR mode that it supports; zero stands for all.
	Modes uint8
	// Record has it emit the media that it receives.
	Record bool
	Timers timers.Set
	Equipment
}
