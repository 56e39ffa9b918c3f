package upper

import (
	"slices"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/nas"
	"trunklab/internal/timers"
)

// startPeriodicTimer runs T3412 from the end of a connection (TS 24.301, 5.3.5).
func (u *Upper) startPeriodicTimer() {
	if m := &u.emm; m.attached && m.t3412 > 0 {
		m.periodic.After(m.t3412)
	}
}

func (u *Upper) periodicUpdateDue() {
	u.emm.updateDue = true
	u.poke()
}

// startUpdate follows TS 24.301, 5.5.3.2.2.
func (u *Upper) startUpdate() {
	m := &u.emm
	m.active = u.wantsService()
	request := &nas.TrackingAreaUpdateRequest{Type: nas.TAUpdating, Active: m.active, KSI: u.keys.context.KSI(), OldGUTI: m.guti}
	if slices.Contains(m.areas, *m.cell) && !u.listener.adrift {
		request.Type = nas.PeriodicUpdating
	}
	record, ok := u.encode(request)
	if !ok {
		return
	}
	pdu := u.keys.context.Protect(nas.Protected, record.Data)
	u.session.paged = false
	u.access.SetKey(u.keys.context.KeNB())
	u.connect(updating, u.timers.Of(timers.T3430), sap.Signalling, record, pdu)
}

// updateAccept follows TS 24.301, 5.5.3.2.4.
func (u *Upper) updateAccept(accept *nas.TrackingAreaUpdateAccept) {
	if u.conn.procedure != updating {
		return
	}
	u.procedureSucceeded()
	m := &u.emm
	m.updateDue, u.listener.adrift = false, false
	if accept.T3412 != nil {
		m.t3412 = accept.T3412.Duration()
	}
	if accept.TAIs != nil {
		m.areas = *accept.TAIs
	}
	if accept.GUTI != nil {
		u.setGUTI(*accept.GUTI)
		u.send(&nas.TrackingAreaUpdateComplete{})
	}
	if !m.active {
		u.awaitRelease()
	}
}
