package results

import (
	"strconv"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"
)

type fields = map[string]cty.Value

// Value returns all that assertions see, as an object with an attribute for each
// kind of node, kpi and messages. Its type is the same at every moment of a run.
func (c *Collector) Value() cty.Value {
	var ues, enbs, pdss family
	for _, u := range c.lab.UEs {
		ues.add(u.Name, c.nodes[u.Name].ue())
	}
	for _, e := range c.lab.ENBs {
		enbs.add(e.Name, c.nodes[e.Name].enb())
	}
	for _, p := range c.lab.PDSs {
		pdss.add(p.Name, c.nodes[p.Name].pds())
	}
	var desks family
	for i, d := range c.lab.Dispatchers {
		desks.add(d.Name, c.dispatcher(&c.lab.Dispatchers[i]))
	}
	var relays family
	for _, m := range c.lab.MeshNodes {
		relays.add(m.Name, c.nodes[m.Name].meshNode())
	}
	return cty.ObjectVal(fields{
		"mesh_node":  relays.value(),
		"ue":         ues.value(),
		"enb":        enbs.value(),
		"pds":        pdss.value(),
		"kpi":        c.kpiValue(),
		"messages":   c.messagesValue(),
		"dispatcher": desks.value(),
	})
}

func (n *nodeState) ue() cty.Value {
	state := "idle"
	if n.connected {
		state = "connected"
	}
	return n.terminal(fields{
		"stunned":          cty.BoolVal(n.standing == "stunned" || n.standing == "killed"),
		"killed":           cty.BoolVal(n.standing == "killed"),
		"member_of":        strs(n.groups),
		"emergency_list":   strs(n.emergency),
		"attached":         cty.BoolVal(n.attached),
		"registered":       cty.BoolVal(n.registered),
		"attach_failure":   cty.StringVal(n.attachFailure),
		"rrc_state":        cty.StringVal(state),
		"serving_cell":     cty.StringVal(n.servingCell),
		"handovers":        number(n.handovers),
		"samples_late":     number(n.samplesLate),
		"samples_lost":     number(n.samplesLost),
		"reselections":     number(n.reselections),
		"packets_received": number(n.packets),
	})
}

func (n *nodeState) enb() cty.Value {
	return n.object(fields{
		"s1_up":          cty.BoolVal(n.s1Up),
		"t1_up":          cty.BoolVal(n.t1Up),
		"fail_soft":      cty.BoolVal(n.failSoft),
		"alarms":         strs(n.alarmNames(true)),
		"alarm_history":  strs(n.alarmNames(false)),
		"cell_states":    states(n.cellStates()),
		"samples_late":   number(n.samplesLate),
		"samples_lost":   number(n.samplesLost),
		"group_contexts": number(len(n.contexts)),
	})
}

func (n *nodeState) pds() cty.Value {
	return n.object(fields{
		"registered_ues":   number(len(n.registrations)),
		"active_calls":     number(len(n.calls)),
		"call_priority":    number(n.lastPriority),
		"calls_rejected":   number(n.callsRejected),
		"packets_received": number(n.packets),
	})
}

// object adds the fields that every kind of node has.
func (n *nodeState) object(f fields) cty.Value {
	f["bad_pdus"] = number(n.badPDUs)
	f["packets_discarded"] = number(n.discarded)
	return cty.ObjectVal(f)
}

func (c *Collector) kpiValue() cty.Value {
	all := fields{}
	for _, k := range c.KPIs() {
		statistic := func(d time.Duration) cty.Value {
			if k.Count == 0 {
				return cty.NullVal(cty.Number)
			}
			return milliseconds(d)
		}
		all[k.Name] = cty.ObjectVal(fields{
			"count": number(k.Count),
			"min":   statistic(k.Min),
			"mean":  statistic(k.Mean),
			"p95":   statistic(k.P95),
			"max":   statistic(k.Max),
		})
	}
	return cty.ObjectVal(all)
}

func (c *Collector) messagesValue() cty.Value {
	protocols := map[string]fields{}
	for m, count := range c.messages {
		if protocols[m.protocol] == nil {
			protocols[m.protocol] = fields{}
		}
		protocols[m.protocol][m.name] = number(count)
	}
	all := fields{}
	for protocol, counts := range protocols {
		all[protocol] = cty.ObjectVal(counts)
	}
	return cty.ObjectVal(all)
}

func number(n int) cty.Value { return cty.NumberIntVal(int64(n)) }

// milliseconds has the precision of an HCL literal, so that 12.3 equals 12.3.
func milliseconds(d time.Duration) cty.Value {
	return cty.MustParseNumberVal(strconv.FormatInt(d.Microseconds(), 10) + "e-3")
}

// family gathers the nodes of one kind under their block names. The plan lists
// the instances of a counted block in the order of their indices.
type family struct {
	single  fields
	counted map[string][]cty.Value
}

func (f *family) add(node string, v cty.Value) {
	if f.single == nil {
		f.single, f.counted = fields{}, map[string][]cty.Value{}
	}
	_, name, _ := strings.Cut(node, ".")
	if name, _, counted := strings.Cut(name, "["); counted {
		f.counted[name] = append(f.counted[name], v)
		return
	}
	f.single[name] = v
}

func (f *family) value() cty.Value {
	for name, list := range f.counted {
		f.single[name] = cty.ListVal(list)
	}
	return cty.ObjectVal(f.single)
}
