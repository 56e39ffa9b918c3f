package node

import (
	"net/netip"
	"time"

	"trunklab/internal/ident"
)

// Command is something a person does to a node.
type Command interface{ command() }

// PressKey presses a UE's or a dispatcher's push-to-talk key for a group.
type PressKey struct {
	Group     ident.GroupID
	Emergency bool
	// Broadcast lets nobody else talk, Video adds the talker's video, and Barge takes the floor from anyone.
	Broadcast, Video, Barge bool
	Clip                    Clip
}

// ReleaseKey lets go of it.
type ReleaseKey struct{ Group ident.GroupID }

// SendTraffic starts a flow of UDP packets from a UE or a PDS to TrafficPort.
type SendTraffic struct {
	To      netip.Addr
	Packets int
	// Size is the UDP payload in bytes.
	Size     int
	Interval time.Duration
}

// TrafficPort is the UDP port of test traffic: the discard service.
const TrafficPort = 9

// Shutdown warns a node that it loses power in ShutdownTime.
type Shutdown struct{}

// ShutdownTime is how long a node has to say goodbye.
const ShutdownTime = 500 * time.Millisecond

func (PressKey) command()    {}
func (ReleaseKey) command()  {}
func (SendTraffic) command() {}
func (Shutdown) command()    {}
