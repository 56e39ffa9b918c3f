package timers

import "time"

// RegisterRetry guards a trunking registration.
var RegisterRetry = define(Timer{Name: "register_retry", On: UE, Default: 2 * time.Second})

// RegisterMargin is the least that a periodic registration may be late by.
var RegisterMargin = define(Timer{Name: "register_margin", On: PDS, Default: 3 * time.Second})

// OrderRetry separates the attempts to bring a stun, kill, revive or regrouping to a UE.
var OrderRetry = define(Timer{Name: "order_retry", On: PDS, Default: 10 * time.Second})

// RequestRetry guards a request for a group's call or floor.
var RequestRetry = define(Timer{Name: "request_retry", On: UE, Default: time.Second})

// RequestTries is how often that request is sent.
var RequestTries = defineCounter(Timer{Name: "request_tries", On: UE, Default: 10})

// ReleaseRetry guards the release of the floor or of a private call.
var ReleaseRetry = define(Timer{Name: "release_retry", On: UE, Default: 500 * time.Millisecond})

// ReleaseTries is how often that release is sent.
var ReleaseTries = defineCounter(Timer{Name: "release_tries", On: UE, Default: 4})

// GroupSetup is how long a group call's set-up waits for the remaining eNBs when one has the call.
var GroupSetup = define(Timer{Name: "group_setup", On: PDS, Default: 60 * time.Millisecond})

// TalkerBearer is how long the floor is kept for a talker without a bearer, paging included.
var TalkerBearer = define(Timer{Name: "talker_bearer", On: PDS, Default: 3 * time.Second})

// GrantRepeat separates the repetitions of a grant, until speech shows that it arrived.
var GrantRepeat = define(Timer{Name: "grant_repeat", On: PDS, Default: 500 * time.Millisecond})

// FloorSilence is how long a talker may send nothing before it loses the floor.
var FloorSilence = define(Timer{Name: "floor_silence", On: PDS, Default: 3 * time.Second})

// FloorDrain is how long a release of the floor waits for the frames that it overtook.
var FloorDrain = define(Timer{Name: "floor_drain", On: PDS, Default: 150 * time.Millisecond})

// GroupBearerWait is how long a group's first video or data waits for the listeners to have its T-RAB.
var GroupBearerWait = define(Timer{Name: "group_bearer_wait", On: PDS, Default: 100 * time.Millisecond})

// GroupDataIdle releases the T-RAB for a group's data after its last packet.
var GroupDataIdle = define(Timer{Name: "group_data_idle", On: PDS, Default: 2 * time.Second})

// CallRequest guards a private call until the alerting.
var CallRequest = define(Timer{Name: "private_request", On: UE, Default: 10 * time.Second})

// CallSetup is how long a private call may take until the alerting, paging included.
var CallSetup = define(Timer{Name: "private_setup", On: PDS, Default: 7 * time.Second})

// CallRing is how long it may then ring.
var CallRing = define(Timer{Name: "private_ring", On: PDS, Default: 30 * time.Second})

// CallQuiet ends a private or video call in which no media flows.
var CallQuiet = define(Timer{Name: "private_idle", On: PDS, Default: 10 * time.Second})

// PrivateTalkLimit ends a turn to talk in a half-duplex call.
var PrivateTalkLimit = define(Timer{Name: "private_talk_limit", On: PDS, Default: 60 * time.Second})

// TextAck guards a text or status for one terminal.
var TextAck = define(Timer{Name: "sds_ack", On: UE | Dispatcher, Default: 10 * time.Second})

// TextRefusal is how long one for a group, which has no acknowledgement, may yet be refused.
var TextRefusal = define(Timer{Name: "sds_refusal", On: UE | Dispatcher, Default: time.Second})
