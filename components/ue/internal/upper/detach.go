package upper

import (
	"trunklab/components/ue/internal/sap"
	"trunklab/internal/event"
	"trunklab/internal/nas"
	"trunklab/internal/node"
	"trunklab/internal/timers"
)

// switchOff stops everything. The keys are kept for sendDetach alone.
func (u *Upper) switchOff() {
	u.emm.switchedOff = true
	u.stopPress()
	context := u.keys.context
	if !u.emm.attached {
		context = nil
	}
	u.endServices("switch_off")
	u.keys = keys{context: context}
}

// sendDetach follows TS 24.301, 5.5.2.2.1. A switch-off gets no answer.
func (u *Upper) sendDetach() {
	context, state := u.keys.context, u.conn.state
	if context == nil || state != idle && state != connected {
		return
	}
	request, ok := u.encode(&nas.DetachRequest{
		Type: nas.EPSDetach, SwitchOff: true, KSI: context.KSI(), Identity: nas.Identity{GUTI: &u.emm.guti},
	})
	if ok && state == connected {
		u.transmit(nas.Ciphered, request)
	} else if ok {
		u.connect(none, node.ShutdownTime, sap.Signalling, request, context.Protect(nas.Protected, request.Data))
	}
	u.keys = keys{}
}

// networkDetach follows TS 24.301, 5.5.2.3.2.
func (u *Upper) networkDetach(m *nas.NetworkDetachRequest) {
	u.send(&nas.DetachAccept{})
	u.awaitRelease()
	u.deregister("network_detach")
	if m.Type == nas.ReattachRequired {
		u.conn.backoff.After(u.upTo(u.timers.Of(timers.AttachSpread)))
		return
	}
	u.emm.barred = m.Cause != nil && bars(*m.Cause)
	u.conn.backoff.After(u.timers.Of(timers.T3402))
}

// deregister forgets the attach. A press that waits, and waiting packets, outlast it.
func (u *Upper) deregister(cause string) {
	u.endServices(cause)
	u.keys = keys{}
	u.access.SetIdentity(nil)
}

func (u *Upper) endServices(cause string) {
	if !u.emm.attached {
		return
	}
	u.emm.attached = false
	u.emm.periodic.Stop()
	u.session.dedicated, u.session.paged = nil, false
	u.forgetRegistration()
	u.callsForgotten(cause)
	u.leaving = false
	u.pressForgotten(cause)
	u.leaveGroup(cause)
	u.env.Emit(event.Detached{Cause: cause})
}
