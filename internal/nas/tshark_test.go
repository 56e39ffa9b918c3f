package nas

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"trunklab/internal/capture/tshark"
	"trunklab/internal/security"
)

// openPDUs hands each PDU to the named dissector, through a pcap file of exported PDUs.
func openPDUs(t *testing.T, dissector string, pdus [][]byte) *tshark.Capture {
	const linkTypeUpperPDU, tagDissector, nameSize = 252, 12, 16
	var file []byte
	words := func(vs ...uint32) {
		for _, v := range vs {
			file = binary.BigEndian.AppendUint32(file, v)
		}
	}
	words(0xa1b2c3d4, 2<<16|4, 0, 0, 0xffff, linkTypeUpperPDU)
	for _, pdu := range pdus {
		size := uint32(8 + nameSize + len(pdu))
		words(0, 0, size, size, tagDissector<<16|nameSize)
		file = append(append(file, dissector...), make([]byte, nameSize-len(dissector)+4)...)
		file = append(file, pdu...)
	}
	path := filepath.Join(t.TempDir(), "nas.pcap")
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return tshark.Open(t, path)
}

func TestTsharkDecodesEveryMessage(t *testing.T) {
	ue := NewContext(security.Uplink, 1, security.KASME{}, security.Null, security.AES)
	messages := samples(t)
	var pdus [][]byte
	for _, m := range messages {
		pdu := encode(t, m)
		if HeaderOf(pdu) == Plain {
			pdu = ue.Protect(Ciphered, pdu)
		}
		pdus = append(pdus, pdu)
	}
	c := openPDUs(t, "nas-eps", pdus)
	if notes := c.Fields("_ws.expert || _ws.malformed", "frame.number", "_ws.expert.message"); len(notes) > 0 {
		t.Errorf("tshark complains: %q", notes)
	}
	rows := c.Fields("", "_ws.col.Info", "e212.imsi", "nas_eps.emm.m_tmsi", "nas_eps.emm.toc", "nas_eps.emm.toi", "gsm_a.gm.sm.apn",
		"nas_eps.esm.pdn_ipv4", "nas_eps.esm.mbr_ul", "nas_eps.esm.embr_dl", "gsm_a.gm.sm.ip4_mask", "gsm_a.gm.sm.tft.port", "nas_eps.emm.switch_off",
		"nas_eps.esm.pdn_ipv6_if_id", "gsm_a.gm.sm.ip6_address", "gsm_a.gm.sm.ip6_mask")
	if len(rows) != len(messages) {
		t.Fatalf("tshark read %d of %d messages", len(rows), len(messages))
	}
	values := map[string]string{}
	for i, row := range rows {
		name := MessageName(messages[i])
		if !strings.HasPrefix(strings.ToLower(strings.ReplaceAll(row[0], " ", "")), strings.ToLower(name)) {
			t.Errorf("tshark reads a %s as %q", name, row[0])
		}
		values[name] += " " + strings.Join(row[1:], " ")
	}
	for name, want := range map[string]string{
		"AttachRequest":       "460000000000001 3237998081",
		"IdentityResponse":    "00101000000001",
		"AttachAccept":        "3237998081 lab.trunk 10.45.0.2",
		"SecurityModeCommand": "3 2",
		"DetachRequest":       "3237998081 1",
		"ActivateDedicatedEPSBearerContextRequest": "fd74:6c61:a2d:1:: ffff:ffff:ffff:ffff:: 40 75 255.255.255.255,255.255.0.0 5004",
		"ActivateDefaultEPSBearerContextRequest":   "lab.trunk 10.45.0.2 lab.trunk 10.45.0.3 0102030405060708",
	} {
		if got := strings.Join(strings.Fields(values[name]), " "); got != want {
			t.Errorf("%s: tshark reads %q, want %q", name, got, want)
		}
	}
}
