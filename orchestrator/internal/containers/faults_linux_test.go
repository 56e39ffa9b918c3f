package containers

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"trunklab/internal/capture/tshark"
	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/testtool"
	"trunklab/orchestrator/internal/distributed"
)

func talk(p *plan.Lab, at, hold time.Duration) []plan.Action {
	return []plan.Action{
		{At: at, Node: "ue.a", Command: node.PressKey{Group: p.Groups[0].ID}},
		{At: at + hold, Node: "ue.a", Command: node.ReleaseKey{Group: p.Groups[0].ID}},
	}
}

func TestBridgeCaptureAndFaults(t *testing.T) {
	require(t)
	testtool.Require(t, "tshark")
	t.Parallel()
	p := load(t, site+secondUE)
	p.ENBs[0].Powered = false
	l := up(t, private, p)

	file := filepath.Join(t.TempDir(), "bridge.pcapng")
	dumpcap, captured := l.spawn(bridgeNetwork, "dumpcap", "-i", bridgeDevice, "-a", "duration:170", "-w", file)
	eventually(t, "the capture to start", func() bool { _, err := os.Stat(file); return err == nil })
	l.do(plan.Action{Node: "enb.north", PowerOn: true})
	l.await("ue.a", "registered", 1)
	l.await("ue.b", "registered", 1)
	l.do(talk(p, l.do(), time.Second)...)
	l.await("ue.a", "key_released", 1)

	// A cut is noticed by SCTP's heartbeats alone, and S1 and T1 come back by themselves.
	l.do(plan.Action{Node: "enb.north", Path: &plan.Path{Peer: "pds.core", Cut: true}})
	if took := l.await("enb.north", "interface", 4) - l.await("enb.north", "path_changed", 1); took > 5*time.Second {
		t.Errorf("the cut was noticed after %v", took)
	}
	l.do(plan.Action{Node: "enb.north", Path: &plan.Path{Peer: "pds.core"}})
	l.await("enb.north", "interface", 6)
	must(t, dumpcap.Process.Signal(os.Interrupt))
	if out, err := captured(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}

	pids := map[string]int{}
	for _, name := range []string{"medium", "pds.core", "enb.north", "ue.a", "ue.b"} {
		pids[name] = l.pid(name)
	}
	// S1 and T1 go down and come up; the UE registers again.
	for _, victim := range []struct {
		name, witness, kind string
		more                int
	}{{"pds.core", "enb.north", "interface", 4}, {"ue.b", "ue.b", "registered", 1}} {
		before := len(l.find(func(r event.Record) bool { return r.Node == victim.witness && r.Event.Kind() == victim.kind }))
		must(t, unix.Kill(pids[victim.name], unix.SIGKILL))
		l.await(victim.name, "power", 3)
		l.await(victim.witness, victim.kind, before+victim.more)
		delete(pids, victim.name)
	}
	for name, pid := range pids {
		if l.pid(name) != pid {
			t.Errorf("%s was restarted too", name)
		}
	}
	checkCapture(t, file, p)

	must(t, unix.Kill(pids["medium"], unix.SIGKILL))
	eventually(t, "the lab to fail", func() bool { return l.ctx.Err() != nil })
	if err := context.Cause(l.ctx); !strings.Contains(err.Error(), "the medium has stopped (exit status 137)") {
		t.Errorf("without its medium: %v", err)
	}
}

func checkCapture(t *testing.T, file string, p *plan.Lab) {
	c := tshark.Open(t, file, "-o", "sctp.checksum:CRC-32C", "-o", "udp.check_checksum:TRUE")
	if problems := c.Problems(); len(problems) > 0 {
		t.Errorf("tshark finds %q", problems)
	}
	seen := map[string]bool{}
	for _, row := range c.Fields("(sctp.data_sid && !sctp.retransmission) || gtp",
		"sctp.dstport", "sctp.data_payload_proto_id", "sctp.data_sid", "sctp.checksum.status", "udp.dstport", "s1ap.procedureCode") {
		first := func(i int) string { return strings.Split(row[i], ",")[0] }
		if row[0] == "" {
			seen["GTP-U on "+first(4)] = true
		} else {
			seen[fmt.Sprintf("port %s, PPID %s, common stream %t, checksum %s, S1AP %t", row[0], first(1), first(2) == "0x0000", row[3], row[5] != "")] = true
		}
	}
	want := map[string]bool{"GTP-U on 2152": true}
	for _, common := range []bool{true, false} {
		want[fmt.Sprintf("port 36412, PPID 18, common stream %t, checksum 1, S1AP true", common)] = true
		want[fmt.Sprintf("port %d, PPID %d, common stream %t, checksum 1, S1AP false", p.PDSs[0].T1.Port, p.PDSs[0].T1.PPID, common)] = true
	}
	if !reflect.DeepEqual(seen, want) {
		t.Errorf("the bridge carried %v, want %v", seen, want)
	}
}

// Two labs with the same addresses run side by side on one containerd, the second
// with a CPU hog and a process that stalls.
func TestOverloadSlowsLabTimeAndLosesNothing(t *testing.T) {
	require(t)
	t.Parallel()
	daemon, p := hostDaemon(t), load(t, site+secondUE)
	const call, end = 1500 * time.Millisecond, 2500 * time.Millisecond
	run := func(disturb func(*liveLab)) (events []event.Record, slowed bool) {
		l := newLive(t)
		l.do(talk(p, call, 700*time.Millisecond)...)
		must(t, l.start(daemon, p))
		disturb(l)
		eventually(t, "the scenario's end", func() bool { return l.find(func(event.Record) bool { return true }) != nil && l.do() > end })
		return l.find(func(r event.Record) bool { return r.Time <= end && r.Node != distributed.MediumName }),
			len(l.find(func(r event.Record) bool { return r.Node == distributed.MediumName })) > 0
	}
	calm, _ := run(func(*liveLab) {})
	ctx, stop := context.WithTimeout(t.Context(), 10*time.Second)
	defer stop()
	loaded, slowed := run(func(l *liveLab) {
		for range runtime.NumCPU() {
			l.spawnHog(ctx)
		}
		pid := l.pid("enb.north")
		l.await("ue.a", "key_pressed", 1)
		must(t, unix.Kill(pid, unix.SIGSTOP))
		time.Sleep(600 * time.Millisecond)
		must(t, unix.Kill(pid, unix.SIGCONT))
	})
	stop()
	if !slowed {
		t.Error("the medium did not report the slowing")
	}
	if !slices.ContainsFunc(calm, func(r event.Record) bool { return r.Event.Kind() == "voice_received" }) {
		t.Error("there was no call")
	}
	for i := range max(len(calm), len(loaded)) {
		if a, b := calm[i:min(i+1, len(calm))], loaded[i:min(i+1, len(loaded))]; !reflect.DeepEqual(a, b) {
			t.Fatalf("event %d is %+v, and under load %+v", i, a, b)
		}
	}
}

// spawnHog keeps two more processes busy until ctx ends.
func (l *liveLab) spawnHog(ctx context.Context) {
	for range 2 {
		hog := exec.CommandContext(ctx, "sh", "-c", "while :; do :; done")
		hog.SysProcAttr = &unix.SysProcAttr{Pdeathsig: unix.SIGKILL}
		must(l.t, hog.Start())
		l.t.Cleanup(func() { _ = hog.Wait() })
	}
}
