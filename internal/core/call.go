package core

import (
	"slices"
	"time"

	"trunklab/internal/callcontrol"
	"trunklab/internal/event"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/t1ap"
)

// stragglerTime is how long a set-up waits for the remaining eNBs when one has the call.
const stragglerTime = 60 * time.Millisecond

// call is the listeners' side of a group call.
type call struct {
	*callcontrol.Call
	legs []*leg
	// The set-up waits for every leg until patience runs out.
	patience node.Timer
	talker   string
}

func (c *Core) callOf(decided *callcontrol.Call) *call {
	return c.calls[slices.IndexFunc(c.calls, func(k *call) bool { return k.Call == decided })]
}

func (c *Core) startCall(decided *callcontrol.Call) {
	k := &call{Call: decided}
	c.calls = append(c.calls, k)
	c.env.Emit(event.CallStarted{Group: k.Group.ID, CallID: k.ID, Caller: k.Caller.Number, Priority: int(k.Priority)})
	for _, s := range c.sites {
		c.offer(k, s)
	}
	k.patience = c.env.NewTimer(func() { c.settle(k) })
	if k.patience.After(stragglerTime); len(k.legs) == 0 {
		k.patience.After(0)
	}
}

// settle completes or fails a call's set-up, if the eNBs' answers allow.
func (c *Core) settle(k *call) {
	active := 0
	for _, l := range k.legs {
		if l.active {
			active++
		}
	}
	switch {
	case k.Ready():
	case len(k.legs) == 0:
		c.control.EndCall(k.Call, trunking.CauseNoGroupBearer)
	case active == len(k.legs) || active > 0 && !k.patience.Running():
		k.patience.Stop()
		c.control.CallReady(k.Call)
	}
}

func (c *Core) endCall(k *call, cause trunking.Cause) {
	k.patience.Stop()
	c.calls = slices.DeleteFunc(c.calls, func(other *call) bool { return other == k })
	for _, l := range slices.Clone(k.legs) {
		c.cancelPaging(l.site, k.tgid())
		c.releaseLeg(l, c.announceTrunking(string(k.Group.ID), &trunking.CallRelease{Group: k.Group.ID, CallID: k.ID, Cause: cause}))
	}
	c.env.Emit(event.CallEnded{Group: k.Group.ID, CallID: k.ID, Cause: cause.String()})
}

// inform tells the group who is talking (TS 01.006, 9.1.2.5.4).
func (c *Core) inform(k *call) {
	if talker := k.Talker(); talker != k.talker {
		k.talker = talker
		c.env.Emit(event.FloorChanged{Group: k.Group.ID, Talker: talker})
	}
	for _, l := range k.legs {
		if l.active {
			c.informLeg(l)
		}
	}
}

// informLeg has the eNB repeat the message, for late listeners, until the next of its type.
func (c *Core) informLeg(l *leg) {
	k := l.call
	m := &trunking.FloorInform{Group: k.Group.ID, CallID: k.ID, Talker: k.Talker()}
	c.sendFor(l, &t1ap.DownlinkNASTransport{
		PDST1APID: l.id, ENBT1APID: *l.enbID,
		NASPDU:  c.announceTrunking(string(k.Group.ID), m),
		NASType: new(int(m.Type())), RetransmitType: new(t1ap.RetransmitTypePeriod),
	})
}

func (k *call) tgid() t1ap.Bits44 { return t1ap.Bits44(k.Group.ID.BCD()) }
