package systemtest

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// when returns the time of the first event of a type from a node that matches, which may be nil.
func when[T event.Event](r *rig, node string, match func(T) bool) time.Duration {
	r.t.Helper()
	for _, e := range r.events {
		if v, ok := e.Event.(T); ok && e.Node == node && (match == nil || match(v)) {
			return e.Time
		}
	}
	r.t.Fatalf("%s has no such %T", node, *new(T))
	return 0
}

// spacing returns the time between a node's last two messages of a name.
func (r *rig) spacing(node, name string) time.Duration {
	r.t.Helper()
	var times []time.Duration
	for _, e := range r.events {
		if m, ok := e.Event.(event.Message); ok && e.Node == node && m.Protocol+"."+m.Name == name {
			times = append(times, e.Time)
		}
	}
	if len(times) < 2 {
		r.t.Fatalf("%s sent %s %d times", node, name, len(times))
	}
	return times[len(times)-1] - times[len(times)-2]
}

func TestTimersGoOverTheAir(t *testing.T) {
	const set = `timers = {
t300 = "400ms", t301 = "600ms", t304 = "1s", t310 = "2s", n310 = 6, t311 = "10s", t_reselection = "3s", time_to_trigger = "320ms"
report_interval = "480ms", modification_period_coeff = 4, ra_response_window = "7ms", contention_resolution = "48ms", preamble_trans_max = 20
max_harq_tx = 5, dsr_trans_max = 8, periodic_bsr = "infinity", retx_bsr = "640ms", periodic_phr = "100ms", t_poll_retransmit = "120ms"
max_retx_threshold = 32, t_reordering = "60ms", t_status_prohibit = "25ms", srb_status_prohibit = "5ms", pdcp_discard = "750ms", pdcp_discard_gbr = "150ms"
}`
	r := startTwo(t, options{west: set, east: set})
	r.talk(3 * s)
	r.do("move at=500ms node=ue.talker to=580,0")
	r.run(4 * s)
	r.clear("ue.listener", 4)
	r.clean()
	numbers := func(values ...uu.Numbered) (list []int) {
		for _, v := range values {
			list = append(list, max(v.Number(), -1))
		}
		return list
	}
	blocks := decoded[*rrc.SystemInformation](r, "enb.west")[0].IEs().SIBTypeAndInfo
	ue, common := blocks[0].SIB2.UETimersAndConstants, blocks[0].SIB2.RadioResourceConfigCommon
	access := common.RACHConfigCommon.RASupervisionInfo
	r.equal("SIB2", numbers(ue.T300, ue.T301, ue.T310, ue.N310, ue.T311, common.BcchConfig.ModificationPeriodCoeff,
		access.RAResponseWindowSize, access.MACContentionResolutionTimer, access.PreambleTransMax), []int{400, 600, 2000, 6, 10000, 4, 7, 48, 20})
	r.equal("SIB3", blocks[1].SIB3.IntraFreqCellReselectionInfo.TReselectionEUTRA, 3)

	sent := decoded[*rrc.RRCConnectionReconfiguration](r, "enb.west")
	command := sent[slices.IndexFunc(sent, func(m *rrc.RRCConnectionReconfiguration) bool { return m.IEs().MobilityControlInfo != nil })].IEs()
	report, own := command.MeasConfig.ReportConfigToAddModList[0].ReportConfig.ReportConfigEUTRA, command.RadioResourceConfigDedicated
	r.equal("mobility", numbers(command.MobilityControlInfo.T304, report.TriggerType.Event.TimeToTrigger, report.ReportInterval), []int{1000, 320, 480})
	main := own.MACMainConfig.ExplicitValue
	r.equal("MAC", numbers(main.ULSCHConfig.MaxHARQTx, own.PhysicalConfigDedicated.SchedulingRequestConfig.Setup.DsrTransMax,
		main.ULSCHConfig.PeriodicBSRTimer, main.ULSCHConfig.RetxBSRTimer, main.PHRConfig.Setup.PeriodicPHRTimer), []int{5, 8, -1, 640, 100})
	data, voice := own.DRBToAddModList[0], own.DRBToAddModList[1]
	am := data.RLCConfig.AM
	r.equal("RLC", numbers(am.ULAMRLC.TPollRetransmit, am.ULAMRLC.MaxRetxThreshold, am.DLAMRLC.TReordering, voice.RLCConfig.UMBiDirectional.DLUMRLC.TReordering,
		am.DLAMRLC.TStatusProhibit, own.SRBToAddModList[0].RLCConfig.ExplicitValue.AM.DLAMRLC.TStatusProhibit), []int{120, 32, 60, 60, 25, 5})
	r.equal("PDCP", numbers(data.PDCPConfig.DiscardTimer, voice.PDCPConfig.DiscardTimer), []int{750, 150})
}

// TestEveryListedValueCanBeSignalled runs a handover with each timer's nth value.
func TestEveryListedValueCanBeSignalled(t *testing.T) {
	for _, pick := range []func(n int) int{func(n int) int { return n - 1 }, func(n int) int { return n / 2 }} {
		set := "timers = {\n"
		for _, name := range timers.Names(timers.ENB) {
			if e := timers.Find(name); e.Values != nil {
				set += fmt.Sprintf("%s = %q\n", name, e.Format(e.Values[pick(len(e.Values))]))
			}
		}
		r := startTwo(t, options{west: set + "}", east: set + "}"})
		r.talk(7 * s)
		r.do("move at=500ms node=ue.talker to=580,0")
		r.run(7 * s)
		r.equal("handovers", r.changes("ue.talker", "handover"), 1)
		r.clean()
	}
}

