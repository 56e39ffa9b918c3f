package nas

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"slices"

	"trunklab/internal/security"
)

// Header is a security header type (TS 24.301, 9.3.1).
type Header uint8

// The security header types.
const (
	Plain Header = 0
	// Protected is for an initial message, which the receiver must read to find the key.
	Protected Header = 1
	// Ciphered is for all that has no header type of its own, even under EEA0.
	Ciphered Header = 2
	// ProtectedNew is for SECURITY MODE COMMAND, and CipheredNew for SECURITY MODE COMPLETE.
	ProtectedNew  Header = 3
	CipheredNew   Header = 4
	ServiceHeader Header = 12
)

// headerSize covers the header type, the MAC and the sequence number.
const headerSize = 6

// HeaderOf returns a PDU's security header type. ESM and trunking messages are Plain.
func HeaderOf(pdu []byte) Header {
	if len(pdu) == 0 || pdu[0]&0xf != protocolEMM {
		return Plain
	}
	return min(Header(pdu[0]>>4), ServiceHeader)
}

func (h Header) ciphered() bool { return h == Ciphered || h == CipheredNew }
func (h Header) wraps() bool    { return h >= Protected && h <= CipheredNew }

// Peek returns what Decode can read of a PDU without a key, and so unverified:
// a plain message, a SERVICE REQUEST, or the inside of one that is not ciphered.
func Peek(pdu []byte) (plain []byte, ok bool) {
	switch h := HeaderOf(pdu); {
	case h == Plain || h == ServiceHeader:
		return pdu, true
	case h.wraps() && !h.ciphered() && len(pdu) > headerSize:
		return pdu[headerSize:], true
	}
	return nil, false
}

// The reasons for which a well-formed protected message is refused.
var (
	ErrIntegrity = errors.New("the NAS integrity check failed")
	ErrReplay    = errors.New("the NAS COUNT has been used before")
)

// window is how far a message may be overtaken, as happens between SRB1 and SRB2.
const window = 16

// Context is one end's EPS security context (TS 24.301, 4.4).
type Context struct {
	ksi       uint8
	kasme     security.KASME
	cipher    security.Cipher
	integrity security.Integrity
	sends     security.Direction
	// tx is the next NAS COUNT to send, and rx one more than the highest accepted.
	tx, rx uint32
	// Bit n of seen is set once count rx-1-n has been accepted.
	seen uint32
}

// NewContext returns a context with both counts at zero. A UE sends security.Uplink.
func NewContext(sends security.Direction, ksi uint8, kasme security.KASME, cipher, integrity security.Algorithm) *Context {
	return &Context{
		ksi: ksi, kasme: kasme, sends: sends,
		cipher:    security.NewCipher(cipher, kasme.NASEnc(cipher)),
		integrity: security.NewIntegrity(integrity, kasme.NASInt(integrity)),
	}
}

// KSI returns the key set identifier.
func (c *Context) KSI() uint8 { return c.ksi }

// KeNB derives the eNB's key from the latest uplink NAS COUNT (TS 33.401, 7.2.6).
// Call it straight after the SECURITY MODE COMPLETE, SERVICE REQUEST or TRACKING
// AREA UPDATE REQUEST, before any other uplink message.
func (c *Context) KeNB() security.KeNB {
	if c.sends == security.Uplink {
		return c.kasme.KeNB(c.tx - 1)
	}
	return c.kasme.KeNB(c.rx - 1)
}

// NextHop derives the next key of the chain that handovers use (TS 33.401, 7.2.8).
func (c *Context) NextHop(previous security.KeNB) security.KeNB { return c.kasme.NextHop(previous) }

// Protect wraps a plain message under the next NAS COUNT (TS 24.301, 9.1).
func (c *Context) Protect(h Header, plain []byte) []byte {
	pdu := make([]byte, headerSize, headerSize+len(plain))
	pdu[0], pdu[5] = byte(h)<<4|protocolEMM, byte(c.tx)
	if pdu = append(pdu, plain...); h.ciphered() {
		c.cipher.XOR(c.tx, 0, c.sends, pdu[headerSize:])
	}
	mac := c.integrity.MAC(c.tx, 0, c.sends, pdu[5:])
	copy(pdu[1:], mac[:])
	c.tx++
	return pdu
}

// Unprotect verifies a protected message and returns the plain one. It accepts
// each NAS COUNT once (TS 24.301, 4.4.3.2), and leaves pdu as it was.
func (c *Context) Unprotect(pdu []byte) ([]byte, error) {
	h := HeaderOf(pdu)
	if !h.wraps() || len(pdu) <= headerSize {
		return nil, fmt.Errorf("%d octets with security header type %d are not a protected NAS message", len(pdu), h)
	}
	count := c.estimate(pdu[5], 0xff)
	if late := count - 0x100; count >= 0x100 && c.rx-late <= window && c.verify(late, pdu[5:], pdu[1:5]) {
		count = late
	} else if !c.verify(count, pdu[5:], pdu[1:5]) {
		return nil, ErrIntegrity
	}
	if !c.accept(count) {
		return nil, ErrReplay
	}
	plain := slices.Clone(pdu[headerSize:])
	if h.ciphered() {
		c.cipher.XOR(count, 0, c.sends.Reverse(), plain)
	}
	return plain, nil
}

// ServiceRequest returns a SERVICE REQUEST with its short MAC (TS 24.301, 9.9.3.28).
func (c *Context) ServiceRequest() []byte {
	pdu := []byte{byte(ServiceHeader)<<4 | protocolEMM, c.ksi<<5 | byte(c.tx)&31, 0, 0}
	mac := c.integrity.MAC(c.tx, 0, c.sends, pdu[:2])
	copy(pdu[2:], mac[2:])
	c.tx++
	return pdu
}

// VerifyServiceRequest checks a SERVICE REQUEST, and accepts its NAS COUNT.
func (c *Context) VerifyServiceRequest(pdu []byte) error {
	if HeaderOf(pdu) != ServiceHeader || len(pdu) != 4 {
		return errors.New("a SERVICE REQUEST is 4 octets with security header type 12")
	}
	count := c.estimate(pdu[1], 31)
	if pdu[1]>>5 != c.ksi || !c.verify(count, pdu[:2], pdu[2:]) {
		return ErrIntegrity
	}
	c.accept(count)
	return nil
}

// estimate returns the lowest unused count that ends in those bits (TS 24.301, 4.4.3.1).
func (c *Context) estimate(sequence uint8, mask uint32) uint32 {
	return c.rx + (uint32(sequence)-c.rx)&mask
}

// verify compares got with as many of the MAC's last octets.
func (c *Context) verify(count uint32, data, got []byte) bool {
	mac := c.integrity.MAC(count, 0, c.sends.Reverse(), data)
	return subtle.ConstantTimeCompare(mac[len(mac)-len(got):], got) == 1
}

func (c *Context) accept(count uint32) bool {
	if count >= c.rx {
		c.seen, c.rx = c.seen<<(count+1-c.rx), count+1
	}
	bit := uint32(1) << (c.rx - 1 - count)
	fresh := c.seen&bit == 0
	c.seen |= bit
	return fresh
}
