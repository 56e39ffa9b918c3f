package narrate

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"trunklab/internal/event"
)

// mostFaults bounds the distinct warnings that are kept, and mostDetails the UEs
// with one cause of attach failure that each get a note of their own.
const (
	mostFaults  = 10
	mostDetails = 3
)

// Notes gathers what a user must hear of even when every assertion passes. The
// zero value is ready for use.
type Notes struct {
	ues      map[string]*attachState
	badPDUs  faults
	warnings faults
	steps    waitingFaults
}

type attachState struct {
	powered, everAttached bool
	// failure is the latest one, and recovered is set if an attach followed it.
	failure   event.AttachFailed
	recovered bool
}

// faults counts repetitions, in the order of first appearance.
type faults struct {
	kinds  []fault
	others int
}

type fault struct {
	key, node, text string
	at              time.Duration
	count           int
}

func (f *faults) add(r event.Record, key, text string) {
	switch i := slices.IndexFunc(f.kinds, func(k fault) bool { return k.key == key }); {
	case i >= 0:
		f.kinds[i].count++
	case len(f.kinds) < mostFaults:
		f.kinds = append(f.kinds, fault{key, r.Node, text, r.Time, 1})
	default:
		f.others++
	}
}

// Observe takes the next event.
func (n *Notes) Observe(r event.Record) {
	switch e := r.Event.(type) {
	case event.Power:
		if strings.HasPrefix(r.Node, "ue.") {
			n.ue(r.Node).powered = e.On
		}
	case event.Attached:
		u := n.ue(r.Node)
		u.everAttached, u.recovered = true, true
	case event.AttachFailed:
		u := n.ue(r.Node)
		u.failure, u.recovered = e, false
	case event.FaultSet, event.FaultHit:
		n.steps.observe(r)
	case event.BadPDU:
		n.badPDUs.add(r, e.Protocol, e.Cause)
	case event.Warning:
		n.warnings.add(r, e.Text, e.Text)
	}
}

func (n *Notes) ue(name string) *attachState {
	if n.ues == nil {
		n.ues = map[string]*attachState{}
	}
	if n.ues[name] == nil {
		n.ues[name] = &attachState{}
	}
	return n.ues[name]
}

// Lines returns the notes so far, a sentence each.
func (n *Notes) Lines() []string {
	lines := append(n.steps.lines(), n.attachLines()...)
	for _, f := range n.badPDUs.kinds {
		lines = append(lines, fmt.Sprintf("%s could not be decoded or verified, first by %s at %v: %s", count(f.count, f.key+" PDU"), f.node, f.at, f.text))
	}
	if n.badPDUs.others > 0 {
		lines = append(lines, count(n.badPDUs.others, "PDU")+" of other protocols could not be decoded or verified")
	}
	for _, f := range n.warnings.kinds {
		line := fmt.Sprintf("%s warned at %v: %s", f.node, f.at, f.text)
		if f.count > 1 {
			line += " (" + count(f.count, "time") + " in the lab)"
		}
		lines = append(lines, line)
	}
	if n.warnings.others > 0 {
		lines = append(lines, "and "+count(n.warnings.others, "other warning"))
	}
	return lines
}

func (n *Notes) attachLines() []string {
	// Failures that lasted come before those that an attach ended.
	lasting, passing := map[string][]string{}, map[string][]string{}
	var unfinished []string
	for _, name := range slices.Sorted(maps.Keys(n.ues)) {
		switch u := n.ues[name]; {
		case u.failure.Cause != "" && u.recovered:
			passing[u.failure.Cause] = append(passing[u.failure.Cause], name)
		case u.failure.Cause != "":
			lasting[u.failure.Cause] = append(lasting[u.failure.Cause], name)
		case u.powered && !u.everAttached:
			unfinished = append(unfinished, name)
		}
	}
	var lines []string
	for _, cause := range slices.Sorted(maps.Keys(lasting)) {
		names := lasting[cause]
		if len(names) > mostDetails {
			lines = append(lines, cannotAttach(names, names[0], n.ues[names[0]].failure.Detail))
			continue
		}
		for _, name := range names {
			lines = append(lines, cannotAttach([]string{name}, name, n.ues[name].failure.Detail))
		}
	}
	if len(unfinished) > 0 {
		lines = append(lines, list(unfinished)+" had not finished attaching when the scenario ended")
	}
	for _, cause := range slices.Sorted(maps.Keys(passing)) {
		names := passing[cause]
		lines = append(lines, fmt.Sprintf("%s attached only after failing to: %s", list(names), n.ues[names[0]].failure.Detail))
	}
	return lines
}
