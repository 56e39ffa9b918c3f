package upper

import (
	"bytes"
	"errors"
	"fmt"

	"trunklab/internal/nas"
	"trunklab/internal/security"
)

// keys holds the current security context, and the one that authentication has prepared.
type keys struct {
	context *nas.Context
	fresh   *challenge
}

// challenge is an accepted AUTHENTICATION REQUEST and its results.
type challenge struct {
	request nas.AuthenticationRequest
	res     [8]byte
	kasme   security.KASME
}

// identityRequest follows TS 24.301, 5.4.4.3.
func (u *Upper) identityRequest(m *nas.IdentityRequest) error {
	if m.Type != nas.IdentityIMSI {
		return fmt.Errorf("IdentityRequest asks for identity type %d, and the UE has only an IMSI", m.Type)
	}
	u.send(&nas.IdentityResponse{Identity: nas.Identity{IMSI: u.imsi}})
	return nil
}

// authenticationRequest follows TS 24.301, 5.4.2.3 and 5.4.2.6.
func (u *Upper) authenticationRequest(m *nas.AuthenticationRequest) {
	// The USIM would find the sequence number of a repeated request stale.
	if c := u.keys.fresh; c != nil && c.request == *m {
		u.send(&nas.AuthenticationResponse{RES: c.res[:]})
		return
	}
	if u.emm.cell == nil {
		return
	}
	res, kasme, err := u.usim.Authenticate(m.RAND, m.AUTN, u.emm.cell.PLMN)
	var stale *security.SyncError
	switch {
	case err == nil:
		u.keys.fresh = &challenge{*m, res, kasme}
		u.send(&nas.AuthenticationResponse{RES: res[:]})
	case errors.As(err, &stale):
		u.send(&nas.AuthenticationFailure{Cause: nas.CauseSynchFailure, AUTS: (*nas.AUTS)(&stale.AUTS)})
	case errors.Is(err, security.ErrNotEPS):
		u.send(&nas.AuthenticationFailure{Cause: nas.CauseNotEPS})
	default:
		u.send(&nas.AuthenticationFailure{Cause: nas.CauseMACFailure})
		u.reportWrongKey("the core's challenge fails the USIM's MAC check")
	}
}

// authenticationReject follows TS 24.301, 5.4.2.5.
func (u *Upper) authenticationReject() {
	u.bar()
	u.awaitRelease()
	u.deregister("authentication_rejected")
	u.reportWrongKey("the core rejected the USIM's response")
}

func (u *Upper) reportWrongKey(seen string) {
	u.reportFailure("key", fmt.Sprintf("%s: give IMSI %s the same K and OPc in the UE and in the pds%s", seen, u.imsi, u.ifDamaged()))
}

// securityModeCommand follows TS 24.301, 5.4.3.3 and 5.4.3.5. The message names
// the keys and algorithms that it is itself checked with.
func (u *Upper) securityModeCommand(pdu []byte) error {
	plain, _ := nas.Peek(pdu)
	m, err := nas.Decode(plain)
	if err != nil {
		return err
	}
	command, ok := m.(*nas.SecurityModeCommand)
	if !ok {
		return fmt.Errorf("%s has the security header of a SecurityModeCommand", nas.MessageName(m))
	}
	context, cause := u.keys.context, nas.CauseSecurityRejected
	if c := u.keys.fresh; c != nil && c.request.KSI == command.KSI {
		context = nas.NewContext(security.Uplink, command.KSI, c.kasme, command.Cipher, command.Integrity)
	}
	switch {
	case !command.Cipher.Valid() || !command.Integrity.Valid():
		err = fmt.Errorf("cipher %v with integrity %v is not supported", command.Cipher, command.Integrity)
	case context == nil || context.KSI() != command.KSI:
		err = fmt.Errorf("the UE has no key set %d", command.KSI)
	case !bytes.Equal(command.Capability, nas.SecurityCapability(nas.AllAlgorithms())):
		cause, err = nas.CauseCapabilityMismatch, errors.New("the replayed security capabilities are not the UE's")
	default:
		_, err = context.Unprotect(pdu)
	}
	if err != nil {
		u.send(&nas.SecurityModeReject{Cause: cause})
		return fmt.Errorf("SecurityModeCommand: %w", err)
	}
	u.keys, u.conn.secured = keys{context: context}, true
	answer := &nas.SecurityModeComplete{}
	if imei := u.equipment.IMEI; command.IMEISVRequest != nil && imei != "" {
		const softwareVersion = "01"
		answer.IMEISV = new(imei[:nas.IMEIDigits] + softwareVersion)
	}
	if complete, ok := u.encode(answer); ok {
		u.transmit(nas.CipheredNew, complete)
		u.access.SetKey(context.KeNB())
	}
	return nil
}
