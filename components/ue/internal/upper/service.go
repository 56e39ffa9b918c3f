package upper

import (
	"fmt"
	"slices"

	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/nas"
	"trunklab/internal/security"
	"trunklab/internal/timers"
)

// Paged implements sap.Upper (TS 24.301, 5.6.2.2.1).
func (u *Upper) Paged() {
	if u.emm.attached && u.conn.state == idle {
		u.session.paged = true
		u.conn.backoff.Stop()
		u.poke()
	}
}

// Forgotten implements sap.Upper (TS 24.301, 5.6.2.2.2).
func (u *Upper) Forgotten() {
	if u.emm.attached && u.conn.state == idle {
		u.startOver("unknown_to_core")
	}
}

// NextHop implements sap.Upper.
func (u *Upper) NextHop(previous security.KeNB) security.KeNB {
	if u.keys.context == nil {
		return previous
	}
	return u.keys.context.NextHop(previous)
}

// wantsService reports whether anything waits for a connection (TS 24.301, 5.6.1.1).
func (u *Upper) wantsService() bool {
	return u.session.paged || len(u.session.queue) > 0 || u.registration.due || u.key.releaseDue || u.requestDue() || u.outboxDue()
}

// establishmentCause follows TS 24.301, annex D.
func (u *Upper) establishmentCause() sap.Cause {
	switch {
	case u.requestDue() && u.key.request.Emergency || slices.ContainsFunc(u.calls, func(c *call) bool { return c.Emergency }):
		return sap.Emergency
	case u.session.paged:
		return sap.Paged
	}
	return sap.Data
}

// startService follows TS 24.301, 5.6.1.2.
func (u *Upper) startService() {
	cause, pdu := u.establishmentCause(), u.keys.context.ServiceRequest()
	u.session.paged = false
	u.access.SetKey(u.keys.context.KeNB())
	record, _ := u.record(nas.MessageName(&nas.ServiceRequest{}), pdu, nil)
	u.connect(requestingService, u.timers.Of(timers.T3417), cause, record, record.Data)
}

// BearerReady implements sap.Upper. It completes a service request (TS 24.301, 5.6.1.4).
func (u *Upper) BearerReady(uint8) {
	if u.conn.state == connected && u.conn.procedure == requestingService {
		u.conn.secured = true
		u.procedureSucceeded()
	}
	u.poke()
}

// rejected handles the reject of a service request or a tracking area update
// (TS 24.301, 5.6.1.5 and 5.5.3.2.5).
func (u *Upper) rejected(p procedure, cause nas.Cause) {
	if u.conn.procedure != p {
		return
	}
	u.awaitRelease()
	switch {
	case cause == nas.CauseUnknownIdentity || cause == nas.CauseImplicitlyDetached:
		u.deregister("unknown_to_core")
	case bars(cause):
		u.bar()
		u.deregister("rejected")
		u.env.Emit(event.AttachFailed{Cause: "rejected", Detail: fmt.Sprintf(
			"the core withdrew service from IMSI %s with %v: restore its subscription, then switch the UE off and on", u.imsi, cause)})
	default:
		u.backOff()
	}
}
