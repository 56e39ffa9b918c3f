package view

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	ctyjson "github.com/zclconf/go-cty/cty/json"

	"trunklab/internal/event"
	"trunklab/internal/plan"
	"trunklab/internal/t1ap"
)

// Node is the state of a node. A field that its kind lacks is empty. Counters are
// in Detail, so that a busy node is not sent again and again.
type Node struct {
	Name string `json:"name"`
	// TimeUS is when it last changed.
	TimeUS  int64 `json:"time_us"`
	Powered bool  `json:"powered"`
	// Position is in metres, and Heading is where a moving node will stop. Both
	// are replaced, never written to.
	Position *[2]float64 `json:"position,omitempty"`
	Heading  *[2]float64 `json:"heading,omitempty"`
	// Standing is "stunned" or "killed", and MemberOf the groups that a UE was last told of.
	Standing string   `json:"standing,omitempty"`
	MemberOf []string `json:"member_of,omitzero"`
	volatile
}

// volatile is what ends with the power.
type volatile struct {
	Cell       string `json:"cell,omitempty"`
	RSRPdBm    int    `json:"rsrp_dbm,omitempty"`
	Attached   bool   `json:"attached,omitempty"`
	Registered bool   `json:"registered,omitempty"`
	Connected  bool   `json:"connected,omitempty"`
	// Problem says why a UE cannot attach.
	Problem string `json:"problem,omitempty"`
	// Key is the group that the key is held for, and Floor what came of it:
	// "requested", "queued", "granted", "denied" or "revoked".
	Key   string `json:"key,omitempty"`
	Floor string `json:"floor,omitempty"`
	// Listening is the group whose call it has joined, and Hearing the node
	// whose voice is reaching it.
	Listening string `json:"listening,omitempty"`
	Hearing   string `json:"hearing,omitempty"`

	S1Up     bool `json:"s1_up,omitempty"`
	T1Up     bool `json:"t1_up,omitempty"`
	FailSoft bool `json:"fail_soft,omitempty"`

	// Mesh is nil unless it is a mesh node in a network.
	Mesh *MeshPlace `json:"mesh,omitempty"`
}

// member is a node with what is needed to follow it.
type member struct {
	Node
	info    NodeInfo
	antenna plan.Antenna
	changed uint64
	dirty   bool
	// earliest is its state before all that the history still has.
	earliest Node
	// started is the order of its power-on among all.
	started uint64

	t1    *plan.T1
	codec *t1ap.Codec
	cells []*cell
	// core is the PDS of an eNB, or that of a UE's latest cell.
	core *member

	move    event.Moved
	setOff  time.Duration
	bearers []event.Bearer
	// baseband is replaced, never written to.
	baseband *Baseband
	// heard is when voice last arrived, and missed counts the frames that did not.
	heard  time.Duration
	missed int
	// call is the one that its own signalling belongs to, until engagedUntil.
	call         *call
	engagedUntil time.Duration
}

func (n *member) name() string {
	if n == nil {
		return ""
	}
	return n.Name
}

func (v *View) touch(n *member) {
	if !n.dirty {
		n.dirty, v.dirty = true, append(v.dirty, n)
	}
}

func (v *View) nodeEvent(n *member, ev event.Event) {
	switch e := ev.(type) {
	case event.Power:
		n.Powered, n.volatile, n.bearers, n.started = e.On, volatile{}, nil, v.next()
	case event.Moved:
		n.move, n.setOff, n.Heading = e, v.now, &e.To
		v.travel(n)
	case event.CellSelected:
		if c := v.cells.byID[e.CellID]; c != nil {
			n.Cell, n.core = c.info.Name, c.site.core
		}
		n.RSRPdBm = e.RSRPdBm
	case event.CellLost:
		n.Cell, n.RSRPdBm = "", 0
	case event.Signal:
		n.RSRPdBm = e.RSRPdBm
	case event.RRCState:
		if n.Connected = e.Connected; !e.Connected {
			n.bearers = nil
		}
	case event.Attached:
		n.Attached, n.Problem = true, ""
	case event.Detached:
		n.Attached, n.Registered = false, false
	case event.AttachFailed:
		n.Problem = e.Detail
	case event.Registered:
		n.Registered = true
	case event.Interface:
		if e.Name == "s1" {
			n.S1Up = e.Up
		} else {
			n.T1Up = e.Up
		}
	case event.FailSoft:
		n.FailSoft = e.Active
	case event.MeshState:
		v.meshes.placed(n, e)
	case event.Bearer:
		if n.bearers = slices.DeleteFunc(n.bearers, func(b event.Bearer) bool { return b.ID == e.ID }); e.Active {
			n.bearers = append(n.bearers, e)
		}
		return
	case event.PathChanged:
		v.pathChanged(n.Name, e)
		return
	default:
		return
	}
	v.touch(n)
}

// silence is how long after its last frame a listener no longer counts as hearing.
const silence = 300 * time.Millisecond

func (v *View) sweep(n *member) {
	if n.Heading != nil {
		v.travel(n)
		v.touch(n)
	}
	if n.Hearing != "" && v.now-n.heard > silence {
		n.Hearing = ""
		v.touch(n)
	}
}

func (v *View) travel(n *member) {
	from, to := n.move.From, n.move.To
	share := n.move.Speed * (v.now - n.setOff).Seconds() / math.Hypot(to[0]-from[0], to[1]-from[1])
	if n.move.Speed == 0 || !(share < 1) {
		n.Position, n.Heading = &to, nil
		return
	}
	along := func(i int) float64 { return math.Round(10*(from[i]+share*(to[i]-from[i]))) / 10 }
	n.Position = &[2]float64{along(0), along(1)}
}

// Path is a path that is cut or impaired, between Node and Peer.
type Path struct {
	Node string `json:"node"`
	event.PathChanged
}

type paths struct {
	all     []Path
	changed uint64
	history ring[PathChange]
}

func (v *View) pathChanged(node string, e event.PathChanged) {
	p := &v.paths
	p.all = slices.DeleteFunc(p.all, func(o Path) bool {
		return o.Node == node && o.Peer == e.Peer || o.Node == e.Peer && o.Peer == node
	})
	if e.State != "restored" {
		p.all = append(p.all, Path{node, e})
	}
	p.changed = v.next()
	p.history.add(p.changed, PathChange{v.now.Microseconds(), Path{node, e}})
}

// Detail is all that is known of a node.
type Detail struct {
	Info    NodeInfo       `json:"info"`
	State   Node           `json:"state"`
	Bearers []event.Bearer `json:"bearers"`
	// VoiceFramesLost counts the frames of its calls that did not reach it.
	VoiceFramesLost int `json:"voice_frames_lost"`
	// Results are what assertions see of it.
	Results  json.RawMessage `json:"results"`
	Baseband *Baseband       `json:"baseband,omitempty"`
}

// Node describes the named node, if there is one.
func (v *View) Node(name string) (Detail, bool) {
	n := v.byName[name]
	if n == nil {
		return Detail{}, false
	}
	// A value of known numbers, strings and truths always has a JSON form.
	results, _ := ctyjson.SimpleJSONValue{Value: v.results.Node(name)}.MarshalJSON()
	return Detail{n.info, n.Node, append([]event.Bearer{}, n.bearers...), n.missed, results, n.baseband}, true
}
