package capture

import (
	"bytes"
	"reflect"
	"time"

	"github.com/gopacket/gopacket/layers"

	"trunklab/internal/asn1/per"
	"trunklab/internal/nas"
	"trunklab/internal/node"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
)

// readableS1AP returns what to put in the DATA chunks of a message, and their
// interface. If Wireshark would misread the message, it records it as bytes on S1
// and returns a copy without what misleads.
func (w *Writer) readableS1AP(now time.Duration, p *node.Packet) (on int, data []byte) {
	m, err := s1ap.Decode(bytes.Clone(p.Data))
	if err != nil {
		return onS1, p.Data
	}
	changed := false
	switch m := m.(type) {
	case *s1ap.HandoverRequestAcknowledge:
		changed = dropTrunking(&m.TargetToSourceTransparentContainer.RRCContainer)
	case *s1ap.HandoverCommand:
		changed = dropTrunking(&m.TargetToSourceTransparentContainer.RRCContainer)
	case *s1ap.DownlinkNASTransport:
		if pdu := m.NASPDU; nas.HeaderOf(pdu) == nas.ProtectedNew && len(pdu) > nasAlgorithms && pdu[nasAlgorithms]&0x70 != 0 {
			w.ciphering[p.From.Addr()], w.command = true, commandLike(pdu[nasAlgorithms])
		}
	}
	if w.ciphering[p.From.Addr()] || w.ciphering[p.To.Addr()] {
		changed = markCiphered(reflect.ValueOf(m), false) || changed
	}
	if !changed {
		return onS1, p.Data
	}
	if data, err = s1ap.Encode(m); err != nil {
		return onS1, p.Data
	}
	if w.onS1Opaque == 0 {
		w.onS1Opaque = w.addInterface(S1, "S1: messages that Wireshark would misread", linkExportedPDU)
		w.onS1Contents = w.addInterface(S1Contents, "S1 contents: readable copies", layers.LinkTypeRaw)
	}
	w.opaque(now, w.onS1Opaque, "s1ap", p.Data)
	return w.onS1Contents, data
}

// dropTrunking removes B-TrunC's late extension from an RRC HandoverCommand.
// 3GPP has since put other fields there.
func dropTrunking(container *per.Octets) bool {
	var command rrc.HandoverCommand
	if per.Unmarshal(*container, &command, false) != nil || command.IEs() == nil {
		return false
	}
	m, _ := rrc.Decode(rrc.DLDCCH, command.IEs().HandoverCommandMessage)
	reconfiguration, ok := m.(*rrc.RRCConnectionReconfiguration)
	if !ok {
		return false
	}
	more := reconfiguration.IEs().NonCriticalExtension
	if more == nil || more.LateNonCriticalExtension == nil {
		return false
	}
	more.LateNonCriticalExtension = nil
	// What was decoded can be encoded.
	command.IEs().HandoverCommandMessage, _, _ = rrc.Encode(m)
	*container, _ = per.Marshal(&command, false)
	return true
}

// Offsets in a protected NAS message (TS 24.301, 9.1 and 8.2.20).
const (
	nasInside     = 6
	nasAlgorithms = nasInside + 2
)

// startsPlain reports whether Wireshark takes the inside of a NAS PDU that may be
// ciphered for plain text. It judges by the first octet.
func startsPlain(pdu []byte) bool {
	if h := nas.HeaderOf(pdu); h != nas.Ciphered && h != nas.CipheredNew || len(pdu) <= nasInside {
		return false
	}
	const esm, emm, test = 2, 7, 15 // TS 24.007, 11.2.3.1.1
	first := pdu[nasInside]
	return first == emm || first == test || first&0xf == esm
}

// markCiphered zeroes that octet where it would, in each NAS PDU of an S1AP message.
func markCiphered(v reflect.Value, isNAS bool) (changed bool) {
	switch v = reflect.Indirect(v); {
	case isNAS && v.Kind() == reflect.Slice:
		if changed = startsPlain(v.Bytes()); changed {
			v.Bytes()[nasInside] = 0
		}
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			changed = markCiphered(v.Field(i), v.Type().Field(i).Name == "NASPDU") || changed
		}
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct:
		for i := range v.Len() {
			changed = markCiphered(v.Index(i), false) || changed
		}
	}
	return changed
}
