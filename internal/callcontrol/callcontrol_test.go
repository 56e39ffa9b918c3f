package callcontrol

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/plan"
	"trunklab/internal/timers"
)

const (
	fire   ident.GroupID = "90000000001"
	police ident.GroupID = "90000000002"
)

// bench is a Network that writes a transcript.
type bench struct {
	*Controller
	t       rapid.TB
	env     *nodetest.Env
	users   map[string]*User
	presses map[string]trunking.Press
	calls   map[ident.GroupID]*Call
	uplinks map[string]*Claim
	log     []string
}

// newBench has the users a to d at priority 100, and chief at 2.
func newBench(t rapid.TB, queueLimit int) *bench {
	b := &bench{t: t, env: nodetest.New(), users: map[string]*User{}, presses: map[string]trunking.Press{}, calls: map[ident.GroupID]*Call{}, uplinks: map[string]*Claim{}}
	for _, name := range []string{"a", "b", "c", "d", "chief"} {
		b.users[name] = &User{Number: name, Priority: 100, Groups: []ident.GroupID{fire, police}}
	}
	b.users["chief"].Priority = 2
	b.users["d"].Groups = []ident.GroupID{fire}
	g := plan.Group{ID: fire, Priority: 10, IdleTimeout: 2 * time.Second, TalkLimit: 10 * time.Second, QueueLimit: queueLimit}
	other := g
	other.ID = police
	b.Controller = New(b.env, recorder{b}, []plan.Group{g, other})
	return b
}

type recorder struct{ *bench }

func (r recorder) note(a ...any) { r.log = append(r.log, strings.TrimSpace(fmt.Sprintln(a...))) }

func (r recorder) StartCall(c *Call) { r.calls[c.Group.ID] = c; r.note("start") }

func (r recorder) EndCall(c *Call, cause trunking.Cause) {
	delete(r.calls, c.Group.ID)
	r.note("end", cause)
}

func (r recorder) OpenUplink(cl *Claim) {
	if r.uplinks[cl.User.Number] != nil {
		r.t.Fatalf("%s has two uplinks", cl.User.Number)
	}
	r.uplinks[cl.User.Number] = cl
	r.note("open", cl.User.Number)
}

func (r recorder) CloseUplink(cl *Claim) {
	if r.uplinks[cl.User.Number] != cl {
		r.t.Fatalf("the uplink of %s is not open", cl.User.Number)
	}
	delete(r.uplinks, cl.User.Number)
	r.note("close", cl.User.Number)
}

func (r recorder) Grant(cl *Claim) {
	r.note(map[bool]string{true: "accept", false: "grant"}[cl.Setup], cl.User.Number)
}
func (r recorder) Queued(cl *Claim, position int)     { r.note("queued", cl.User.Number, position) }
func (r recorder) Reject(q Request, c trunking.Cause) { r.note("reject", q.User.Number, c) }
func (r recorder) Deny(q Request, c trunking.Cause)   { r.note("deny", q.User.Number, c) }
func (r recorder) Revoke(q Request, c trunking.Cause) { r.note("revoke", q.User.Number, c) }
func (r recorder) Inform(c *Call)                     { r.note("inform", c.Talker()) }

// want checks the transcript since the last check.
func (b *bench) want(want string) {
	b.t.Helper()
	if got := strings.Join(b.log, "; "); got != want {
		b.t.Fatalf("\n got %s\nwant %s", got, want)
	}
	b.log = nil
}

func (b *bench) press(name string, g ident.GroupID, emergency bool) {
	b.presses[name] = trunking.Press{Group: g, Reference: b.presses[name].Reference + 1}
	b.Request(Request{User: b.users[name], Request: trunking.Request{Press: b.presses[name], Emergency: emergency}})
}

func (b *bench) ask(name string) { b.press(name, fire, false) }
func (b *bench) again(name string) {
	b.Request(Request{User: b.users[name], Request: trunking.Request{Press: b.presses[name]}})
}
func (b *bench) release(name string, last *uint16) { b.Release(b.users[name], b.presses[name], last) }
func (b *bench) up(name string)                    { b.UplinkReady(b.uplinks[name]) }

// talking starts a call in which the user has sent frame 1.
func (b *bench) talking(name string) *bench {
	b.t.Helper()
	b.ask(name)
	b.up(name)
	b.CallReady(b.calls[fire])
	b.Speech(b.uplinks[name], 1)
	b.want(strings.ReplaceAll("start; open X; accept X; inform X", "X", name))
	return b
}

