package upper

import (
	"trunklab/internal/event"
	"trunklab/internal/media"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

// pressState is how far a press of the push-to-talk key has come.
//
//	over     → asking on a press
//	asking   → waiting on FLOOR QUEUED, → talking on a grant, → over on a refusal or no answer
//	waiting  → talking on a grant, → over on a refusal, → asking if the core may have lost it
//	talking  → over on FLOOR REVOKE or the loss of the connection
//
// Letting go of the key ends any state.
type pressState uint8

const (
	over pressState = iota
	asking
	waiting
	talking
)

// key is the push-to-talk key. A UE has one, so a press for one group ends that for another.
type key struct {
	state   pressState
	request trunking.Request
	clip    node.Clip
	// holds counts overlapping presses for the group: the key is up when all have ended.
	holds int
	// unsent is set while the request waits to be sent, and asked once the core may know of it.
	unsent, asked bool
	tries         int
	position      uint16
	requestTimer  node.Timer
	// denied, unless nil, is called if the core refuses the press.
	denied func()

	// release is repeated until it is acknowledged.
	release      trunking.FloorRelease
	releaseDue   bool
	releasesLeft int
	releaseTimer node.Timer
}

func (u *Upper) pressKey(c node.PressKey) {
	k := &u.key
	cause := u.hindrance()
	if call := u.conversation(); c.Video && u.equipment.NoVideo {
		cause = trunking.CauseNotCapable.String()
	} else if call != nil && c.Emergency {
		u.hangUp(call, trunking.CausePreempted)
	} else if call != nil {
		cause = trunking.CauseBusy.String()
	}
	if cause != "" {
		u.env.Emit(event.FloorDenied{Group: c.Group, Cause: cause})
		return
	}
	if c.Group != k.request.Group {
		k.holds = 0
	} else if k.state != over && (k.request.Emergency || !c.Emergency) {
		k.holds++
		return
	}
	u.giveUpPress()
	k.holds++
	k.request = trunking.Request{Press: trunking.Press{Group: c.Group, Reference: k.request.Reference + 1}, Emergency: c.Emergency, Broadcast: c.Broadcast}
	if k.clip = c.Clip; c.Video {
		k.request.VideoRate = media.VideoRate(c.Clip)
	}
	k.asked, k.denied = false, nil
	u.env.Emit(event.KeyPressed{Group: c.Group})
	u.ask()
	if u.emm.attached {
		u.conn.backoff.Stop()
	}
}

func (u *Upper) releaseKey(c node.ReleaseKey) {
	k := &u.key
	if c.Group != k.request.Group || k.holds == 0 {
		return
	}
	if k.holds--; k.holds > 0 {
		return
	}
	u.env.Emit(event.KeyReleased{Group: c.Group})
	if obstacle := u.obstacle(); k.state == asking && obstacle != "" {
		u.env.Emit(event.FloorDenied{Group: c.Group, Cause: obstacle})
	}
	u.giveUpPress()
}

// obstacle names what keeps any request from being sent. A press waits for it to pass.
func (u *Upper) obstacle() string {
	switch {
	case u.emm.cell == nil:
		return "no_cell"
	case !u.registration.done:
		return trunking.CauseNotRegistered.String()
	}
	return ""
}

func (u *Upper) ask() {
	k := &u.key
	k.state, k.unsent, k.tries, k.position = asking, true, 0, 0
	k.requestTimer.After(u.timers.Of(timers.RequestRetry))
}

func (u *Upper) requestDue() bool {
	return u.key.state == asking && u.key.unsent && u.registration.done
}

// sendRequest leaves membership to the core, which holds the subscription.
func (u *Upper) sendRequest() {
	if !u.requestDue() {
		return
	}
	k := &u.key
	k.unsent, k.asked = false, true
	k.requestTimer.After(u.timers.Of(timers.RequestRetry))
	if u.inCall(k.request.Group) {
		u.sendTrunking(&trunking.FloorRequest{Request: k.request})
	} else {
		u.sendTrunking(&trunking.CallRequest{Request: k.request})
	}
}

func (u *Upper) requestUnanswered() {
	k := &u.key
	if u.obstacle() == "" {
		k.tries++
	}
	if k.tries < u.timers.Count(timers.RequestTries) {
		k.unsent = true
		k.requestTimer.After(u.timers.Of(timers.RequestRetry))
	} else {
		u.env.Emit(event.FloorDenied{Group: k.request.Group, Cause: "no_answer"})
		u.giveUpPress()
	}
	u.poke()
}

// stopPress ends the press without a word to the core.
func (u *Upper) stopPress() {
	u.key.state = over
	u.key.requestTimer.Stop()
	u.talker.stop()
}

// giveUpPress ends the press, and releases it if the core may know of it.
func (u *Upper) giveUpPress() {
	k := &u.key
	if k.state != over && k.asked {
		k.release = trunking.FloorRelease{Press: k.request.Press}
		if k.state == talking {
			k.release.LastFrame = u.talker.lastFrame()
		}
		k.releaseDue, k.releasesLeft = true, u.timers.Count(timers.ReleaseTries)
		k.releaseTimer.After(u.timers.Of(timers.ReleaseRetry))
	}
	u.stopPress()
}

func (u *Upper) sendRelease() {
	if k := &u.key; k.releaseDue {
		k.releaseDue = false
		k.releaseTimer.After(u.timers.Of(timers.ReleaseRetry))
		u.sendTrunking(&k.release)
	}
}

// releaseUnanswered gives up in the end: the core also frees the floor of a silent talker.
func (u *Upper) releaseUnanswered() {
	k := &u.key
	k.releasesLeft--
	if k.releaseDue = k.releasesLeft > 0; k.releaseDue {
		k.releaseTimer.After(u.timers.Of(timers.ReleaseRetry))
		u.poke()
	}
}
