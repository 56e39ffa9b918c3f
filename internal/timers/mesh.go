package timers

import "time"

const table20 = "YJ/T 42.3, 6.4"

var (
	// TMsg2 runs from a mesh node's first preamble to the random-access response.
	TMsg2 = define(Timer{Name: "t_msg2", On: MeshNode, Default: 960 * time.Millisecond, Clause: table20})
	// TRrcReq is how long an accessed node waits for SonRRCConnectionRequest.
	TRrcReq = define(Timer{Name: "t_rrc_req", On: MeshNode, Default: 640 * time.Millisecond, Clause: table20})
	// TRrcRsp is how long a new node, and the node that it joins through, wait for the master's answer.
	TRrcRsp = define(Timer{Name: "t_rrc_rsp", On: MeshNode, Default: 10240 * time.Millisecond, Clause: table20})
	// TParaChg is how long a node waits for the master to announce the change that it asked for.
	TParaChg = define(Timer{Name: "t_para_chg", On: MeshNode, Default: 10240 * time.Millisecond, Clause: table20})
	// TSubnetStable is how long a subnet's members must stay the same before it looks for others to merge with.
	TSubnetStable = define(Timer{Name: "t_subnet_stable", On: MeshNode, Default: time.Minute, Clause: table20})
	// TBgRead is how long a node tries to read the MIB of another subnet.
	TBgRead = define(Timer{Name: "t_bg_read", On: MeshNode, Default: 650 * time.Millisecond, Clause: table20})
	// TOffline is how long a neighbour's SIB2, which comes every 160 ms, may be missed.
	TOffline = define(Timer{Name: "t_offline", On: MeshNode, Default: 1600 * time.Millisecond, Least: 200 * time.Millisecond, Clause: table20})

	// MeshPreambleTransMax is how many preambles a mesh node sends, one every 320 ms, while t_msg2 runs.
	MeshPreambleTransMax = defineCounter(Timer{Name: "mesh_preamble_trans_max", On: MeshNode, Default: 3, Clause: "YJ/T 42.3, 9.2.1.1"})
	// MeshReordering is RLC's t-Reordering between mesh nodes.
	MeshReordering = define(Timer{Name: "mesh_reordering", On: MeshNode, Default: 400 * time.Millisecond, Clause: "YJ/T 42.3, 8.4"})
	// MeshPollRetransmit is RLC's t-PollRetransmit between mesh nodes.
	MeshPollRetransmit = define(Timer{Name: "mesh_poll_retransmit", On: MeshNode, Default: 700 * time.Millisecond, Clause: "YJ/T 42.3, 8.4"})
	// MeshMaxRetx is RLC's maxRetxThreshold, at which a mesh node gives a neighbour up.
	MeshMaxRetx = defineCounter(Timer{Name: "mesh_max_retx", On: MeshNode, Default: 8, Most: 32, Clause: "YJ/T 42.3, 8.4"})
	// MeshUrgentDiscard is how long a packet may wait for DRB3, which carries GTP-U.
	MeshUrgentDiscard = define(Timer{Name: "mesh_urgent_discard", On: MeshNode, Default: time.Second, Clause: "YJ/T 42.3, 7.4"})
	// MeshDiscard is how long a packet may wait for the mesh's other unacknowledged bearers.
	MeshDiscard = define(Timer{Name: "mesh_discard", On: MeshNode, Default: 3 * time.Second, Clause: "YJ/T 42.3, 7.4"})

	// MeshSearch is the least time for which a mesh node finds no network before it deploys one.
	MeshSearch = define(Timer{Name: "mesh_search", On: MeshNode, Default: time.Second})
	// MeshSearchSpread bounds the random time added to that, so that of several nodes switched on together one is first.
	MeshSearchSpread = define(Timer{Name: "mesh_search_spread", On: MeshNode, Default: 2 * time.Second})
	// MeshDwell is how long a search listens to each frequency; every node sends once in 160 ms.
	MeshDwell = define(Timer{Name: "mesh_dwell", On: MeshNode, Default: 325 * time.Millisecond})
	// MeshMergeHop is how much longer a merging node searches for each node of its former subnet.
	MeshMergeHop = define(Timer{Name: "mesh_merge_hop", On: MeshNode, Default: 1500 * time.Millisecond})
	// MeshScan separates, on average, a node's scans for other subnets, each of which costs it 160 ms of its own.
	MeshScan = define(Timer{Name: "mesh_scan", On: MeshNode, Default: 8 * time.Second})
	// MeshBusyScan separates them while it has traffic.
	MeshBusyScan = define(Timer{Name: "mesh_busy_scan", On: MeshNode, Default: time.Minute})
	// MeshMemberGrace is how long word of a new member may take to cross the network and come back.
	MeshMemberGrace = define(Timer{Name: "mesh_member_grace", On: MeshNode, Default: 10240 * time.Millisecond})
	// MeshRouteRenewal separates the renewals of a node's routing record, which repair any loss; it counts in whole multiframes of 160 ms.
	MeshRouteRenewal = define(Timer{Name: "mesh_route_renewal", On: MeshNode, Default: 10240 * time.Millisecond, Least: 160 * time.Millisecond, Most: time.Hour})
	// MeshResetGap is the least time between two resets of a link for invalid data.
	MeshResetGap = define(Timer{Name: "mesh_reset_gap", On: MeshNode, Default: time.Second})
)
