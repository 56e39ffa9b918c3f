package upper

import (
	"cmp"
	"slices"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/ident"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
)

// callEmergency tries the numbers in turn until one takes the call (TS 01.006, 9.1.5).
func (u *Upper) callEmergency(numbers []string, until time.Duration) {
	if len(numbers) == 0 {
		u.env.Emit(event.Refused{Service: "emergency", Cause: cmp.Or(u.hindrance(), u.obstacle(), trunking.CauseUnknownNumber.String())})
		return
	}
	var next func()
	if len(numbers) > 1 {
		next = func() { u.callEmergency(numbers[1:], until) }
	}
	if group := ident.GroupID(numbers[0]); slices.Contains(u.registration.groups, group) {
		u.pressKey(node.PressKey{Group: group, Emergency: true})
		u.key.denied = next
		u.env.NewTimer(func() { u.Command(node.ReleaseKey{Group: group}) }).At(until)
	} else if c := u.dial(node.Call{To: numbers[0], Emergency: true, Hold: until - u.env.Now()}); c != nil {
		c.failed = next
	}
}
