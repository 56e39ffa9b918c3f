package upper

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/nas"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

// mobility is the EMM state (TS 24.301, 5.1.3.2).
type mobility struct {
	// cell is nil out of service.
	cell *nas.TAI
	// island is that of the latest cell.
	island   uint32
	attached bool
	// barred lasts until the power goes: the network has refused the USIM.
	barred bool
	// suspended is T3247, which stands in for barred if the refusal was not protected.
	suspended   node.Timer
	switchedOff bool
	rejects     int
	// reported is the cause of the last AttachFailed since an attach.
	reported string

	guti      nas.GUTI
	areas     nas.TAIList
	updateDue bool
	// active is the flag of the update under way.
	active   bool
	t3412    time.Duration
	periodic node.Timer
}

// InService implements sap.Upper.
func (u *Upper) InService(cell sap.Cell) {
	m := &u.emm
	m.cell = &nas.TAI{PLMN: cell.PLMN, TAC: cell.TAC}
	moved := m.island != cell.Island
	switch m.island = cell.Island; {
	case moved && m.attached:
		u.startOver("fail_soft")
	case m.attached:
		m.updateDue = m.updateDue || !slices.Contains(m.areas, *m.cell)
		u.conn.backoff.Stop()
		u.serviceRegained()
	case m.rejects == 0:
		u.conn.backoff.After(u.upTo(u.timers.Of(timers.AttachSpread)))
	}
	u.poke()
}

// startOver attaches anew, to a core that does not know the UE (TS 01.006, 8.1.13).
func (u *Upper) startOver(cause string) {
	if u.deregister(cause); u.conn.state != idle {
		u.conn.state = closing
		u.access.Abort()
	}
	u.conn.backoff.After(u.upTo(u.timers.Of(timers.AttachSpread)))
	u.poke()
}

// OutOfService implements sap.Upper.
func (u *Upper) OutOfService() { u.emm.cell = nil }

// startAttach follows TS 24.301, 5.5.1.2.2, always with the IMSI and for new keys.
func (u *Upper) startAttach() {
	u.keys = keys{}
	esm, _ := u.encode(&nas.PDNConnectivityRequest{
		Session: nas.Session{PTI: 1}, RequestType: nas.InitialRequest, PDNType: nas.PDNTypeIPv4v6,
	})
	request, ok := u.encode(&nas.AttachRequest{
		Type: nas.EPSAttach, KSI: nas.NoKey, Identity: nas.Identity{IMSI: u.imsi},
		Capability: nas.AllAlgorithms(), ESM: nas.Octets(esm.Data),
	})
	if u.emm.barred = !ok; ok {
		u.connect(attaching, u.timers.Of(timers.T3410), sap.Signalling, request, request.Data)
	}
}

// attachAccept follows TS 24.301, 5.5.1.2.4 and 6.4.1.3.
func (u *Upper) attachAccept(accept *nas.AttachAccept) error {
	esm, err := nas.Decode(accept.ESM)
	if err != nil {
		return fmt.Errorf("the ESM container of AttachAccept: %w", err)
	}
	bearer, ok := esm.(*nas.ActivateDefaultEPSBearerContextRequest)
	if !ok || accept.GUTI == nil {
		return errors.New("AttachAccept must give a GUTI and activate a default bearer")
	}
	answer, _ := u.encode(&nas.ActivateDefaultEPSBearerContextAccept{Session: nas.Session{Bearer: bearer.Bearer}})
	u.send(&nas.AttachComplete{ESM: nas.Octets(answer.Data)})
	if u.conn.procedure != attaching { // a repeat: the network missed the answer
		return nil
	}
	u.procedureSucceeded()
	m := &u.emm
	m.attached, m.rejects, m.reported = true, 0, ""
	m.areas, m.t3412, m.updateDue = accept.TAIs, accept.T3412.Duration(), false
	u.setGUTI(*accept.GUTI)
	u.openSession(bearer)
	u.registration.due = !u.equipment.DataOnly
	u.env.Emit(event.Attached{Address: bearer.Address.String()})
	return nil
}

func (u *Upper) setGUTI(guti nas.GUTI) {
	u.emm.guti = guti
	id := guti.STMSI()
	u.access.SetIdentity(&id)
}

// attachReject follows TS 24.301, 5.5.1.2.5 and 5.5.1.2.6.
func (u *Upper) attachReject(cause nas.Cause) {
	if u.conn.procedure != attaching {
		return
	}
	u.awaitRelease()
	if bars(cause) {
		u.bar()
	}
	if u.emm.rejects++; u.emm.rejects%u.timers.Count(timers.AttachAttempts) == 0 {
		u.conn.backoff.After(u.timers.Of(timers.T3402))
	} else {
		u.conn.backoff.After(u.spread(u.timers.Of(timers.T3411)))
	}
	text := fmt.Sprintf("the core rejected IMSI %s with %v: ", u.imsi, cause)
	switch cause {
	case nas.CauseIllegalUE, nas.CauseEPSNotAllowed:
		u.reportFailure("not_subscribed", text+"give the UE an imsi that this cell's pds has a subscription for"+u.ifDamaged())
	case nas.CauseIllegalME:
		u.reportFailure("rejected", text+"the subscription is for another handset; make imei and handset_imei the same")
	case nas.CausePLMNNotAllowed:
		u.reportFailure("rejected", text+"give the UE an imsi that begins with the lab's plmn"+u.ifDamaged())
	case nas.CauseCapabilityMismatch:
		u.reportFailure("rejected", text+"choose another cipher or integrity for the pds")
	default:
		u.reportFailure("rejected", text+"the UE will try again; the events of the pds show what it lacks")
	}
}

// bar takes the USIM out of use. A refusal without integrity protection may be forged, or
// answer a damaged message, and so holds only until T3247 ends (TS 24.301, 5.3.7b and 5.4.2.5).
func (u *Upper) bar() {
	if u.conn.secured {
		u.emm.barred = true
		return
	}
	least := u.timers.Of(timers.T3247)
	u.emm.suspended.After(least + u.upTo(least))
}

// ifDamaged ends the advice on a refusal that one damaged message can also cause.
func (u *Upper) ifDamaged() string {
	if u.conn.secured {
		return ""
	}
	least := u.timers.Of(timers.T3247)
	return fmt.Sprintf("; if that is so, a message was damaged on its way. Once refused, the UE waits for a power cycle or for timer t3247 (%s to %s)",
		timers.T3247.Format(least), timers.T3247.Format(2*least))
}

// bars reports whether a cause rules out another attach with this USIM in its only PLMN.
func bars(cause nas.Cause) bool {
	return cause == nas.CauseIllegalUE || cause == nas.CauseIllegalME || cause == nas.CauseEPSNotAllowed || cause == nas.CausePLMNNotAllowed
}

func (u *Upper) reportNoAccess(seen string) {
	detail := "the cell is heard, but gives the UE no connection (%s): move the UE closer, raise its power, or switch on fewer UEs at once"
	if u.conn.established {
		detail = "the cell gives the UE a connection, but the attach does not finish (%s): check that the pds is on and that the enb can reach it"
	}
	u.reportFailure("no_access", fmt.Sprintf(detail, seen))
}

// reportFailure reports a cause once, however often the attach fails for it.
func (u *Upper) reportFailure(cause, detail string) {
	if u.emm.reported != cause {
		u.emm.reported = cause
		u.env.Emit(event.AttachFailed{Cause: cause, Detail: detail})
	}
}
