package pcap

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"hash/crc32"
	"net/netip"
	"slices"

	"trunklab/internal/s1ap"
)

// Two messages, as Wireshark reads them.
var (
	downlink, _ = hex.DecodeString("000b4017000003000000020001000800020001001a000403075501")
	failure, _  = hex.DecodeString("401100080000010002400145")
)

const options = "OPTIONS sip:a@b SIP/2.0\r\nVia: SIP/2.0/UDP h\r\nFrom: <sip:1@h>\r\nTo: <sip:2@h>\r\nCall-ID: x\r\nCSeq: 1 OPTIONS\r\n\r\n"

func u16(v int) []byte { return be.AppendUint16(nil, uint16(v)) }
func u32(v int) []byte { return be.AppendUint32(nil, uint32(v)) }

func dataChunk(tsn int, flags byte, data []byte) []byte {
	return slices.Concat([]byte{chunkData, flags}, u16(16+len(data)), u32(tsn), u16(1), u16(tsn), u32(s1ap.PPID), data, make([]byte, -len(data)&3))
}

// part is a fragment of the message with stream sequence number 0.
func part(tsn int, flags byte, data []byte) []byte {
	c := dataChunk(tsn, flags, data)
	c[10], c[11] = 0, 0
	return c
}

const complete = flagBegin | flagEnd

func sctpPacket(chunks ...[]byte) []byte {
	p := slices.Concat(u16(s1ap.Port), u16(50000), u32(0x1badcafe), u32(0), slices.Concat(chunks...))
	binary.LittleEndian.PutUint32(p[8:], crc32.Checksum(p, crc32.MakeTable(crc32.Castagnoli)))
	return p
}

func udpPacket(port int, data []byte) []byte {
	return slices.Concat(u16(port), u16(port), u16(8+len(data)), u16(0), data)
}

// v4 has the flags and offset in place.
func v4(host byte, protocol byte, place int, data []byte) []byte {
	return slices.Concat([]byte{0x45, 0}, u16(20+len(data)), u16(7), u16(place), []byte{64, protocol, 0, 0, 10, 0, host, 1, 10, 0, host, 2}, data)
}

func v6(protocol byte, data []byte) []byte {
	from, to := netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")
	return slices.Concat([]byte{0x60, 0, 0, 0}, u16(len(data)), []byte{protocol, 64}, from.AsSlice(), to.AsSlice(), data)
}

// awkward has IP packets with all that a reader must put right. Its messages are wanted.
func awkward() [][]byte {
	over := func(chunks ...[]byte) []byte { return v4(0, protocolSCTP, 0, sctpPacket(chunks...)) }
	sack := slices.Concat([]byte{3, 0}, u16(16), u32(1), u32(1000), u32(0))
	split, split6 := sctpPacket(dataChunk(7, complete, downlink)), sctpPacket(dataChunk(9, complete, downlink))
	return [][]byte{
		over(sack, dataChunk(1, complete, downlink), dataChunk(2, complete, failure)),
		over(dataChunk(2, complete, failure)),
		v4(9, protocolSCTP, 0, sctpPacket(dataChunk(2, complete, failure))), // again, on the other path
		over(part(3, flagBegin, downlink[:8])),
		over(part(5, flagEnd, downlink[20:])),
		over(part(4, 0, downlink[8:20])),
		v4(0, protocolSCTP, 32/8, split[32:]),
		v4(0, protocolSCTP, 0x2000, split[:32]),
		v6(0, slices.Concat([]byte{protocolSCTP, 0, 1, 4, 0, 0, 0, 0}, sctpPacket(dataChunk(8, complete, failure)))),
		v6(44, slices.Concat([]byte{protocolSCTP, 0}, u16(1), u32(5), split6[:32])),
		v6(44, slices.Concat([]byte{protocolSCTP, 0}, u16(32), u32(5), split6[32:])),
		v4(0, protocolUDP, 0, udpPacket(9899, sctpPacket(dataChunk(10, complete, failure)))),
		v4(0, protocolUDP, 0, udpPacket(5060, []byte(options))),
		v4(0, protocolUDP, 0, udpPacket(7, []byte("echo"))),
		over(part(11, flagBegin, downlink[:8])),
	}
}

const wanted = "1 DownlinkNASTransport, 1 S1SetupFailure, 6 DownlinkNASTransport, 8 DownlinkNASTransport, " +
	"9 S1SetupFailure, 11 DownlinkNASTransport, 12 S1SetupFailure, 13 OPTIONS"

// framings put an IP packet on each kind of link.
var framings = map[string]struct {
	link int
	head func(etherType []byte) []byte
}{
	"raw":      {linkRaw, func([]byte) []byte { return nil }},
	"ethernet": {linkEthernet, func(t []byte) []byte { return slices.Concat(make([]byte, 12), t) }},
	"two vlans": {linkEthernet, func(t []byte) []byte {
		return slices.Concat(make([]byte, 12), u16(0x88a8), u16(5), u16(0x8100), u16(6), t)
	}},
	"cooked":    {linkCooked, func(t []byte) []byte { return slices.Concat(u16(0), u16(1), u16(6), make([]byte, 8), t) }},
	"cooked v2": {linkCook2, func(t []byte) []byte { return slices.Concat(t, u16(0), u32(2), u16(1), []byte{0, 6}, make([]byte, 8)) }},
}

// pcapFile is big-endian, with a frame every 1.5 ms.
func pcapFile(framing string, packets [][]byte) []byte {
	f := framings[framing]
	file := bytes.NewBuffer(slices.Concat([]byte{0xa1, 0xb2, 0xc3, 0xd4}, u16(2), u16(4), u32(0), u32(0), u32(65535), u32(f.link)))
	for i, p := range packets {
		etherType := map[byte]int{4: 0x0800, 6: 0x86dd}[p[0]>>4]
		data := slices.Concat(f.head(u16(etherType)), p)
		file.Write(slices.Concat(u32(1_700_000_000), u32(1500*i), u32(len(data)), u32(len(data)), data))
	}
	return file.Bytes()
}
