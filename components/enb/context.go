package enb

import (
	"trunklab/internal/asn1/per"
	"trunklab/internal/bearer"
	"trunklab/internal/event"
	"trunklab/internal/pdcp"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/uu"
)

// initialContextSetup switches on security and sets up SRB2 and the first data
// bearers (TS 36.413, 8.3.1). The reconfiguration follows the security mode
// command without waiting, as TS 36.331, 5.3.1.1 allows.
func (c *connection) initialContextSetup(m *s1ap.InitialContextSetupRequest) {
	fail := func(cause s1ap.Cause) {
		c.s1.send(c.id, &s1ap.InitialContextSetupFailure{MMEUES1APID: c.coreID, ENBUES1APID: c.id, Cause: cause})
	}
	if c.keys != nil {
		fail(s1ap.Cause{Protocol: new(s1ap.CauseProtocolMessageNotCompatibleWithReceiverState)})
		return
	}
	if !c.supported(m.UESecurityCapabilities) {
		fail(s1Cause(s1ap.CauseRadioNetworkEncryptionAndOrIntegrityProtectionAlgorithmsNotSupported))
		return
	}
	c.keys = &uu.Keys{KeNB: security.KeNB(m.SecurityKey.Bytes), Cipher: c.Cipher, Integrity: c.Integrity}
	requests := make([]s1ap.ERABToBeSetupItemBearerSUReq, len(m.ERABToBeSetupListCtxtSUReq))
	for i, item := range m.ERABToBeSetupListCtxtSUReq {
		requests[i] = s1ap.ERABToBeSetupItemBearerSUReq(item)
	}
	ies, added, failed := c.addBearers(requests)
	if added == nil {
		c.keys = nil
		fail(failed[0].Cause)
		return
	}
	c.startSecurity()
	c.addSignalling(ies.RadioResourceConfigDedicated, 2)
	ies.MeasConfig = c.measurements()
	c.reconfigure(ies, func() {
		c.nasChannel = uu.SRB2
		c.measuring()
		c.s1.send(c.id, &s1ap.InitialContextSetupResponse{
			MMEUES1APID: c.coreID, ENBUES1APID: c.id, ERABSetupListCtxtSURes: added, ERABFailedToSetupListCtxtSURes: failed,
		})
	})
}

// supported reports whether a UE has the eNB's algorithms.
func (s *station) supported(able s1ap.UESecurityCapabilities) bool {
	return supports(able.EncryptionAlgorithms, s.Cipher) && supports(able.IntegrityProtectionAlgorithms, s.Integrity)
}

// supports reads UE Security Capabilities, whose first bit is algorithm 1 (9.2.1.40).
func supports(bits per.BitString, a security.Algorithm) bool {
	return a == security.Null || len(bits.Bytes) > 0 && bits.Bytes[0]&(0x80>>(a-1)) != 0
}

// startSecurity sends SecurityModeCommand, which is protected but not ciphered (TS 36.331, 5.3.4).
func (c *connection) startSecurity() {
	entity, protection := c.mac.Bearers.Bearer(uu.SRB1).PDCP, c.keys.Signalling()
	ies := &rrc.SecurityModeCommandIEs{SecurityConfigSMC: rrc.SecurityConfigSMC{SecurityAlgorithmConfig: c.algorithms()}}
	entity.Tx = pdcp.Protection{Integrity: protection.Integrity}
	c.sendRRC(uu.SRB1, (&rrc.SecurityModeCommand{RRCTransactionIdentifier: c.nextTransaction()}).With(ies))
	entity.Tx = protection
}

func (c *connection) algorithms() rrc.SecurityAlgorithmConfig {
	return rrc.SecurityAlgorithmConfig{CipheringAlgorithm: rrc.CipheringAlgorithm(c.keys.Cipher), IntegrityProtAlgorithm: rrc.IntegrityAlgorithm(c.keys.Integrity)}
}

// secured takes SecurityModeComplete. What the UE sent before it was unprotected.
func (c *connection) secured(b *bearer.Bearer) {
	if c.keys == nil {
		return
	}
	if protection := c.keys.Signalling(); b.PDCP.VerifyLast(protection.Integrity) {
		b.PDCP.Rx = protection
		return
	}
	c.env.Emit(event.BadPDU{Protocol: "pdcp", Cause: "SecurityModeComplete failed its integrity check"})
	c.askRelease(s1ap.CauseRadioNetworkFailureInRadioInterfaceProcedure)
}

// addSignalling sets up an SRB here, and adds it to what the UE will be told.
func (c *connection) addSignalling(resources *rrc.RadioResourceConfigDedicated, identity int) {
	srb := signallingBearer(c.Timers, identity)
	resources.SRBToAddModList = append(resources.SRBToAddModList, srb)
	c.open(uu.SRB(&srb, false))
}

func (c *connection) open(config bearer.Config, err error) {
	if err == nil {
		err = c.mac.Bearers.Open(config, c.keys)
	}
	if err != nil {
		c.warn("a radio bearer could not be set up: %v", err)
	}
}
