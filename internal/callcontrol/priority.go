package callcontrol

// EmergencyPriority is the call priority of an emergency call (TS 01.006, 9.1.2.5.5).
const EmergencyPriority = 1

// callPriority adds one, which keeps the order, and keeps 1 for emergencies.
func callPriority(priority int, emergency bool) uint8 {
	if emergency {
		return EmergencyPriority
	}
	return uint8(min(max(priority, 1)+1, 255))
}

// rank orders claims to the floor: lower wins. An emergency beats every user priority, and a barge-in beats that.
func (r Request) rank() int {
	if r.Barge {
		return r.User.Priority - 512
	}
	if r.Emergency {
		return r.User.Priority - 256
	}
	return r.User.Priority
}

// ARP is an allocation and retention priority (TS 36.413, 9.2.1.60).
type ARP struct {
	// Level is 1, the highest, to 14.
	Level       uint8
	MayPreempt  bool
	Preemptable bool
}

// ARPOf maps a call priority to ARP (TS 01.006, 9.1.2.5.5). The mapping is
// project-defined: level 1 is for emergencies, and 2 to 255 spread evenly over 2 to 14.
func ARPOf(priority uint8) ARP {
	if priority <= EmergencyPriority {
		return ARP{Level: 1, MayPreempt: true}
	}
	return ARP{Level: uint8(2 + (int(priority)-2)*13/254), MayPreempt: true, Preemptable: true}
}

// ARP returns the priority of the claim's uplink.
func (cl *Claim) ARP() ARP {
	if cl.Emergency {
		return ARPOf(EmergencyPriority)
	}
	return ARPOf(cl.Call.Priority)
}
