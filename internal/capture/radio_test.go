package capture

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"trunklab/internal/bearer"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/pdcp"
	"trunklab/internal/phy"
	"trunklab/internal/rlc"
	"trunklab/internal/security"
)

var (
	downlink = phy.Block{RNTI: cRNTI}
	uplink   = phy.Block{RNTI: cRNTI, Uplink: true}
)

// access records a contention-based random access that ends in RRCConnectionSetup.
func (l *lab) access() {
	rar := mac.RARPDU{HasBackoff: true, BackoffIndex: 2, Responses: []mac.RAR{
		{Preamble: 5, RNTI: cRNTI, Grant: mac.RARGrant{RIV: 601, MCS: 9, TPC: 3, ReportCQI: true}},
	}}
	pdu, _ := rar.Encode(11)
	l.radio(phy.Block{Kind: phy.RandomAccess, RNTI: 3, Data: pdu})
	request := unhex("5123456789a6")
	l.radio(phy.Block{RNTI: cRNTI, Uplink: true, Data: append([]byte{byte(mac.CCCH)}, request...)})
	var b mac.Builder
	b.Reset(13)
	b.AddSDU(mac.CCCH, unhex("600000"))
	b.AddControl(mac.ContentionResolution(request))
	l.radio(phy.Block{RNTI: cRNTI, Data: b.Finish()})
}

func TestCommonChannels(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	l.now = 10233 * time.Millisecond
	l.radio(phy.Block{MIB: true, Data: unhex("681c00")})
	l.radio(phy.Block{Kind: phy.SystemInformation, RNTI: lte.SIRNTI, Data: unhex("6040040300011a2d4018028180420c800000")})
	l.radio(phy.Block{Kind: phy.SystemInformation, RNTI: lte.SIRNTI, Data: unhex("004a008000")}) // Extension 20.
	l.radio(phy.Block{Kind: phy.Paging, RNTI: lte.PRNTI, Data: unhex("2000")})
	l.access()
	l.expect("_ws.expert.severity=6291456", "_ws.col.Info", "Paging (systemInfoModification)")
	l.expect("mac-lte.radio-type=2", "frame.time_epoch mac-lte.sfn mac-lte.subframe mac-lte.rnti _ws.col.Info",
		"10.234000000 1023 4 - MasterInformationBlock (SFN=7)",
		"10.235000000 1023 5 65535 SystemInformationBlockType1",
		"10.236000000 1023 6 65535 SystemInformation [ ]",
		"10.237000000 1023 7 65534 Paging (systemInfoModification)",
		"10.238000000 1023 8 3 RAR (RA-RNTI=3, SFN=1023, SF=8) (Backoff Indicator=20ms)(RAPID=5: TA=0, UL-Grant=308013, Temp C-RNTI=70) ",
		"10.239000000 1023 9 70 RRCConnectionRequest",
		"10.240000000 0 0 70 RRCConnectionSetup")
	l.expect("mac-lte.rnti && mac-lte.direction=1 && !mac-lte.rnti-type=1 && !mac-lte.rnti-type=4",
		"mac-lte.rar.ul-grant.fsrba mac-lte.rar.ul-grant.tmcs mac-lte.rar.ul-grant.tcsp mac-lte.rar.ul-grant.cqi-request "+
			"mac-lte.control.ue-contention-resolution.matches-msg3",
		"601 9 3 1 -", "- - - - 1")
	expectNone(t, l.read().Problems())
}

