package results

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
)

// mostListed bounds each list of a terminal. The oldest entries go first.
const mostListed = 10_000

// usage is what a UE or a dispatcher has had of the services in the whole run.
type usage struct {
	texts, refusals          []string
	statuses                 []int
	acknowledged, read       int
	callsConnected, amrRate  int
	videoSent, videoReceived int
	standing, lastEnd        string
	groups, emergency        []string
	notifications            int
	// notified has the states that subscriptions gave, by topic and subject.
	notified map[string]map[string]string
}

func keep[T any](list *[]T, v T) { *list = append((*list)[max(len(*list)-mostListed+1, 0):], v) }

func (c *Collector) name(number string) string { return cmp.Or(c.names[number], number) }

func (c *Collector) observeServices(n *nodeState, r event.Record) {
	switch e := r.Event.(type) {
	case event.PrivateCall:
		c.privateCall(n, r, e)
	case event.PrivateFloor:
		if n.spurt = nil; e.Granted {
			n.grants++
		}
	case event.Refused:
		keep(&n.refusals, e.Cause)
		n.dialling.cancel(ident.GroupID(e.Peer))
	case event.FloorDenied:
		keep(&n.refusals, e.Cause)
	case event.CallLeft:
		n.lastEnd = e.Cause
	case event.TextReceived:
		keep(&n.texts, e.Body)
	case event.StatusReceived:
		keep(&n.statuses, int(e.Status))
	case event.TextConfirmed:
		if e.Read {
			n.read++
		} else {
			n.acknowledged++
		}
	case event.VideoSent:
		n.videoSent++
	case event.VideoReceived:
		n.videoReceived++
	case event.Standing:
		n.standing = e.State
	case event.Deregistered:
		n.registered = false
	case event.Provisioned:
		n.groups, n.emergency = nil, nil
		for _, g := range e.Groups {
			n.groups = append(n.groups, c.name(string(g)))
		}
		for _, number := range e.Emergency {
			n.emergency = append(n.emergency, c.name(number))
		}
	case event.Notified:
		c.notified(n, e)
	default:
		c.observeCore(n, r)
	}
}

func (c *Collector) observeCore(n *nodeState, r event.Record) {
	switch e := r.Event.(type) {
	case event.DispatcherBound:
		n.desks.put(e.Number, e.Registered)
	case event.CallStarted:
		n.lastPriority = e.Priority
	case event.Session:
		if n.calls.put(e.CallID, e.State != event.Ended); e.Rejected {
			n.callsRejected++
		}
		if e.State == event.Dialling {
			n.lastPriority = e.Priority
		}
	}
}

// privateCall times a voice call's set-up to its alerting or, in half duplex, its accept (TS 01.006, table 39).
func (c *Collector) privateCall(n *nodeState, r event.Record, e event.PrivateCall) {
	peer := ident.GroupID(e.Peer)
	switch service, _ := trunking.ParseService(e.Service); {
	case !e.Caller || service > trunking.VideoCall || e.State == event.Ended:
	case e.State == event.Dialling:
		n.dialling = access{phase: pressed, group: peer, private: true}
	default:
		if d, ok := n.dialling.granted(r.Time, peer); ok {
			c.sample(privateCallSetup, d)
		}
	}
	switch e.State {
	case event.Connected:
		n.callsConnected++
		n.privateCalls++
		n.amrRate, n.spurt = cmp.Or(e.AMRRate, n.amrRate), nil
	case event.Ended:
		n.privateCalls--
		n.lastEnd = e.Cause
	}
}

// notified keeps a line with names in place of numbers.
func (c *Collector) notified(n *nodeState, e event.Notified) {
	named := func(text, separator string) string {
		words := strings.Split(text, separator)
		for i := range words {
			words[i] = c.name(words[i])
		}
		return strings.Join(words, separator)
	}
	if n.notifications++; n.notified == nil {
		n.notified = map[string]map[string]string{}
	}
	if n.notified[e.Topic] == nil {
		n.notified[e.Topic] = map[string]string{}
	}
	if subject := named(e.Subject, "/"); e.State == "none" {
		delete(n.notified[e.Topic], subject)
	} else {
		n.notified[e.Topic][subject] = named(e.State, " ")
	}
}

func list[T any](all []T, typ cty.Type, value func(T) cty.Value) cty.Value {
	if len(all) == 0 {
		return cty.ListValEmpty(typ)
	}
	values := make([]cty.Value, len(all))
	for i, v := range all {
		values[i] = value(v)
	}
	return cty.ListVal(values)
}

func strs(all []string) cty.Value { return list(all, cty.String, cty.StringVal) }

func states(all map[string]string) cty.Value {
	if len(all) == 0 {
		return cty.MapValEmpty(cty.String)
	}
	values := fields{}
	for subject, state := range all {
		values[subject] = cty.StringVal(state)
	}
	return cty.MapVal(values)
}

// terminal adds the fields that UEs and dispatchers share.
func (n *nodeState) terminal(f fields) cty.Value {
	maps.Copy(f, fields{
		"voice_frames_sent":     number(n.voiceSent),
		"voice_frames_received": number(n.voiceReceived),
		"video_frames_sent":     number(n.videoSent),
		"video_frames_received": number(n.videoReceived),
		"floor_grants":          number(n.grants),
		"floor_revocations":     number(n.revocations),
		"floor_denials":         number(n.denials),
		"private_calls":         number(n.privateCalls),
		"calls_connected":       number(n.callsConnected),
		"call_amr_rate":         milliseconds(time.Duration(n.amrRate) * time.Microsecond), // a thousandth of it
		"call_end_cause":        cty.StringVal(n.lastEnd),
		"refusals":              strs(n.refusals),
		"texts_received":        strs(n.texts),
		"statuses_received":     list(n.statuses, cty.Number, number),
		"texts_acknowledged":    number(n.acknowledged),
		"texts_read":            number(n.read),
	})
	return n.object(f)
}

// dispatcher takes the core's word for the registration of an external one.
func (c *Collector) dispatcher(d *plan.Dispatcher) cty.Value {
	n := c.nodes[d.Name]
	registered := n.registered
	for _, p := range c.lab.PDSs {
		_, bound := c.nodes[p.Name].desks[d.Number]
		registered = registered || d.External && bound
	}
	return n.terminal(fields{
		"registered":    cty.BoolVal(registered),
		"notifications": number(n.notifications),
		"memberships":   strs(slices.Sorted(maps.Keys(n.notified["membership"]))),
		"registrations": states(n.notified["registration"]),
		"call_states":   states(n.notified["calls"]),
	})
}
