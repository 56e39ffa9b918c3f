package timers

import "time"

// A group call on the air.
var (
	// CommonSpace is how long after its first paging a group keeps to the common search space.
	CommonSpace = define(Timer{Name: "group_common_space", On: ENB, Default: 300 * ms, Clause: "TS 02.004, 9.7.3"})
	// GroupDiscard is the age at which a group's packet is dropped, if its bearer has a guaranteed bit rate.
	GroupDiscard = define(Timer{Name: "group_discard", On: ENB, Default: 150 * ms, Clause: "TS 02.004, 11"})
	// FirstPages counts the occasions in a row at which a new call is paged.
	FirstPages = defineCounter(Timer{Name: "group_first_pages", On: ENB, Default: 3})
	// LateEntry then separates the pagings and configurations of a call; keep it below group_silence.
	LateEntry = define(Timer{Name: "late_entry_period", On: ENB, Default: 320 * ms, Least: 20 * ms, Most: time.Minute})
	// GroupReleases counts the transmissions of GroupCallRelease.
	GroupReleases = defineCounter(Timer{Name: "group_releases", On: ENB, Default: 3})
	// GroupReleaseGap separates them.
	GroupReleaseGap = define(Timer{Name: "group_release_gap", On: ENB, Default: 20 * ms, Least: 10 * ms, Most: time.Second})
	// ListenerPoll separates a cell's polls for listeners, without direct set-up, and its tries to get room for a call, with it.
	ListenerPoll = define(Timer{Name: "listener_poll", On: ENB, Default: 2 * time.Second, Least: 100 * ms})
	// ListenerPolls counts the unanswered polls after which a cell gives up a call.
	ListenerPolls = defineCounter(Timer{Name: "listener_polls", On: ENB, Default: 3})
	// PagingAnswer bounds a member's random wait before it answers the paging of a call that its cell lacks.
	PagingAnswer = define(Timer{Name: "paging_answer_spread", On: UE, Default: 40 * ms})
	// PollAnswer bounds a listener's random wait before it answers a poll.
	PollAnswer = define(Timer{Name: "poll_answer_spread", On: UE, Default: time.Second})
	// PollAccess bounds the random access by which an idle UE gives either answer.
	PollAccess = define(Timer{Name: "poll_answer_wait", On: UE, Default: 500 * ms})
	// GroupSilence is how long a call may go unheard before a UE leaves it.
	GroupSilence = define(Timer{Name: "group_silence", On: UE, Default: 4 * time.Second})
	// Bulletin is how long after its paging a UE waits for a group's message that comes without a call.
	Bulletin = define(Timer{Name: "group_message_wait", On: UE, Default: 200 * ms})
	// GroupMessageHold is how long a cell keeps the channel of such a message after its last repetition.
	GroupMessageHold = define(Timer{Name: "group_message_hold", On: ENB, Default: 50 * ms})
)