func TestMACFields(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	none := l.set()
	sent := phy.Block{RNTI: cRNTI, Uplink: true, MCS: 12, Blocks: lte.Blocks{First: 3, Count: 4}, HARQ: phy.HARQ{Process: 2}}
	l.fill(none, sent, 9, mac.CRNTI(0x99), mac.PowerHeadroom(7), mac.ShortBSR(2, 100))
	l.fill(none, uplink, 9, mac.LongBSR([4]int{0, 11, 1000, 150000}))
	l.fill(none, phy.Block{RNTI: cRNTI, MCS: 17}, 3, mac.TimingAdvance(31), mac.DRX())
	s := l.set(drb(3, rlc.UM, down), drb(4, rlc.UM, down))
	l.write(s, 3, speech(1), speech(2))
	l.write(s, 4, speech(3))
	l.fill(s, downlink, 300)
	l.expect("mac-lte.direction=0", "mac-lte.control.crnti mac-lte.control.power-headroom.level mac-lte.control.bsr.lcg-id "+
		"mac-lte.control.bsr.buffer-size mac-lte.control.bsr.buffer-size-1 mac-lte.control.bsr.buffer-size-2 mac-lte.control.bsr.buffer-size-3 "+
		"mac-lte.ul-phy.tbs-index mac-lte.ul-phy.resource-block-start mac-lte.ul-phy.harq-id",
		"153 30 2 16 - - - 11 3 2", "- - - - 2 31 62 0 0 0")
	l.expect("mac-lte.direction=1", "mac-lte.dlsch.lcid mac-lte.sch.length mac-lte.control.timing-advance.command mac-lte.dl-phy.mcs-index",
		"0x1d,0x1e - 31 17", "0x03,0x04,0x1f 154,77 - 0")
	expectNone(t, l.read().Problems())
}

func TestBufferSizeTable(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	var match []string
	for level := uint8(1); level < 63; level++ {
		n := mac.BufferSize(level)
		l.fill(l.set(), uplink, 2, mac.ShortBSR(0, n))
		name := fmt.Sprintf(`"%d < BS <= %d"`, mac.BufferSize(level-1), n)
		if level == 45 { // Wireshark 4.0 misprints this upper bound, and has it right in level 46.
			name = "45"
		}
		match = append(match, fmt.Sprintf(`frame.number == %d && mac-lte.control.bsr.buffer-size == %s`, level, name))
	}
	if got := l.open().Fields("("+strings.Join(match, ") || (")+")", "frame.number"); len(got) != len(match) {
		t.Errorf("only these levels agree: %v", got)
	}
}

func TestSignallingOverHARQAndSegments(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	l.access()
	enb := l.set(bearer.SRB(1, down))
	l.write(enb, 1, dlTransfer(authenticationRequest), dlTransfer(unhex("075501")))
	for enb.Pending() > 0 {
		b := l.fill(enb, downlink, 22)
		l.now += 9 * time.Millisecond
		b.HARQ.Attempt++
		l.radio(b)
	}
	ue := l.set(bearer.SRB(1, up))
	l.write(ue, 1, ulTransfer(unhex("0753 08 0102030405060708")))
	for ue.Pending() > 0 {
		b := l.fill(ue, uplink, 11)
		l.now += 9 * time.Millisecond
		b.HARQ.Attempt++
		l.radio(b)
	}
	l.expect("nas-eps && !rlc-lte.sequence-analysis.mac-retx", "rlc-lte.am.fixed.sn pdcp-lte.seq-num nas_eps.nas_msg_emm_type", "2 0,1 0x52,0x55", "2 0 0x53")
	for _, fault := range []string{"skipped-frames", "retx", "repeated-frame"} {
		l.expect("rlc-lte.sequence-analysis."+fault, "frame.number")
	}
	expectNone(t, l.read().Problems())
}

