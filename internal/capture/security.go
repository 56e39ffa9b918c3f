package capture

import (
	"bytes"
	"slices"
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/mac"
	"trunklab/internal/nas"
	"trunklab/internal/phy"
	"trunklab/internal/rlc"
	"trunklab/internal/rrc"
)

// Wireshark learns a UE's algorithms from its SecurityModeCommand, and expects
// ciphering after the next uplink message. So it checks the command's own MAC-I
// with the null algorithm, reads what follows the command closely as plain text,
// and knows nothing after a handover. Notes tell it in time.

// connection is how far a UE's security has come.
type connection struct {
	stage stage
	// srb1 reassembles signalling, down and up, until security is settled.
	srb1 [2]rlc.Entity
}

type stage uint8

const (
	unseen stage = iota
	plain
	// commanded is between a SecurityModeCommand with a cipher and the next message.
	commanded
	settled
)

const srb1 = 1

// followSecurity writes the notes that must precede a unicast block.
func (w *Writer) followSecurity(now time.Duration, c *cell, h *holder, b *phy.Block, elements []mac.Element) {
	for _, e := range elements {
		const dataPDU = 0x80 // TS 36.322, 6.2.2.9
		switch {
		case h.stage == settled || e.LCID > mac.LastDedicated:
		case e.LCID == mac.CCCH:
			m, _ := rrc.Decode(rrc.ULCCCH, e.Data)
			if _, ok := m.(*rrc.RRCConnectionRequest); ok && b.Uplink {
				h.stage = plain
				for i := range h.srb1 {
					h.srb1[i], _ = rlc.New(bearer.SRB(srb1, true).RLC) // The default configuration is valid.
				}
			}
		case h.stage == unseen:
			w.inherit(now, c, h)
		case e.LCID == srb1 && e.Data[0]&dataPDU != 0:
			w.signalling(now, c, h, b.Uplink, e.Data)
		}
	}
}

// inherit gives a connection that was handed over or re-established the algorithms
// that its cell, or else another, last chose. Those of one core's cells are the same.
func (w *Writer) inherit(now time.Duration, c *cell, h *holder) {
	command := c.command
	if command == nil {
		command = w.command
	}
	if command != nil {
		w.note(now, h, command)
		w.noteCiphering(now, h)
	}
	h.connection = connection{stage: settled}
}

// signalling follows a PDU of SRB1.
func (w *Writer) signalling(now time.Duration, c *cell, h *holder, uplink bool, pdu []byte) {
	var out rlc.Output
	if h.srb1[flag(uplink)].Receive(now, bytes.Clone(pdu), &out) != nil {
		return
	}
	channel := rrc.DLDCCH
	if uplink {
		channel = rrc.ULDCCH
	}
	for _, sdu := range out.SDUs {
		m, _ := rrc.Decode(channel, withoutPDCP(sdu))
		command, isCommand := m.(*rrc.SecurityModeCommand)
		switch {
		case h.stage == settled:
		case h.stage == commanded && (!uplink || w.misleadingNAS(m)):
			w.noteCiphering(now, h)
		case w.misleadingNAS(m):
			// RRC will be ciphered in a moment, and saying so now keeps Wireshark away.
			w.inherit(now, c, h)
		case isCommand:
			c.command, w.command, h.stage = command, command, commanded
			w.note(now, h, command)
			if command.IEs().SecurityConfigSMC.SecurityAlgorithmConfig.CipheringAlgorithm == rrc.CipheringAlgorithmEEA0 {
				h.connection = connection{stage: settled}
			}
		}
	}
	if h.stage == commanded && uplink && len(out.SDUs) > 0 {
		h.connection = connection{stage: settled}
	}
}

// misleadingNAS reports whether a message has ciphertext that starts like plain NAS.
func (w *Writer) misleadingNAS(m rrc.Message) bool {
	transfer, ok := m.(interface {
		IEs() *rrc.InformationTransferIEs
	})
	if !ok || len(w.ciphering) == 0 {
		return false
	}
	pdu := transfer.IEs().DedicatedInfoType.DedicatedInfoNAS
	if !startsPlain(pdu) {
		return false
	}
	_, err := nas.Decode(pdu[nasInside:])
	return err != nil
}

// commandLike returns the RRC command for the algorithms of a NAS one (TS 24.301, 9.9.3.23).
func commandLike(algorithms byte) *rrc.SecurityModeCommand {
	var ies rrc.SecurityModeCommandIEs
	ies.SecurityConfigSMC.SecurityAlgorithmConfig = rrc.SecurityAlgorithmConfig{
		CipheringAlgorithm: rrc.CipheringAlgorithm(algorithms >> 4 & 7), IntegrityProtAlgorithm: rrc.IntegrityAlgorithm(algorithms & 7),
	}
	return new(rrc.SecurityModeCommand).With(&ies)
}

func (w *Writer) noteCiphering(now time.Duration, h *holder) {
	w.note(now, h, new(rrc.SecurityModeComplete).With(&rrc.TailOnly{}))
	h.connection = connection{stage: settled}
}

// note writes a message on SRB3, which LTE lacks, so that no real sequence is disturbed.
func (w *Writer) note(now time.Duration, h *holder, m rrc.Message) {
	message, channel, err := rrc.Encode(m)
	w.fail(err)
	headers, macI := []byte{0, 0}, []byte{0, 0, 0, 0}
	w.rlcFrame(now, onNotes, rlcChannel{ue: h.id, format: um5, id: 3, uplink: channel == rrc.ULDCCH, kind: rlcSRB},
		slices.Concat(headers, message, macI))
}

// withoutPDCP returns the message in a control-plane PDU (TS 36.323, 6.2.2), or nil.
func withoutPDCP(pdu []byte) []byte {
	const header, macI = 1, 4
	if len(pdu) <= header+macI {
		return nil
	}
	return pdu[header : len(pdu)-macI]
}
