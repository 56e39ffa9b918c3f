package upper

import "time"

// The timers of TS 24.301, 10.2.
const (
	t3402 = 12 * time.Minute // after attachAttempts rejects
	t3410 = 15 * time.Second // attach
	t3411 = 10 * time.Second // between attempts
	t3417 = 5 * time.Second  // service request
	t3430 = 15 * time.Second // tracking area update

	attachAttempts = 5
)

// The project-defined times and counts.
const (
	// attachSpread parts the first attempts of UEs that find a cell together.
	attachSpread = 200 * time.Millisecond
	// A procedure that gets no answer is tried again after firstBackoff, doubling
	// up to T3411, and never waits for T3402: a lab is often shorter than either.
	firstBackoff = 50 * time.Millisecond
	// patience is how many such failures pass before the UE reports that it cannot
	// attach, or drops the packets that wait for a connection.
	patience = 5
	// releaseWait stands for T3440: how long the network has to release a
	// connection that has no more use.
	releaseWait = time.Second

	registerRetry = 2 * time.Second
	requestRetry  = time.Second
	requestTries  = 10
	releaseRetry  = 500 * time.Millisecond
	releaseTries  = 4
	// callSetupTime is longer than the core waits for a called party.
	callSetupTime = 10 * time.Second
)