func TestRLCStatusAndResegmentation(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	enb, ue := l.set(bearer.SRB(1, down)), l.set(bearer.SRB(1, up))
	report := func() {
		l.now += 40 * time.Millisecond
		ue.Expire(l.now)
		enb.Demultiplex(l.now, mac.ULSCH, l.fill(ue, uplink, 20).Data)
	}
	for range 3 {
		l.write(enb, 1, dlTransfer(unhex("075501")))
	}
	l.fill(enb, downlink, 27)
	ue.Demultiplex(l.now, mac.DLSCH, l.fill(enb, downlink, 14).Data)
	report()
	l.fill(enb, downlink, 10)
	ue.Demultiplex(l.now, mac.DLSCH, l.fill(enb, downlink, 30).Data)
	report()
	// Wireshark counts the second loss of SN 0 as an error.
	l.expect("_ws.expert.severity=8388608", "frame.number rlc-lte.am.nack-sn _ws.malformed", "6 0 -")
	l.expect("rlc-lte.am.frame-type=0x01", "rlc-lte.am.fixed.sn rlc-lte.am.rf rlc-lte.am.p rlc-lte.am.fi rlc-lte.extension.li rlc-lte.am.segment.lsf rlc-lte.am.segment.offset",
		"0 0x00 0x00 0x00 11 - -", "1 0x00 0x01 0x00 - - -", "0 0x01 0x00 0x01 - 0x00 0", "0 0x01 0x01 0x02 6 0x01 5")
	l.expect("rlc-lte.am.frame-type=0x00", "rlc-lte.am.ack-sn rlc-lte.am.nack-sn rlc-lte.am.so-start rlc-lte.am.so-end", "2 0 - -", "2 0 0 4")
	l.read()
}

// secured records a security mode procedure with AES, then signalling past the
// wrap of the SN and speech.
func secured(t *testing.T) (l *lab, keys string) {
	l = newLab(t)
	l.access()
	rrcKey, upKey, integrityKey := security.Key{1, 2}, security.Key{3, 4}, security.Key{5, 6}
	signalling := pdcp.Protection{Integrity: security.NewIntegrity(security.AES, integrityKey)}
	enb, ue := l.set(bearer.SRB(1, down)), l.set(bearer.SRB(1, up), drb(4, rlc.UM, up))
	enb.Bearer(1).PDCP.Tx, ue.Bearer(1).PDCP.Tx = signalling, signalling
	l.write(enb, 1, unhex("300220"))
	l.fill(enb, downlink, 20)
	l.write(ue, 1, unhex("2800"))
	l.fill(ue, uplink, 20)
	signalling.Cipher = security.NewCipher(security.AES, rrcKey)
	enb.Bearer(1).PDCP.Tx, ue.Bearer(1).PDCP.Tx = signalling, signalling
	ue.Bearer(4).PDCP.Tx.Cipher = security.NewCipher(security.AES, upKey)
	for i := range byte(40) {
		l.write(enb, 1, dlTransfer(unhex("075501")))
		l.fill(enb, downlink, 20)
		l.write(ue, 1, ulTransfer(unhex("0753 08 0102030405060708")))
		l.write(ue, 4, speech(i))
		l.fill(ue, uplink, 120)
	}
	return l, fmt.Sprintf(`uat:pdcp_lte_ue_keys:"1","%x","%x","%x"`, rrcKey[:], upKey[:], integrityKey[:])
}

func TestCipheredTrafficIsLeftAlone(t *testing.T) {
	t.Parallel()
	l, _ := secured(t)
	// The RNTI passes to a UE without security.
	l.access()
	enb := l.set(bearer.SRB(1, down))
	l.write(enb, 1, dlTransfer(unhex("075501")))
	l.fill(enb, downlink, 20)
	l.expect("pdcp-lte && lte_rrc", "frame.interface_name rlc-lte.ueid _ws.col.Info",
		"notes 1 SecurityModeCommand", "Uu 1 SecurityModeCommand", "Uu 1 SecurityModeComplete", "Uu 2 DLInformationTransfer, Identity request")
	l.expect("ip", "frame.number")
	expectNone(t, l.read().Warnings())
}