func TestAcceptWaitsForListenersAndUplink(t *testing.T) {
	b := newBench(t, 2)
	b.ask("a")
	b.again("a")
	b.CallReady(b.calls[fire])
	if b.Speech(b.uplinks["a"], 1) {
		t.Error("speech went on before the grant")
	}
	b.want("start; open a")
	b.up("a")
	b.want("accept a; inform a")
}

func TestAuthorisation(t *testing.T) {
	b := newBench(t, 2)
	b.press("a", "12345678901", false)
	b.press("d", police, true)
	b.want("reject a unknown_group; reject d not_a_member")
}

func TestIdleTimerRunsOnlyWhileTheFloorIsFree(t *testing.T) {
	b := newBench(t, 2).talking("a")
	b.release("a", nil)
	b.env.Run(1999 * time.Millisecond)
	b.ask("b")
	b.env.Run(time.Minute)
	b.release("b", nil)
	b.env.Run(1999 * time.Millisecond)
	b.want("close a; inform; open b; close b")
	b.env.Run(time.Millisecond)
	b.want("end idle_timeout")
}

func TestCallIdentities(t *testing.T) {
	b := newBench(t, 2)
	for i := range 10 {
		call := b.talking("a").calls[fire]
		if call.ID != uint32(i+1) || call.Sequence != uint8(i%8) || call.Priority != 11 {
			t.Errorf("call %d is %+v", i, call)
		}
		b.EndCall(call, trunking.CauseNormal)
		b.want("revoke a normal; close a; end normal")
	}
}

func TestQueueOrderAndLimit(t *testing.T) {
	b := newBench(t, 2)
	b.press("d", fire, true)
	b.CallReady(b.calls[fire])
	b.up("d")
	b.want("start; open d; accept d; inform d")
	b.ask("a")
	b.ask("b")
	b.ask("c")
	b.want("queued a 1; queued b 2; deny c queue_full")
	b.ask("chief")
	b.again("a")
	b.want("queued chief 1; deny b queue_full; queued a 2")
	b.release("d", nil)
	b.up("chief")
	b.want("close d; inform; open chief; grant chief; inform chief")
	b.release("a", nil)
	b.release("chief", nil)
	b.want("close chief; inform")
}

func TestPreemption(t *testing.T) {
	b := newBench(t, 2).talking("a")
	old := b.uplinks["a"]
	b.ask("chief")
	b.up("chief")
	b.want("revoke a preempted; close a; inform; open chief; grant chief; inform chief")
	if b.Speech(old, 2) {
		t.Error("the pre-empted talker's speech went on")
	}
	b.ask("c")
	b.press("b", fire, true)
	b.want("queued c 1; revoke chief preempted; close chief; end preempted; start; open b; queued c 1")
	if got := b.uplinks["b"].ARP().Level; got != 1 || b.calls[fire].Priority != EmergencyPriority {
		t.Errorf("ARP level %d, call priority %d", got, b.calls[fire].Priority)
	}
}

func TestRequestsDuringSetUp(t *testing.T) {
	b := newBench(t, 2)
	b.ask("a")
	b.up("a")
	b.ask("b")
	b.ask("chief")
	b.want("start; open a; queued b 1; close a; open chief; queued a 1")
	b.CallReady(b.calls[fire])
	b.up("chief")
	b.release("chief", nil)
	b.want("accept chief; inform chief; close chief; inform; open a")
	b.up("a")
	b.want("grant a; inform a")
}

func TestFailedSetUp(t *testing.T) {
	b := newBench(t, 2)
	b.ask("a")
	b.ask("b")
	call := b.calls[fire]
	b.Fail(b.users["a"], trunking.CauseNoBearer)
	b.want("start; open a; queued b 1; reject a no_talker_bearer; close a; open b")
	b.Fail(b.users["b"], trunking.CauseNoGroupBearer)
	b.CallReady(call)
	b.env.Run(time.Minute)
	b.want("reject b no_group_bearer; close b; end no_group_bearer")
}

func TestTalkLimit(t *testing.T) {
	b := newBench(t, 2).talking("a")
	b.ask("b")
	for seq := range uint16(499) {
		b.env.Run(20 * time.Millisecond)
		b.Speech(b.uplinks["a"], seq)
	}
	b.want("queued b 1")
	b.env.Run(20 * time.Millisecond)
	b.want("revoke a talk_limit; close a; inform; open b")
}

func TestVanishedTalker(t *testing.T) {
	b := newBench(t, 2).talking("a")
	b.ask("b")
	b.env.Run(timers.FloorSilence.Default)
	b.up("b")
	b.want("queued b 1; revoke a no_speech; close a; inform; open b; grant b; inform b")
	b.env.Run(timers.FloorSilence.Default)
	b.want(strings.Repeat("grant b; ", 5) + "revoke b no_speech; close b; inform")
}

