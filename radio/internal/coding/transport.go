package coding

// Format says how a transport block is laid on the channel (TS 36.212, 5.1.4.1.2).
type Format struct {
	// Modulation is the bits per symbol.
	Modulation int
	// Diversity is set for transmit diversity, which counts as two layers.
	Diversity bool
	// RV is the redundancy version, 0 to 3.
	RV int
}

// RV returns the redundancy version of an attempt, counted from 0 (TS 36.321, 5.4.2.2).
func RV(attempt int) int { return [...]int{0, 2, 3, 1}[attempt%4] }

const crcBytes = 3

// segments is the division of a transport block into code blocks (TS 36.212, 5.1.2).
type segments struct {
	count, short int
	// index is the interleaver of the long blocks, which come after the short.
	index, filler int
}

func segment(bytes int) segments {
	s, bits := segments{count: 1}, 8*(bytes+crcBytes)
	if bits > maxBlock {
		s.count = (bits + maxBlock - 25) / (maxBlock - 24)
		bits += 24 * s.count
	}
	s.index = fitting((bits + s.count - 1) / s.count)
	s.filler = s.count*interleavers[s.index].k - bits
	if s.count > 1 {
		step := interleavers[s.index].k - interleavers[s.index-1].k
		s.short, s.filler = s.filler/step, s.filler%step
	}
	return s
}

// CodeBlockBits returns the total size of the code blocks of a transport block,
// on which the room for control information in a PUSCH depends (TS 36.212, 5.2.2.6).
func CodeBlockBits(bytes int) (bits int) {
	s := segment(bytes)
	for r := range s.count {
		bits += s.layout(r).k
	}
	return bits
}

func (s segments) layout(r int) *layout {
	index, filler := s.index, 0
	if r < s.short {
		index--
	}
	if r == 0 {
		filler = s.filler
	}
	return layoutOf(index, filler)
}

// payload returns the part of a code block that belongs to the transport block.
func (s segments) payload(block []byte, l *layout) []byte {
	if s.count > 1 {
		return block[l.filler/8 : l.k/8-crcBytes]
	}
	return block[l.filler/8 : l.k/8]
}

// share returns how many of all channel bits go to code block r.
func (s segments) share(r, all int, f Format) int {
	unit := f.Modulation
	if f.Diversity {
		unit *= 2
	}
	symbols := all / unit
	if r < s.count-symbols%s.count {
		return unit * (symbols / s.count)
	}
	return unit * (symbols/s.count + 1)
}

func putCRC(dst []byte, crc uint32) { dst[0], dst[1], dst[2] = byte(crc>>16), byte(crc>>8), byte(crc) }

// Encoder codes transport blocks for the PDSCH or the PUSCH.
type Encoder struct {
	whole []byte
	block [maxBlock / 8]byte
	coded codedBlock
}

// Encode fills bits, all that the channel carries of this block, from data.
func (e *Encoder) Encode(bits, data []byte, f Format) {
	e.whole = Resize(e.whole, len(data)+crcBytes)
	putCRC(e.whole[copy(e.whole, data):], CRC24A.Bytes(data))
	s, rest, all := segment(len(data)), e.whole, len(bits)
	for r := range s.count {
		l := s.layout(r)
		block := e.block[:l.k/8]
		clear(block[:l.filler/8])
		rest = rest[copy(s.payload(block, l), rest):]
		if s.count > 1 {
			end := len(block) - crcBytes
			putCRC(block[end:], CRC24B.Bytes(block[:end]))
		}
		l.encode(&e.coded, block)
		n := s.share(r, all, f)
		l.match(bits[:n], &e.coded, f.RV)
		bits = bits[n:]
	}
}

// Soft is the soft buffer of one HARQ process. The zero value is empty.
type Soft struct {
	// bytes is the size of the transport block held, or 0.
	bytes  int
	buffer []int16
}

// Reset empties the buffer for a new block, and keeps its memory.
func (s *Soft) Reset() { s.bytes = 0 }

func (s *Soft) prepare(bytes int, seg segments) {
	if s.bytes == bytes {
		return
	}
	size := 0
	for r := range seg.count {
		size += seg.layout(r).softBits()
	}
	s.bytes, s.buffer = bytes, Resize(s.buffer, size)
	clear(s.buffer)
	first := seg.layout(0)
	for i := range first.filler {
		s.buffer[first.place(i)], s.buffer[first.plane()+first.place(i)] = SoftLimit, SoftLimit
	}
}

// iterations is the most that the turbo decoder spends on a code block.
const iterations = 8

// Decoder is the inverse of Encoder.
type Decoder struct {
	turbo turboDecoder
	own   Soft
	whole []byte
	block [maxBlock / 8]byte
}

// Decode adds soft bits to what harq holds of a block of len(data) bytes, and
// reports whether it could fill data. A buffer that holds a block of another size
// is emptied first. With a nil harq, the transmission stands alone.
func (d *Decoder) Decode(data []byte, soft []int16, f Format, harq *Soft) bool {
	if len(data) == 0 {
		return false
	}
	if harq == nil {
		harq = &d.own
		harq.Reset()
	}
	s := segment(len(data))
	harq.prepare(len(data), s)
	check := CRC24A
	if s.count > 1 {
		check = CRC24B
	}
	d.whole = d.whole[:0]
	ok, buffer, all := true, harq.buffer, len(soft)
	for r := range s.count {
		l, n := s.layout(r), s.share(r, all, f)
		l.combine(buffer[:l.softBits()], soft[:n], f.RV)
		// After one failure the other code blocks are only stored.
		if ok = ok && d.turbo.decode(d.block[:l.k/8], l, buffer, iterations, check); ok {
			d.whole = append(d.whole, s.payload(d.block[:], l)...)
		}
		buffer, soft = buffer[l.softBits():], soft[n:]
	}
	if !ok || s.count > 1 && CRC24A.Bytes(d.whole) != 0 {
		return false
	}
	copy(data, d.whole)
	return true
}
