package upper

import (
	"net/netip"
	"slices"

	"trunklab/internal/inet"
	"trunklab/internal/nas"
	"trunklab/internal/timers"
)

// The range of EPS bearer identities (TS 24.007, 11.2.3.1.5).
const firstBearer, lastBearer = 5, 15

// dedicatedBearer lasts no longer than the connection.
type dedicatedBearer struct {
	id  uint8
	tft nas.TFT
}

// activateBearer follows TS 24.301, 6.4.2.3 to 6.4.2.5.
func (u *Upper) activateBearer(m *nas.ActivateDedicatedEPSBearerContextRequest) {
	s, answer := &u.session, nas.Session{Bearer: m.Bearer}
	if !u.emm.attached || m.Linked != s.defaultBearer || m.Bearer == s.defaultBearer || m.Bearer < firstBearer || m.Bearer > lastBearer {
		u.send(&nas.ActivateDedicatedEPSBearerContextReject{Session: answer, Cause: nas.ESMInvalidBearer})
		return
	}
	s.removeBearer(m.Bearer)
	s.dedicated = append(s.dedicated, dedicatedBearer{m.Bearer, m.TFT})
	u.send(&nas.ActivateDedicatedEPSBearerContextAccept{Session: answer})
}

// deactivateBearer follows TS 24.301, 6.4.4.3. It accepts even for a bearer that is gone (7.3.2).
func (u *Upper) deactivateBearer(m *nas.DeactivateEPSBearerContextRequest) {
	u.session.removeBearer(m.Bearer)
	if u.session.defaultBearer != m.Bearer { // the release that precedes it may have been lost
		u.env.NewTimer(u.bearerGone(m.Bearer)).After(u.timers.Of(timers.ReleaseRetry))
	}
	u.send(&nas.DeactivateEPSBearerContextAccept{Session: nas.Session{Bearer: m.Bearer}})
	if u.emm.attached && m.Bearer == u.session.defaultBearer {
		u.awaitRelease()
		u.deregister("default_bearer_lost")
	}
}

func (s *session) removeBearer(id uint8) {
	s.dedicated = slices.DeleteFunc(s.dedicated, func(b dedicatedBearer) bool { return b.id == id })
}

// route picks an uplink packet's bearer: that of the first filter to match, or
// else the default bearer (TS 23.401, 4.7.2.2).
func (s *session) route(packet []byte) uint8 {
	best, lowest := s.defaultBearer, 256
	if len(s.dedicated) == 0 {
		return best
	}
	ip, err := inet.Parse(packet)
	if err != nil {
		return best
	}
	from, to, _ := ip.Ports()
	flow := nas.Flow{Uplink: true, Protocol: ip.Protocol, Local: netip.AddrPortFrom(ip.From, from), Remote: netip.AddrPortFrom(ip.To, to)}
	for _, b := range s.dedicated {
		if precedence, ok := b.tft.Match(flow); ok && int(precedence) < lowest {
			best, lowest = b.id, int(precedence)
		}
	}
	return best
}