func TestReleaseWaitsForTheLastFrame(t *testing.T) {
	b := newBench(t, 0).talking("a")
	b.release("a", new(uint16(3)))
	b.ask("chief")
	b.ask("a")
	for seq := uint16(2); seq <= 3; seq++ {
		b.env.Run(20 * time.Millisecond)
		if !b.Speech(b.uplinks["a"], seq) {
			t.Errorf("frame %d was cut off", seq)
		}
	}
	b.want("queued chief 1")
	b.env.Run(0)
	b.want("close a; inform; open chief; deny a queue_full")
}

func TestLostLastFrame(t *testing.T) {
	b := newBench(t, 2).talking("a")
	b.release("a", new(uint16(2)))
	b.ask("a")
	b.release("a", nil)
	b.env.Run(timers.FloorDrain.Default - 1)
	b.want("")
	b.env.Run(1)
	b.want("close a; inform")
}

func TestLostAndLateMessages(t *testing.T) {
	b := newBench(t, 2).talking("a")
	first := b.presses["a"]
	b.again("a")
	b.want("accept a")
	b.press("a", police, false)
	b.Release(b.users["a"], first, nil)
	b.want("close a; inform; start; open a")
}

func TestPriorities(t *testing.T) {
	if callPriority(200, true) != 1 || callPriority(1, false) != 2 || callPriority(255, false) != 255 {
		t.Error("call priorities are not 1 for an emergency and 2 to 255 otherwise")
	}
	if ARPOf(1) != (ARP{1, true, false}) || ARPOf(2) != (ARP{2, true, true}) || ARPOf(255).Level != 14 {
		t.Errorf("ARP: %v %v %v", ARPOf(1), ARPOf(2), ARPOf(255))
	}
	for p := uint8(1); p < 255; p++ {
		if ARPOf(p).Level > ARPOf(p+1).Level {
			t.Errorf("priority %d maps below priority %d", p, p+1)
		}
	}
}

func TestAnyOrderOfInputs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBench(t, rapid.IntRange(0, 2).Draw(t, "queue limit"))
		names := []string{"a", "b", "c", "d", "chief"}
		user := func() string { return rapid.SampledFrom(names).Draw(t, "user") }
		group := func() ident.GroupID { return rapid.SampledFrom([]ident.GroupID{fire, police}).Draw(t, "group") }
		onCall := func(f func(*Call)) {
			if call := b.calls[group()]; call != nil {
				f(call)
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"press":   func(t *rapid.T) { b.press(user(), group(), rapid.Bool().Draw(t, "emergency")) },
			"again":   func(*rapid.T) { b.again(user()) },
			"release": func(t *rapid.T) { b.release(user(), rapid.Ptr(rapid.Uint16Max(2), true).Draw(t, "last")) },
			"fail":    func(*rapid.T) { b.Fail(b.users[user()], trunking.CauseUnreachable) },
			"ready":   func(*rapid.T) { onCall(b.CallReady) },
			"end":     func(*rapid.T) { onCall(func(c *Call) { b.EndCall(c, trunking.CauseNormal) }) },
			"wait":    func(t *rapid.T) { b.env.Run(time.Duration(rapid.IntRange(0, 1000).Draw(t, "ms")) * time.Millisecond) },
			"uplink": func(t *rapid.T) {
				if cl := b.uplinks[user()]; cl != nil {
					b.UplinkReady(cl)
					b.Speech(cl, rapid.Uint16Max(2).Draw(t, "seq"))
				}
			},
			"": func(t *rapid.T) {
				for _, cl := range b.uplinks {
					if cl.Call.holder != cl || b.calls[cl.Group] != cl.Call {
						t.Fatalf("%s has an uplink without the floor", cl.User.Number)
					}
				}
				for _, call := range b.calls {
					if len(call.queue) > 0 && (call.holder == nil || call.holder.state != draining &&
						(call.queue[0].rank() < call.holder.rank() || len(call.queue) > call.Group.QueueLimit)) {
						t.Fatalf("a user waits who should not: %v", b.log)
					}
				}
			},
		})
		for _, name := range names {
			b.Fail(b.users[name], trunking.CauseUnreachable)
		}
		b.env.Run(time.Minute)
		if len(b.calls)+len(b.uplinks)+len(b.claims) != 0 {
			t.Fatalf("left over: %v %v %v", b.calls, b.uplinks, b.claims)
		}
	})
}
