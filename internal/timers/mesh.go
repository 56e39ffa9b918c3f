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
)
