package timers

import (
	"slices"
	"time"
)

// T3247 keeps a UE from attaching after a refusal of its USIM that had no integrity protection; it runs for up to twice as long.
var T3247 = define(Timer{Name: "t3247", On: UE, Default: 30 * time.Minute, Clause: "TS 24.301, 5.3.7b"})

// T3402 follows `attach_attempts` rejected attaches.
var T3402 = define(Timer{Name: "t3402", On: UE, Default: 12 * time.Minute, Clause: "TS 24.301, 10.2"})

// T3410 guards an attach.
var T3410 = define(Timer{Name: "t3410", On: UE, Default: 15 * time.Second, Clause: "TS 24.301, 10.2"})

// T3411 separates attempts to attach.
var T3411 = define(Timer{Name: "t3411", On: UE, Default: 10 * time.Second, Clause: "TS 24.301, 10.2"})

// T3412 is how long an idle UE waits before a periodic tracking area update.
var T3412 = define(Timer{Name: "t3412", On: PDS, Default: 54 * time.Minute, Values: gprsTimers(), Clause: "TS 24.301, 10.2"})

// T3413 guards each paging of a UE.
var T3413 = define(Timer{Name: "t3413", On: PDS, Default: 2 * time.Second, Clause: "TS 24.301, 10.2"})

// T3417 guards a service request.
var T3417 = define(Timer{Name: "t3417", On: UE, Default: 5 * time.Second, Clause: "TS 24.301, 10.2"})

// T3430 guards a tracking area update.
var T3430 = define(Timer{Name: "t3430", On: UE, Default: 15 * time.Second, Clause: "TS 24.301, 10.2"})

// T3440 is how long the network has to release a connection that has no more use; the standard has 10 s.
var T3440 = define(Timer{Name: "t3440", On: UE, Default: time.Second, Clause: "TS 24.301, 10.2"})

// T3450 guards an ATTACH ACCEPT.
var T3450 = define(Timer{Name: "t3450", On: PDS, Default: 6 * time.Second, Clause: "TS 24.301, 10.2"})

// T3460 guards an AUTHENTICATION REQUEST or a SECURITY MODE COMMAND.
var T3460 = define(Timer{Name: "t3460", On: PDS, Default: 6 * time.Second, Clause: "TS 24.301, 10.2"})

// T3470 guards an IDENTITY REQUEST.
var T3470 = define(Timer{Name: "t3470", On: PDS, Default: 6 * time.Second, Clause: "TS 24.301, 10.2"})

// NASTries is how often the core sends a request that T3450, T3460 or T3470 guards.
var NASTries = defineCounter(Timer{Name: "nas_tries", On: PDS, Default: 5, Clause: "TS 24.301, 10.2"})

// AttachAttempts is how many rejects lead to T3402.
var AttachAttempts = defineCounter(Timer{Name: "attach_attempts", On: UE, Default: 5, Clause: "TS 24.301, 5.5.1.2.6"})

// PagingTries is how often the core pages a UE.
var PagingTries = defineCounter(Timer{Name: "paging_tries", On: PDS, Default: 3})

// ImplicitDetach is how long after T3412 the core detaches a silent UE.
var ImplicitDetach = define(Timer{Name: "implicit_detach", On: PDS, Default: 4 * time.Minute, Clause: "TS 24.301, 5.3.5"})

// AttachSpread bounds the random wait that parts UEs which find a cell together.
var AttachSpread = define(Timer{Name: "attach_spread", On: UE, Default: 200 * time.Millisecond})

// NASBackoff follows a procedure that got no answer, and doubles up to T3411.
var NASBackoff = define(Timer{Name: "nas_backoff", On: UE, Default: 50 * time.Millisecond})

// ContextGuard is how long an eNB has to set up or release a UE's context.
var ContextGuard = define(Timer{Name: "s1_context", On: PDS, Default: 5 * time.Second})

// RouterSolicitation separates the requests for an IPv6 prefix.
var RouterSolicitation = define(Timer{Name: "router_solicitation", On: UE, Default: 4 * time.Second, Clause: "RFC 4861, 10"})

// gprsTimers returns the values of TS 24.008, 10.5.7.3.
func gprsTimers() (all []time.Duration) {
	for n := range time.Duration(31) {
		all = append(all, (n+1)*2*time.Second, (n+1)*time.Minute, (n+1)*6*time.Minute)
	}
	slices.Sort(all)
	return append(slices.Compact(all), Infinity)
}
