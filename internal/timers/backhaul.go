package timers

import "time"

// S1AP and T1AP, which name a few timers and give none a value.
var (
	// S1Setup separates an eNB's unanswered S1 SETUP REQUESTs.
	S1Setup = define(Timer{Name: "s1_setup_retry", On: ENB, Default: 2 * time.Second, Least: 10 * ms})
	// S1Update separates an eNB's unanswered configuration updates on S1.
	S1Update = define(Timer{Name: "s1_update_retry", On: ENB, Default: time.Second})
	// S1Tries counts the transmissions of such an update.
	S1Tries = defineCounter(Timer{Name: "s1_update_tries", On: ENB, Default: 5})
	// S1Release bounds an eNB's wait for the UE CONTEXT RELEASE COMMAND that it asked for.
	S1Release = define(Timer{Name: "s1_release_wait", On: ENB, Default: 2 * time.Second})
	// RelocPrep bounds the source eNB's wait for HANDOVER COMMAND.
	RelocPrep = define(Timer{Name: "ts1_reloc_prep", On: ENB, Default: 2500 * ms, Clause: "TS 36.413, 9.5"})
	// RelocOverall then bounds its wait for the release of the UE's context.
	RelocOverall = define(Timer{Name: "ts1_reloc_overall", On: ENB, Default: 2500 * ms, Clause: "TS 36.413, 9.5"})
	// S1Handover bounds a handover at the core, from its request to the UE's arrival.
	S1Handover = define(Timer{Name: "s1_handover_wait", On: PDS, Default: 3 * time.Second})
	// TimeToWait is what a core that refuses an S1 or T1 set-up has the eNB wait.
	TimeToWait = define(Timer{Name: "time_to_wait", On: PDS, Default: 10 * time.Second, Values: each(time.Second, 1, 2, 5, 10, 20, 60), Clause: "TS 36.413, 9.2.1.61"})
	// Recall separates the pagings by which a restarted core finds the UEs that it lost.
	Recall = define(Timer{Name: "s1_recall_paging", On: PDS, Default: 3 * time.Second})
	// T1Setup separates an eNB's unanswered T1 SETUP REQUESTs.
	T1Setup = define(Timer{Name: "t1_setup_retry", On: ENB, Default: 2 * time.Second, Least: 10 * ms, Clause: "T1AP, T1 Setup"})
	// T1Retry separates unanswered resets and configuration updates on T1.
	T1Retry = define(Timer{Name: "t1_retry", On: PDS | ENB, Default: time.Second})
	// T1Tries counts the transmissions of each.
	T1Tries = defineCounter(Timer{Name: "t1_tries", On: PDS | ENB, Default: 5})
	// T1Context bounds the core's wait for a group context's set-up or release; keep it above the trunking paging cycle.
	T1Context = define(Timer{Name: "t1_context_wait", On: PDS, Default: 1500 * ms})
	// T1ContextTries counts the requests for each.
	T1ContextTries = defineCounter(Timer{Name: "t1_context_tries", On: PDS, Default: 3})
	// T1Offer separates the offers of a call to an eNB that could not take it.
	T1Offer = define(Timer{Name: "t1_offer_retry", On: PDS, Default: 2 * time.Second, Least: 10 * ms})
	// T1Neighbours is how long into a call an eNB asks silent neighbours for their resources, and first polls for listeners.
	T1Neighbours = define(Timer{Name: "t1_neighbour_wait", On: ENB, Default: 500 * ms})
	// FailSoft is how long both associations must be down before an eNB runs calls itself.
	FailSoft = define(Timer{Name: "fail_soft_delay", On: ENB, Default: 3 * time.Second})
	// Congestion is how long a cell must have refused and pre-empted nothing for its alarm to end.
	Congestion = define(Timer{Name: "congestion_clear", On: ENB, Default: 10 * time.Second})
)