func TestPDCPSecurityGivenKeys(t *testing.T) {
	t.Parallel()
	l, keys := secured(t)
	table := l.open("-o", keys, "-o", "pdcp-lte.decipher_userplane:TRUE").Table("nas-eps", "udp", "pdcp-lte.mac").Where("!frame.interface_name=notes")
	expectNone(t, table.Warnings())
	for field, want := range map[string]int{"nas-eps": 80, "udp": 40, "pdcp-lte.mac": 82} {
		if n := len(table.Where(field)); n != want {
			t.Errorf("%d frames have %s, want %d", n, field, want)
		}
	}
	if n := len(l.open("-o", strings.Replace(keys, `"0506`, `"0507`, 1)).Problems()); n != 82 {
		t.Errorf("a wrong integrity key failed %d PDUs, want all 82", n)
	}
}

func TestDataBearerFormats(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	short := drb(5, rlc.UM, up)
	short.RLC.TxSNBits = 5
	for _, c := range []bearer.Config{drb(3, rlc.AM, up), drb(3, rlc.UM, up), drb(3, rlc.AM, up), short} {
		ue := l.set(c)
		for i := range byte(2) {
			l.write(ue, c.Channel.LCID, speech(i))
			l.fill(ue, uplink, 90)
		}
	}
	l.radio(phy.Block{RNTI: cRNTI, Data: unhex("03 0008")})
	l.expect("rlc-lte", "rlc-lte.channel-id rlc-lte.am.fixed.sn rlc-lte.um.sn rlc-lte.am.ack-sn pdcp-lte.seq-num rtp.seq",
		"1 0 - - 0 0", "1 1 - - 1 1", "1 - 0 - 0 0", "1 - 1 - 1 1", "1 0 - - 0 0", "1 1 - - 1 1", "3 - 0 - 0 0", "3 - 1 - 1 1", "1 - - 2 - -")
	expectNone(t, l.read().Problems())
}

func TestTrunkingChannels(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	l.radio(phy.Block{Kind: phy.TrunkingPaging, RNTI: lte.TPRNTI, Data: unhex("40064000000000448d0298")})
	for l.cell = range 2 {
		enb := l.set(bearer.TCCH(down), drb(mac.FirstTTCH, rlc.UM, down))
		l.write(enb, mac.TCCH, unhex("281606f0"))
		l.write(enb, mac.FirstTTCH, speech(7))
		l.fill(enb, phy.Block{Kind: phy.Group, RNTI: gRNTI}, 100)
	}
	ue := l.set(bearer.SRB(1, up))
	l.write(ue, 1, ulTransfer(unhex("0753 08 0102030405060708")))
	l.fill(ue, uplink, 40, mac.GRNTI(gRNTI), mac.GRNTIR2(mac.GroupReport{RNTI: gRNTI}), mac.ShortBSR(0, 9).Trunking())
	l.expect("mac-lte.predefined-data", "frame.interface_id mac-lte.rnti mac-lte.ueid mac-lte.length",
		"5 - - 11", "5 4660 1 100", "7 4660 2 100", "7 70 3 40")
	l.expect("mac-lte.predefined-data && !mac-lte.rnti", "mac-lte.predefined-data frame.interface_description",
		"40064000000000448d0298 Uu, cell 0: PCI 7, band 59, EARFCN 54300, 25 PRB, TDD configuration 1")
	l.expect("frame.interface_name=Uu contents", "rlc-lte.ueid rlc-lte.channel-id rlc-lte.um-seqnum-length rtp.seq amr.nb.toc.ft nas_eps.nas_msg_emm_type",
		"1 - 5 - - -", "- - - - - -", "1 12 10 7 7 -", "2 - 5 - - -", "- - - - - -", "2 12 10 7 7 -", "3 1 - - - 0x53")
	l.expect("lte_rrc", "_ws.col.Info", "ULInformationTransfer, Authentication response")
	l.expect("exported_pdu.col_proto_str=rrc.tcch", "exported_pdu.exported_pdu", "281606f0", "281606f0")
	expectNone(t, l.read().Warnings())
}
