package results

import (
	"slices"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/plan"
)

// Watch has each sample of a KPI passed to f, from within Observe.
func (c *Collector) Watch(f func(kpi string, d time.Duration)) { c.watcher = f }

func (c *Collector) sample(kpi int, d time.Duration) {
	c.kpis[kpi].add(d)
	if c.watcher != nil {
		c.watcher(kpiNames[kpi], d)
	}
}

// Node returns what assertions see of one node.
func (c *Collector) Node(name string) cty.Value {
	if n := c.nodes[name]; n != nil {
		switch kind, _, _ := strings.Cut(name, "."); kind {
		case "ue":
			return n.ue()
		case "enb":
			return n.enb()
		case "mesh_node":
			return n.meshNode()
		case "dispatcher":
			at := slices.IndexFunc(c.lab.Dispatchers, func(d plan.Dispatcher) bool { return d.Name == name })
			return c.dispatcher(&c.lab.Dispatchers[at])
		case "pds":
			return n.pds()
		}
	}
	return cty.EmptyObjectVal
}
