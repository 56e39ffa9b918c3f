package mac

import "slices"

// ChannelGroups is the number of logical channel groups that a BSR can name.
const ChannelGroups = 4

// bufferSizes holds the upper bound of each level but the last, which has none
// (TS 36.321, table 6.1.3.1-1).
var bufferSizes = [63]int{
	0, 10, 12, 14, 17, 19, 22, 26, 31, 36, 42, 49, 57, 67, 78, 91,
	107, 125, 146, 171, 200, 234, 274, 321, 376, 440, 515, 603, 706, 826, 967, 1132,
	1326, 1552, 1817, 2127, 2490, 2915, 3413, 3995, 4677, 5476, 6411, 7505, 8787, 10287, 12043, 14099,
	16507, 19325, 22624, 26487, 31009, 36304, 42502, 49759, 58255, 68201, 79846, 93479, 109439, 128125, 150000,
}

// BufferLevel returns the 6-bit level that reports n bytes.
func BufferLevel(n int) uint8 {
	if n == 0 { // As most groups are.
		return 0
	}
	level, _ := slices.BinarySearch(bufferSizes[:], n)
	return uint8(level)
}

// BufferSize returns the most bytes that a level stands for. For the top level,
// which is unbounded, it returns the least.
func BufferSize(level uint8) int {
	if int(level) >= len(bufferSizes) {
		return bufferSizes[len(bufferSizes)-1] + 1
	}
	return bufferSizes[level]
}

// ShortBSR reports the bytes waiting in the only group that has any (6.1.3.1).
func ShortBSR(group, bytes int) Control {
	return control(LCIDShortBSR, byte(group)<<6|BufferLevel(bytes))
}

// TruncatedBSR reports the most urgent of several groups that have data.
func TruncatedBSR(group, bytes int) Control {
	return control(LCIDTruncatedBSR, byte(group)<<6|BufferLevel(bytes))
}

// LongBSR reports the bytes waiting in every group.
func LongBSR(bytes [ChannelGroups]int) Control {
	var v uint32
	for _, n := range bytes {
		v = v<<6 | uint32(BufferLevel(n))
	}
	return control(LCIDLongBSR, byte(v>>16), byte(v>>8), byte(v))
}

// Trunking turns a BSR into the trunking BSR of the same format (TS 02.004,
// 9.8). It returns any other element unchanged.
func (c Control) Trunking() Control {
	if LCIDTruncatedBSR <= c.id && c.id <= LCIDLongBSR && c.length > 0 && c.length <= 3 {
		c.id -= LCIDTruncatedBSR - LCIDTrunkingTruncatedBSR
	}
	return c
}

// BufferStatus applies an uplink BSR of any format, trunking or not, to the
// bytes believed to wait in each group. It reports false if e is not a BSR.
func (e Element) BufferStatus(bytes *[ChannelGroups]int) bool {
	b := e.octets()
	switch e.LCID {
	case LCIDShortBSR, LCIDTrunkingShortBSR:
		// A short BSR says that the other groups are empty (TS 36.321, 5.4.5).
		clear(bytes[:])
		bytes[b[0]>>6] = BufferSize(b[0] & 0x3f)
	case LCIDTruncatedBSR, LCIDTrunkingTruncatedBSR:
		bytes[b[0]>>6] = BufferSize(b[0] & 0x3f)
	case LCIDLongBSR, LCIDTrunkingLongBSR:
		v := uint32(b[0])<<16 | uint32(b[1])<<8 | uint32(b[2])
		for i := range bytes {
			bytes[i] = BufferSize(uint8(v>>(18-6*i)) & 0x3f)
		}
	default:
		return false
	}
	return true
}
