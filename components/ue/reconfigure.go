package ue

import (
	"errors"
	"slices"

	"trunklab/components/ue/internal/uemac"
	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/mac"
	"trunklab/internal/pdcp"
	"trunklab/internal/rrc"
	"trunklab/internal/security"
	"trunklab/internal/uu"
)

// dataBearer ties an EPS bearer to its DRB.
type dataBearer struct {
	eps  uint8
	drb  int
	lcid mac.LCID
}

// securityMode is TS 36.331, 5.3.4.3. The answer is protected but not ciphered.
func (c *connection) securityMode(b *bearer.Bearer, m *rrc.SecurityModeCommand) {
	algorithms := m.IEs().SecurityConfigSMC.SecurityAlgorithmConfig
	keys := &uu.Keys{
		KeNB:   c.kenb,
		Cipher: security.Algorithm(min(algorithms.CipheringAlgorithm, 255)), Integrity: security.Algorithm(min(algorithms.IntegrityProtAlgorithm, 255)),
	}
	protection := keys.Signalling()
	if c.keys != nil || !keys.Cipher.Valid() || !keys.Integrity.Valid() || !b.PDCP.VerifyLast(protection.Integrity) {
		c.env.Emit(event.BadPDU{Protocol: "rrc", Cause: "SecurityModeCommand cannot be verified"})
		c.send(uu.SRB1, (&rrc.SecurityModeFailure{RRCTransactionIdentifier: m.RRCTransactionIdentifier}).With(&rrc.TailOnly{}))
		return
	}
	c.hop = c.kenb
	c.keys, b.PDCP.Tx = keys, pdcp.Protection{Integrity: protection.Integrity}
	c.send(uu.SRB1, (&rrc.SecurityModeComplete{RRCTransactionIdentifier: m.RRCTransactionIdentifier}).With(&rrc.TailOnly{}))
	keys.Protect(b)
}

// reconfigure is 5.3.5.3 and 5.3.5.4. What the UE cannot comply with is a failure (5.3.5.5).
func (c *connection) reconfigure(m *rrc.RRCConnectionReconfiguration) {
	ies := m.IEs()
	var added []uint8
	var err error
	if ies.MobilityControlInfo != nil {
		err = c.handOver(ies)
	}
	if err == nil {
		added, err = c.configure(ies.RadioResourceConfigDedicated)
	}
	if err != nil {
		c.fail("the reconfiguration cannot be applied: " + err.Error())
		return
	}
	if ies.MeasConfig != nil {
		c.reporting.configure(ies.MeasConfig)
	}
	c.listen()
	c.send(uu.SRB1, (&rrc.RRCConnectionReconfigurationComplete{RRCTransactionIdentifier: m.RRCTransactionIdentifier}).With(&rrc.TailOnly{}))
	for _, eps := range added {
		if c.conn == c {
			c.upper.BearerReady(eps)
		}
	}
	for _, pdu := range ies.DedicatedInfoNASList {
		if c.conn == c {
			c.upper.NAS(pdu)
		}
	}
}

// configure is 5.3.10. It returns the EPS bearers that gained a DRB.
func (c *connection) configure(r *rrc.RadioResourceConfigDedicated) (added []uint8, err error) {
	if r == nil {
		return nil, nil
	}
	open := func(config bearer.Config, invalid error) {
		if invalid == nil {
			invalid = c.mac.Bearers.Open(config, c.keys)
		}
		err = errors.Join(err, invalid)
	}
	for i := range r.SRBToAddModList {
		open(uu.SRB(&r.SRBToAddModList[i], true))
	}
	c.bearers = slices.DeleteFunc(c.bearers, func(b dataBearer) bool {
		gone := slices.Contains(r.DRBToReleaseList, b.drb)
		if gone {
			c.mac.Bearers.Remove(b.lcid)
			c.env.Emit(event.Bearer{ID: int(b.eps)})
		}
		return gone
	})
	if len(r.DRBToAddModList) > 0 && c.keys == nil {
		return nil, errors.New("a DRB needs security first")
	}
	for i := range r.DRBToAddModList {
		d := &r.DRBToAddModList[i]
		if open(uu.DRB(d, true)); err != nil {
			return nil, err
		}
		eps, mode := uint8(*d.EPSBearerIdentity), "um"
		if d.RLCConfig.AM != nil {
			mode = "am"
		}
		c.env.Emit(event.Bearer{ID: int(eps), Active: true, Mode: mode})
		c.bearers, added = append(c.bearers, dataBearer{eps, d.DRBIdentity, mac.LCID(*d.LogicalChannelIdentity)}), append(added, eps)
	}
	if r.MACMainConfig != nil || r.PhysicalConfigDedicated != nil {
		c.configureMAC(r)
	}
	return added, err
}

func (c *connection) configureMAC(r *rrc.RadioResourceConfigDedicated) {
	d := &c.dedicated
	if choice := r.MACMainConfig; choice != nil {
		// The defaults of 9.2.2.
		*d = uemac.Dedicated{SR: d.SR, Transmissions: 5, RetxBSR: uu.Milliseconds(rrc.RetxBSRTimerSf2560)}
		if m := choice.ExplicitValue; m != nil {
			setReports(d, m)
		}
	}
	if p := r.PhysicalConfigDedicated; p != nil && p.SchedulingRequestConfig != nil {
		d.SR = nil
		if sr := p.SchedulingRequestConfig.Setup; sr != nil {
			if occasions, ok := uu.SROccasions(sr.SRConfigIndex); ok {
				d.SR = &uemac.SR{Occasions: occasions, Resource: sr.SRPUCCHResourceIndex, TransMax: sr.DsrTransMax.Number()}
			}
		}
	}
	c.mac.Configure(*d)
}

func setReports(d *uemac.Dedicated, m *rrc.MACMainConfig) {
	if ul := m.ULSCHConfig; ul != nil {
		if ul.MaxHARQTx != nil {
			d.Transmissions = ul.MaxHARQTx.Number()
		}
		if ul.PeriodicBSRTimer != nil {
			d.PeriodicBSR = uu.Milliseconds(ul.PeriodicBSRTimer)
		}
		d.RetxBSR = uu.Milliseconds(ul.RetxBSRTimer)
	}
	if m.PHRConfig != nil && m.PHRConfig.Setup != nil {
		d.PeriodicPHR = uu.Milliseconds(m.PHRConfig.Setup.PeriodicPHRTimer)
	}
}