func TestT310DecidesWhetherAFadeEndsTheLink(t *testing.T) {
	for set, lostAfter := range map[string]time.Duration{``: 200 * ms, `t310 = "50ms", n310 = 4`: 280 * ms, `t310 = "1s"`: 0} {
		r := startTwo(t, options{west: "timers = {" + set + "}"})
		r.talk(3 * s)
		r.run(s)
		cut := r.Now()
		r.do("cut between=enb.west,ue.talker")
		r.do("restore at=300ms between=enb.west,ue.talker")
		r.run(2 * s)
		if lostAfter == 0 {
			r.equal("losses with "+set, len(all[event.CellLost](r, "ue.talker")), 0)
		} else {
			r.equal("the loss with "+set, when[event.CellLost](r, "ue.talker", nil)-cut, lostAfter)
		}
	}
}

func TestT311EndsASearchAndTReselectionDelaysAMove(t *testing.T) {
	r := startTwo(t, options{west: `timers = { t311 = "1s", t_reselection = "2s" }`})
	r.talk(5 * s)
	r.run(s)
	r.forget()
	start := r.Now()
	r.do("cut between=enb.west,ue.talker")
	r.do("cut between=enb.east,ue.talker")
	r.do("move node=ue.listener to=570,0")
	r.run(4 * s)
	r.equal("idle", when[event.RRCState](r, "ue.talker", nil)-start, 1200*ms)
	within(r, "reselected", when[event.CellChanged](r, "ue.listener", nil)-start, 2*s, 3*s)
}

func TestRejectedUEWaitsForT302AndENBForTimeToWait(t *testing.T) {
	r := start(t, `pds "core" { timers = { time_to_wait = "5s" } };ue "u" { home_plmn = "460-00" }
enb "site" {;plmn = "460-00";timers = { t302 = "4s" };}`)
	r.run(9 * s)
	r.equal("S1", r.spacing("enb.site", "s1ap.S1SetupRequest").Round(100*ms), 5*s)
	r.equal("T1", r.spacing("enb.site", "t1ap.SetupRequest").Round(100*ms), 5*s)
	r.equal("RRC", r.spacing("ue.u", "rrc.RRCConnectionRequest").Round(200*ms), 4*s)
	request := when(r, "ue.u", func(m event.Message) bool { return m.Name == "RRCConnectionRequest" })
	within(r, "from preamble to request", request-when[event.Preamble](r, "ue.u", nil), ms, 20*ms)
}

func TestGroupCallTimers(t *testing.T) {
	r := startTwo(t, options{west: `timers = { late_entry_period = "800ms", group_releases = 5, group_release_gap = "30ms", fail_soft_delay = "20s" }`})
	r.talk(3 * s)
	r.run(6 * s)
	r.equal("paging", r.spacing("enb.west", "rrc.TrunkingPaging"), 800*ms)
	r.equal("releases", []any{r.sent("enb.west", "rrc.GroupCallRelease"), r.spacing("enb.west", "rrc.GroupCallRelease")}, []any{5, 30 * ms})
	r.do("cut between=enb.west,pds.core")
	r.do("cut between=enb.east,pds.core")
	r.run(30 * s)
	r.equal("fail-soft", (when[event.FailSoft](r, "enb.west", nil) - when[event.FailSoft](r, "enb.east", nil)).Round(s), 17*s)
}

func TestPollAnswerWaitBoundsTheAnswer(t *testing.T) {
	for wait, answers := range map[string]bool{"1ms": false, "100ms": true} {
		r := startTwo(t, options{pds: "direct_setup = false", listener: `timers = { poll_answer_wait = "` + wait + `" }`})
		r.do("move node=ue.listener to=900,0")
		r.run(3 * s)
		r.forget()
		r.talk(s)
		r.run(s)
		r.equal("speech with "+wait, r.heard("ue.listener") > 0, answers)
	}
}

func TestLoadedTimersTakeEffect(t *testing.T) {
	r := startTwo(t, options{})
	r.do(`configure node=enb.west inactivity=3s timers={t300="400ms",late_entry_period="800ms",max_harq_tx=2}`)
	r.run(2 * s)
	sib2 := last(slices.DeleteFunc(decoded[*rrc.SystemInformation](r, "enb.west"), func(m *rrc.SystemInformation) bool {
		return m.IEs().SIBTypeAndInfo[0].SIB2 == nil
	})).IEs().SIBTypeAndInfo[0].SIB2
	r.equal("T300", sib2.UETimersAndConstants.T300.Number(), 400)
	r.forget()
	began := r.Now()
	r.talk(2 * s)
	r.run(6 * s)
	r.clear("ue.listener", 0)
	r.equal("paging", r.spacing("enb.west", "rrc.TrunkingPaging"), 800*ms)
	within(r, "release", when(r, "ue.talker", func(e event.RRCState) bool { return !e.Connected })-began, 5*s, 5500*ms)
	r.clean()
}

// T310 runs from about 200 to 700 ms into the fade.
func TestN311DecidesWhetherAShortReturnStopsT310(t *testing.T) {
	for _, fidelity := range []string{"block", "iq"} {
		for n311, losses := range map[int]int{1: 0, 10: 1} {
			r := load(t, 1, fmt.Sprintf(`radio { fidelity = %q };pds "core" {};ue "u" { position = [300, 0] }
enb "site" {;timers = { t310 = "500ms", n311 = %d };cell "a" {;%s;};}`, fidelity, n311, narrow))
			for i, at := range []int{1000, 1400, 1440, 1850} {
				r.do("%s at=%dms between=enb.site,ue.u", []string{"cut", "restore"}[i%2], at)
			}
			r.run(1900 * ms)
			r.equal(fmt.Sprint("losses at ", fidelity, " with N311 ", n311), len(all[event.CellLost](r, "ue.u")), losses)
		}
	}
}
