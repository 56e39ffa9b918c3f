package upper

import (
	"errors"
	"fmt"

	"trunklab/internal/event"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
)

// encode returns the record of an EPS message, with its plain octets. Only an
// identity that the lab should have refused can fail, and that gives a Warning.
func (u *Upper) encode(m nas.Message) (event.Message, bool) {
	plain, err := nas.Encode(m)
	return u.record(nas.MessageName(m), plain, err)
}

func (u *Upper) record(name string, plain []byte, err error) (event.Message, bool) {
	if err != nil {
		u.env.Emit(event.Warning{Text: "a NAS message could not be encoded: " + err.Error()})
	}
	return node.Enclose(u.env, event.Message{Protocol: "nas", Name: name, Data: plain}), err == nil
}

func (u *Upper) send(m nas.Message) {
	if record, ok := u.encode(m); ok {
		u.transmit(nas.Ciphered, record)
	}
}

func (u *Upper) sendTrunking(m trunking.Message) {
	plain, err := trunking.Encode(m)
	if record, ok := u.record(trunking.MessageName(m), plain, err); ok {
		u.transmit(nas.Ciphered, record)
	}
}

// transmit sends a message on the connection, protected if there are keys.
func (u *Upper) transmit(h nas.Header, m event.Message) {
	if u.conn.state != connected {
		return
	}
	pdu := []byte(m.Data)
	if u.keys.context != nil {
		pdu = u.keys.context.Protect(h, pdu)
	}
	u.env.Emit(m)
	u.access.SendNAS(pdu)
}

func (u *Upper) badPDU(protocol string, data []byte, err error) {
	u.env.Emit(event.BadPDU{Protocol: protocol, Cause: err.Error(), Data: data})
}

// NAS implements sap.Upper.
func (u *Upper) NAS(pdu []byte) {
	if u.conn.state != connected || u.emm.switchedOff {
		return
	}
	if err := u.receive(pdu); err != nil {
		u.badPDU("nas", pdu, err)
	}
	u.poke()
}

// receive applies the rules of TS 24.301, 4.4.4.2.
func (u *Upper) receive(pdu []byte) error {
	switch h := nas.HeaderOf(pdu); {
	case h == nas.Plain:
		return u.receiveUnprotected(pdu)
	case h == nas.ProtectedNew:
		return u.securityModeCommand(pdu)
	case u.keys.context == nil:
		return errors.New("a protected message came before any security mode command")
	}
	plain, err := u.keys.context.Unprotect(pdu)
	if err != nil {
		return err
	}
	u.conn.secured = true
	if trunking.Is(plain) {
		m, err := trunking.Decode(plain)
		if err != nil {
			return err
		}
		return u.handleTrunking(m)
	}
	m, err := nas.Decode(plain)
	if err != nil {
		return err
	}
	return u.handle(m)
}

func (u *Upper) receiveUnprotected(pdu []byte) error {
	if trunking.Is(pdu) {
		return errors.New("a trunking message came without integrity protection")
	}
	m, err := nas.Decode(pdu)
	if err != nil {
		return err
	}
	switch m.(type) {
	case *nas.IdentityRequest, *nas.AuthenticationRequest, *nas.AuthenticationReject,
		*nas.AttachReject, *nas.ServiceReject, *nas.TrackingAreaUpdateReject:
		if !u.conn.secured {
			return u.handle(m)
		}
	}
	return fmt.Errorf("%s came without integrity protection", nas.MessageName(m))
}

func (u *Upper) handle(m nas.Message) error {
	switch m := m.(type) {
	case *nas.IdentityRequest:
		return u.identityRequest(m)
	case *nas.AuthenticationRequest:
		u.authenticationRequest(m)
	case *nas.AuthenticationReject:
		u.authenticationReject()
	case *nas.AttachAccept:
		return u.attachAccept(m)
	case *nas.AttachReject:
		u.attachReject(m.Cause)
	case *nas.ServiceReject:
		u.rejected(requestingService, m.Cause)
	case *nas.TrackingAreaUpdateAccept:
		u.updateAccept(m)
	case *nas.TrackingAreaUpdateReject:
		u.rejected(updating, m.Cause)
	case *nas.NetworkDetachRequest:
		u.networkDetach(m)
	case *nas.ActivateDedicatedEPSBearerContextRequest:
		u.activateBearer(m)
	case *nas.DeactivateEPSBearerContextRequest:
		u.deactivateBearer(m)
	case *nas.EMMStatus, *nas.ESMStatus: // TS 24.301, 5.7: no action
	default:
		return fmt.Errorf("a UE does not expect %s", nas.MessageName(m))
	}
	return nil
}

func (u *Upper) handleTrunking(m trunking.Message) error {
	if !u.emm.attached {
		return fmt.Errorf("%s came before the attach", trunking.MessageName(m))
	}
	switch m := m.(type) {
	case *trunking.RegisterAccept:
		u.registerAccept(m)
	case *trunking.RegisterReject:
		u.registerReject(m.Cause)
	case *trunking.CallAccept:
		u.granted(m.Grant, true)
	case *trunking.FloorGrant:
		u.granted(m.Grant, false)
	case *trunking.FloorQueued:
		u.queued(m)
	case *trunking.CallReject:
		u.refused(m.Refusal)
	case *trunking.FloorDeny:
		u.refused(m.Refusal)
	case *trunking.FloorRevoke:
		u.refused(m.Refusal)
	case *trunking.FloorReleaseAck:
		u.releaseAcknowledged(m.Press)
	default:
		if !u.serviceMessage(m) {
			return fmt.Errorf("a UE does not expect %s on its own connection", trunking.MessageName(m))
		}
	}
	return nil
}
