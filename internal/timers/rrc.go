package timers

import "time"

const (
	ms = time.Millisecond
	// rrcTimers is where TS 36.331 has its table of timers.
	rrcTimers = "TS 36.331, 7.3"
)

var accessTimes = each(ms, 100, 200, 300, 400, 600, 1000, 1500, 2000)

// What an eNB signals to its UEs.
var (
	// T300 bounds a UE's wait for RRCConnectionSetup; it is in SIB2.
	T300 = define(Timer{Name: "t300", On: ENB, Default: 2 * time.Second, Values: accessTimes, Clause: rrcTimers})
	// T301 bounds a UE's wait for RRCConnectionReestablishment; it is in SIB2.
	T301 = define(Timer{Name: "t301", On: ENB, Default: time.Second, Values: accessTimes, Clause: rrcTimers})
	// T302 keeps a rejected UE from asking again; it is in RRCConnectionReject.
	T302 = define(Timer{Name: "t302", On: ENB, Default: time.Second, Values: steps(1, 16, time.Second), Clause: rrcTimers})
	// T304 bounds a UE's access to the target of a handover; it is in the target's command.
	T304 = define(Timer{Name: "t304", On: ENB, Default: 500 * ms, Values: each(ms, 50, 100, 150, 200, 500, 1000, 2000), Clause: rrcTimers})
	// T310 is how long a connected UE that is out of sync waits before it declares radio link failure; it is in SIB2.
	T310 = define(Timer{Name: "t310", On: ENB, Values: each(ms, 0, 50, 100, 200, 500, 1000, 2000), Clause: rrcTimers})
	// N310 counts the out-of-sync indications that start T310: the first after 200 ms, then one every 10 ms; it is in SIB2.
	N310 = defineCounter(Timer{Name: "n310", On: ENB, Default: 1, Values: each(1, 1, 2, 3, 4, 6, 8, 10, 20), Clause: "TS 36.331, 7.4"})
	// N311 counts the in-sync indications, one every 10 ms, that stop T310; it is in SIB2.
	N311 = defineCounter(Timer{Name: "n311", On: ENB, Default: 1, Values: each(1, 1, 2, 3, 4, 5, 6, 8, 10), Clause: "TS 36.331, 7.4"})
	// T311 bounds a UE's search for a cell to re-establish its connection in; it is in SIB2.
	T311 = define(Timer{Name: "t311", On: ENB, Default: 3 * time.Second, Values: each(time.Second, 1, 3, 5, 10, 15, 20, 30), Clause: rrcTimers})
	// TReselection is how long another cell must rank higher before an idle UE moves; it is in SIB3 and SIB5.
	TReselection = define(Timer{Name: "t_reselection", On: ENB, Values: steps(0, 7, time.Second), Clause: "TS 36.304, 5.2.4.7"})
	// TimeToTrigger is how long event A3 must hold before a UE reports it; it is in MeasConfig.
	TimeToTrigger = define(Timer{
		Name: "time_to_trigger", On: ENB, Default: 80 * ms, Clause: "TS 36.331, 5.5.4.1",
		Values: each(ms, 0, 40, 64, 80, 100, 128, 160, 256, 320, 480, 512, 640, 1024, 1280, 2560, 5120),
	})
	// ReportInterval separates a UE's reports while event A3 holds; it is in MeasConfig.
	ReportInterval = define(Timer{
		Name: "report_interval", On: ENB, Default: 240 * ms, Values: each(ms, 120, 240, 480, 640, 1024, 2048, 5120, 10240), Clause: "TS 36.331, 5.5.5",
	})
	// ModificationCycles counts the paging cycles in a modification period of system information; it is in SIB2.
	ModificationCycles = defineCounter(Timer{Name: "modification_period_coeff", On: ENB, Default: 2, Values: each(1, 2, 4, 8, 16), Clause: "TS 36.331, 5.2.1.3"})
)

// What the standard leaves to the eNB.
var (
	// RRCSetup bounds the wait for RRCConnectionSetupComplete.
	RRCSetup = define(Timer{Name: "rrc_setup_wait", On: ENB, Default: 2 * time.Second})
	// RRCRelease bounds the wait for the acknowledgement of RRCConnectionRelease.
	RRCRelease = define(Timer{Name: "rrc_release_wait", On: ENB, Default: 200 * ms})
	// RRCArrival bounds the wait for a UE that is handed over to the eNB, or has to re-establish its connection.
	RRCArrival = define(Timer{Name: "rrc_arrival_wait", On: ENB, Default: 2500 * ms})
)

// What is the UE's own.
var (
	// ReleaseDelay lets a UE acknowledge RRCConnectionRelease before it acts on it.
	ReleaseDelay = define(Timer{Name: "rrc_release_delay", On: UE, Default: 60 * ms, Clause: "TS 36.331, 5.3.8.3"})
	// LeastStay is how long a UE keeps a cell before it may reselect.
	LeastStay = define(Timer{Name: "reselection_min_stay", On: UE, Default: time.Second, Clause: "TS 36.304, 5.2.4.6"})
	// CellBarring is how long a UE leaves an unsuitable cell alone.
	CellBarring = define(Timer{Name: "cell_barring", On: UE, Default: 30 * time.Second, Most: 300 * time.Second, Clause: "TS 36.304, 5.2.4.4"})
	// Acquisition is how long a cell has to deliver its system information.
	Acquisition = define(Timer{Name: "si_acquisition", On: UE, Default: time.Second})
	// SearchPause separates cell searches that find nothing suitable.
	SearchPause = define(Timer{Name: "search_pause", On: UE, Default: 500 * ms})
	// BusyMeasurement separates the measurements of a UE that has a connection or a call.
	BusyMeasurement = define(Timer{Name: "measurement_period", On: UE, Default: 80 * ms, Least: 10 * ms})
	// IdleMeasurement separates those of any other UE.
	IdleMeasurement = define(Timer{Name: "idle_measurement_period", On: UE, Default: 320 * ms, Least: 10 * ms})
	// ConnectionSilence is how long a connection must have been silent for a page to show that the network has dropped it.
	ConnectionSilence = define(Timer{Name: "connection_silence", On: UE, Default: 2 * time.Second})
)
