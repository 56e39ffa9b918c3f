// Package pdcp numbers, ciphers and integrity-protects the packets of one radio
// bearer (TS 36.323 release 9; TS 02.004, clause 11). It has no header
// compression, and leaves the discard timer to the RLC transmit queue.
//
// An Entity never changes a slice it is given but may keep it, and may return
// part of it.
package pdcp

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"slices"

	"trunklab/internal/security"
)

// The SN lengths of TS 36.323, 6.3.2. The length also selects the PDU format.
const (
	// ControlPlane PDUs have a 5-bit SN and end in a MAC-I.
	ControlPlane = 5
	// ShortSN and LongSN are the two user-plane formats.
	ShortSN = 7
	LongSN  = 12
)

// MaxSDU is the largest SDU (4.3.1).
const MaxSDU = 8188

const (
	macSize = 4
	dataBit = 0x80
)

var (
	// ErrIntegrity is returned for a PDU whose MAC-I is wrong (5.7).
	ErrIntegrity = errors.New("PDCP PDU: the integrity check failed")
	// ErrDuplicate is returned for a PDU behind the reordering window (5.1.2.1.2).
	ErrDuplicate = errors.New("PDCP PDU: it has been received before")
)

// Config describes an entity.
type Config struct {
	// SNBits is ControlPlane, ShortSN or LongSN.
	SNBits int
	// Identity is the SRB or DRB identity. BEARER is one less (5.6); the TSRB,
	// whose identity is 0, has BEARER 0.
	Identity int
	// Uplink is set at the end that sends on the uplink: the UE.
	Uplink bool
	// Acknowledged is set for a user-plane bearer on RLC AM.
	Acknowledged bool
	// HFN is the first hyper frame number. With FixedHFN it never advances.
	HFN      uint32
	FixedHFN bool
}

// Protection is the security of one direction. A part that is zero is off.
type Protection struct {
	Integrity security.Integrity
	Cipher    security.Cipher
}

// Entity is one end of a bearer's PDCP.
type Entity struct {
	// Tx and Rx may be changed between any two packets, as the security mode
	// procedure requires. User-plane PDUs have no integrity protection.
	Tx, Rx Protection

	config       Config
	bearer       uint8
	txDir, rxDir security.Direction
	// txCount and rxCount are the next HFN and SN together (6.3.5).
	txCount, rxCount uint32
	// last is the latest control-plane PDU, deciphered.
	last      []byte
	lastCount uint32
}

// New returns an entity with security off.
func New(c Config) (*Entity, error) {
	switch {
	case c.SNBits != ControlPlane && c.SNBits != ShortSN && c.SNBits != LongSN:
		return nil, fmt.Errorf("PDCP: there is no %d-bit SN; use 5, 7 or 12", c.SNBits)
	case c.SNBits == ShortSN && c.Acknowledged:
		return nil, errors.New("PDCP: a bearer on RLC AM needs the 12-bit SN")
	case c.Identity < 0 || c.Identity > 32:
		return nil, fmt.Errorf("PDCP: bearer identity %d is outside 0 to 32", c.Identity)
	}
	e := &Entity{
		config: c, bearer: uint8(max(c.Identity-1, 0)), txDir: security.Downlink, rxDir: security.Uplink,
		txCount: c.HFN << c.SNBits, rxCount: c.HFN << c.SNBits,
	}
	if c.Uplink {
		e.txDir, e.rxDir = e.rxDir, e.txDir
	}
	return e, nil
}

func (e *Entity) control() bool  { return e.config.SNBits == ControlPlane }
func (e *Entity) header() int    { return (e.config.SNBits + 8) / 8 }
func (e *Entity) snMask() uint32 { return 1<<e.config.SNBits - 1 }

// count returns the COUNT that protects the n-th PDU.
func (e *Entity) count(n uint32) uint32 {
	if e.config.FixedHFN {
		return e.config.HFN<<e.config.SNBits | n&e.snMask()
	}
	return n
}

// Overhead returns how much longer a PDU is than its SDU.
func (e *Entity) Overhead() int {
	if e.control() {
		return e.header() + macSize
	}
	return e.header()
}

// Frame returns a new PDU that carries sdu under the next SN (5.1.1 and 6.2).
func (e *Entity) Frame(sdu []byte) []byte {
	count := e.count(e.txCount)
	e.txCount++
	sn := count & e.snMask()
	pdu := make([]byte, 0, len(sdu)+e.Overhead())
	switch e.config.SNBits {
	case ControlPlane:
		pdu = append(pdu, byte(sn))
	case ShortSN:
		pdu = append(pdu, dataBit|byte(sn))
	default:
		pdu = append(pdu, dataBit|byte(sn>>8), byte(sn))
	}
	pdu = append(pdu, sdu...)
	if e.control() {
		mac := e.Tx.Integrity.MAC(count, e.bearer, e.txDir, pdu) // Zero while protection is off (6.3.4).
		pdu = append(pdu, mac[:]...)
	}
	e.Tx.Cipher.XOR(count, e.bearer, e.txDir, pdu[e.header():])
	return pdu
}

// Receive returns the SDU of a PDU (5.1.2). After an error the PDU has been
// dropped and the entity is as it was.
func (e *Entity) Receive(pdu []byte) ([]byte, error) {
	if len(pdu) > 0 && !e.control() && pdu[0]&dataBit == 0 {
		return nil, fmt.Errorf("PDCP PDU: control PDUs, here of type %d, are not in use", pdu[0]>>4)
	}
	if n := len(pdu) - e.Overhead(); n < 1 || n > MaxSDU {
		return nil, fmt.Errorf("PDCP PDU: %d bytes is outside %d to %d", len(pdu), 1+e.Overhead(), MaxSDU+e.Overhead())
	}
	sn := uint32(pdu[0])
	if e.config.SNBits == LongSN {
		sn = sn<<8 | uint32(pdu[1])
	}
	ahead := (sn - e.rxCount) & e.snMask()
	if e.config.Acknowledged && !e.control() && ahead > e.snMask()/2 {
		return nil, ErrDuplicate
	}
	count := e.count(e.rxCount + ahead)
	if e.Rx.Cipher.Hides() {
		pdu = slices.Clone(pdu)
		e.Rx.Cipher.XOR(count, e.bearer, e.rxDir, pdu[e.header():])
	}
	if e.control() {
		if e.Rx.Integrity != (security.Integrity{}) && !e.verify(e.Rx.Integrity, count, pdu) {
			return nil, ErrIntegrity
		}
		e.last, e.lastCount = pdu, count
		pdu = pdu[:len(pdu)-macSize]
	}
	e.rxCount += ahead + 1
	return slices.Clip(pdu[e.header():]), nil
}

// VerifyLast checks the MAC-I of the control-plane PDU received last. It serves
// for the SecurityModeCommand, which names the algorithm that protects it (4.5).
func (e *Entity) VerifyLast(integrity security.Integrity) bool {
	return e.last != nil && e.verify(integrity, e.lastCount, e.last)
}

func (e *Entity) verify(integrity security.Integrity, count uint32, pdu []byte) bool {
	end := len(pdu) - macSize
	mac := integrity.MAC(count, e.bearer, e.rxDir, pdu[:end])
	return subtle.ConstantTimeCompare(mac[:], pdu[end:]) == 1
}
