package systemtest

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/node"
)

// seeds returns how many a test on random labs tries. TRUNKLAB_SOAK overrides it.
func seeds(usual uint64) uint64 {
	if n, err := strconv.ParseUint(os.Getenv("TRUNKLAB_SOAK"), 10, 64); err == nil {
		return n
	}
	return usual
}

// TestRandomFaults throws random steps at random labs. The radio itself ends a run
// in which a resource block is granted twice.
func TestRandomFaults(t *testing.T) {
	for seed := range seeds(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, seed)
			defer func() {
				if t.Failed() {
					t.Log(w.source, "\n", strings.Join(w.log, "\n"))
				}
			}()
			w.run(2 * s)
			for range 40 {
				w.disturb()
				w.run(time.Duration(w.draw(1500)) * ms)
			}
			w.mend()
			w.quiet(40 * s)
			w.checkVoice()
			w.checkService()
		})
	}
}

type world struct {
	*rig
	draw               func(n int) int
	sites, groups, ues int
	source             string
	log                []string
	// paths are those that have been cut or impaired.
	paths []string
}

func (w *world) pick(values ...string) string { return values[w.draw(len(values))] }

func newWorld(t *testing.T, seed uint64) *world {
	w := &world{draw: node.NewRand(seed, "world").IntN}
	w.sites, w.groups, w.ues = 1+w.draw(3), 1+w.draw(3), 3+w.draw(6)
	var b strings.Builder
	fmt.Fprintf(&b, "pds \"core\" {;direct_setup = %s;multicast = %s;cipher = %q;}\n", w.pick("true", "false"), w.pick("true", "false"), w.pick("null", "aes"))
	for i := range w.sites {
		cell := fmt.Sprintf("band = %s;group_scheduling = %q", w.pick("45", "45", "59"), w.pick("dynamic", "semi_persistent"))
		cells := w.pick("cell \"a\" {;%s;}", "cell \"a\" {;azimuth = 90;%[1]s;};cell \"b\" {;azimuth = 270;%[1]s;}")
		fmt.Fprintf(&b, "enb \"e%d\" {;position = [%d, 0];inactivity = \"2s\";tac = %d;release = %s;fail_soft = %s;%s;}\n",
			i, 900*i, 1+w.draw(2), w.pick("1", "2", "2"), w.pick("true", "true", "false"), fmt.Sprintf(cells, cell))
	}
	fmt.Fprintf(&b, "group \"g\" {;count = %d;idle_timeout = \"2s\";priority = 10 + count.index;}\n", w.groups)
	for i := range w.ues {
		fmt.Fprintf(&b, "ue \"u%d\" {;position = [%s];groups = distinct([group.g[%d], group.g[%d]]);priority = %d;release = %s;blind_decoding = %s;}\n",
			i, w.place(), w.draw(w.groups), w.draw(w.groups), 1+w.draw(3), w.pick("1", "2", "2"), w.pick("1", "2"))
	}
	w.source = b.String()
	w.rig = load(t, seed, w.source)
	return w
}

func (w *world) place() string { return fmt.Sprintf("%d,%d", w.draw(900*w.sites)-400, w.draw(200)-100) }

func (w *world) step(format string, args ...any) {
	w.log = append(w.log, fmt.Sprint(w.Now(), " ", fmt.Sprintf(format, args...)))
	w.do(format, args...)
}

func (w *world) disturb() {
	ue, enb, group := fmt.Sprint("ue.u", w.draw(w.ues)), fmt.Sprint("enb.e", w.draw(w.sites)), fmt.Sprintf("group.g[%d]", w.draw(w.groups))
	after := 1 + w.draw(1<<w.draw(15))
	switch w.draw(14) {
	case 0, 1, 2:
		w.step("move node=%s to=%s speed=%s", ue, w.place(), w.pick("0", "50", "200"))
	case 3:
		path := enb + "," + w.pick("pds.core", ue)
		w.step("cut between=%s", path)
		w.step("restore at=%dms between=%s", after, path)
	case 4:
		n := w.pick(ue, ue, enb, "pds.core")
		w.step("power_off node=%s", n)
		w.step("power_on at=%dms node=%s", after, n)
	case 5:
		w.step("impair between=%s,pds.core delay=%dms jitter=5ms loss=0.0%d", enb, w.draw(60), w.draw(9))
		w.paths = append(w.paths, enb+",pds.core")
	case 6:
		w.step("reset node=%s", w.pick(enb, "pds.core"))
	case 7:
		w.step("send from=%s to=%s packets=30 interval=100ms", w.pick(ue, "pds.core"), w.pick(group, fmt.Sprint("ue.u", (int(ue[4]-'0')+1)%w.ues)))
	default:
		w.step("ptt ue=%s group=%s hold=%dms emergency=%s", ue, group, 1+w.draw(6000), w.pick("false", "false", "false", "true"))
	}
}

// mend ends the faults, and brings each UE near a site.
func (w *world) mend() {
	w.run(17 * s)
	for _, path := range w.paths {
		w.step("restore between=%s", path)
	}
	for i := range w.ues {
		w.step("move node=ue.u%d to=%d,20", i, 900*w.draw(w.sites)+150)
	}
}

func (w *world) members(group ident.GroupID) (names []string) {
	for i, s := range w.lab.Plan.PDSs[0].Subscribers {
		if slices.Contains(s.Groups, group) {
			names = append(names, w.lab.Plan.UEs[i].Name)
		}
	}
	return names
}

// checkVoice fails if a non-member heard speech, or a listener heard two talkers at once.
func (w *world) checkVoice() {
	type turn struct {
		at      time.Duration
		frame   event.VoiceReceived
		earlier uint32
	}
	turns := map[string]turn{}
	for _, e := range w.events {
		switch v := e.Event.(type) {
		case event.BadPDU:
			w.t.Errorf("at %v %s reports %+v", e.Time, e.Node, v)
		case event.VoiceReceived:
			if !slices.Contains(w.members(v.Group), e.Node) {
				w.t.Fatalf("at %v %s hears group %s", e.Time, e.Node, v.Group)
			}
			if last := turns[e.Node]; last.frame.SSRC != v.SSRC {
				if v.Group == last.frame.Group && v.SSRC == last.earlier && e.Time < last.at+40*ms {
					w.t.Fatalf("at %v %s hears two talkers", e.Time, e.Node)
				}
				turns[e.Node] = turn{e.Time, v, last.frame.SSRC}
			}
		}
	}
}

// checkService has each group call in turn, and fails unless all its members hear it.
// A caller may first need 1.3 s to learn that a restart has cost it its connection.
func (w *world) checkService() {
	for i, g := range w.lab.Plan.Groups {
		members := w.members(g.ID)
		if len(members) < 2 {
			continue
		}
		w.forget()
		w.step("ptt ue=%s group=group.g[%d] hold=3s", members[0], i)
		w.quiet(9 * s)
		for _, name := range members[1:] {
			within(w.rig, name+"'s frames", w.heard(name), 70, 150)
		}
	}
}
