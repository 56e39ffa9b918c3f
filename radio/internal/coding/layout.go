package coding

import "sync"

// The turbo decoder cuts a code block into up to 16 windows of equal length and
// works on all at once. A row holds the same step of each window.
const (
	lanes     = 16
	minWindow = 64
	maxBlock  = 6144
	maxRows   = maxBlock / lanes
	tailBits  = 12
)

// shuffle moves the rows of a block through the interleaver. A quadratic
// permutation maps whole rows to whole rows, and only reorders their lanes.
type shuffle struct {
	// rows has the source of each row.
	rows []uint16
	// bytes has, for each byte of each row, its place in the source row.
	bytes []byte
}

// layout is all that depends on the size of a code block alone.
type layout struct {
	k, filler      int
	windows, steps int
	interleaver    []uint16
	forward, back  shuffle
	// The circular buffer without its null bits. sent indexes the encoder's three
	// streams and tail, received the same in rows.
	sent, received []uint16
	// start is where each redundancy version enters the buffer.
	start [4]int
}

var layouts = struct {
	sync.Mutex
	known map[[2]int]*layout
}{known: map[[2]int]*layout{}}

// layoutOf returns the layout for an interleaver and a number of filler bits.
func layoutOf(index, filler int) *layout {
	layouts.Lock()
	defer layouts.Unlock()
	key := [2]int{index, filler}
	if layouts.known[key] == nil {
		layouts.known[key] = newLayout(interleavers[index], filler)
	}
	return layouts.known[key]
}

func newLayout(q qpp, filler int) *layout {
	l := &layout{k: q.k, filler: filler, windows: lanes, interleaver: make([]uint16, q.k)}
	for l.windows > 1 && q.k/l.windows < minWindow {
		l.windows /= 2
	}
	l.steps = q.k / l.windows
	for _, s := range []*shuffle{&l.forward, &l.back} {
		*s = shuffle{make([]uint16, l.steps), make([]byte, 2*lanes*l.steps)}
		// Lanes without a window stay where they are.
		for i := range s.bytes {
			s.bytes[i] = byte(i % (2 * lanes))
		}
	}
	for i := range q.k {
		from := q.at(i)
		l.interleaver[i] = uint16(from)
		l.forward.connect(l.place(i), l.place(from))
		l.back.connect(l.place(from), l.place(i))
	}
	l.fillBuffer()
	return l
}

func (s *shuffle) connect(to, from int) {
	s.rows[to/lanes] = uint16(from / lanes)
	s.bytes[2*to], s.bytes[2*to+1] = byte(from%lanes*2), byte(from%lanes*2+1)
}

// place returns where bit i of a stream lies among its rows.
func (l *layout) place(i int) int { return i%l.steps*lanes + i/l.steps }

// plane is the size of one stream in rows, and softBits that of the soft buffer.
func (l *layout) plane() int    { return l.steps * lanes }
func (l *layout) softBits() int { return 3*l.plane() + tailBits }

// turboColumns is TS 36.212, table 5.1.4-1.
var turboColumns = [32]int{
	0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30,
	1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31,
}

// fillBuffer follows TS 36.212, 5.1.4.1, with a soft buffer that holds every bit.
func (l *layout) fillBuffer() {
	rows := (l.k + 4 + 31) / 32
	size := 32 * rows
	for w := range 3 * size {
		if w%(24*rows) == 2*rows {
			l.start[w/(24*rows)] = len(l.sent)
		}
		stream, v := 0, w
		if w >= size {
			stream, v = 1+(w-size)%2, (w-size)/2
		}
		i := (turboColumns[v/rows]+32*(v%rows)+stream/2)%size - (size - l.k - 4)
		switch {
		case i < 0 || i < l.filler && stream < 2:
		case i < l.k:
			l.sent = append(l.sent, uint16(stream*l.k+i))
			l.received = append(l.received, uint16(stream*l.plane()+l.place(i)))
		default:
			tail := 3*(i-l.k) + stream
			l.sent = append(l.sent, uint16(3*l.k+tail))
			l.received = append(l.received, uint16(3*l.plane()+tail))
		}
	}
}

// match fills out from the circular buffer.
func (l *layout) match(out []byte, coded *codedBlock, rv int) {
	for order := l.sent[l.start[rv]:]; len(out) > 0; order = l.sent {
		order = order[:min(len(order), len(out))]
		pick(out[:len(order)], coded, order)
		out = out[len(order):]
	}
}

// pick is unrolled, which makes it twice as fast.
func pick(out []byte, coded *codedBlock, order []uint16) {
	i := 0
	for ; i+8 <= len(order); i += 8 {
		to, at := (*[8]byte)(out[i:i+8]), (*[8]uint16)(order[i:i+8])
		to[0], to[1], to[2], to[3] = coded[at[0]], coded[at[1]], coded[at[2]], coded[at[3]]
		to[4], to[5], to[6], to[7] = coded[at[4]], coded[at[5]], coded[at[6]], coded[at[7]]
	}
	for ; i < len(order); i++ {
		out[i] = coded[order[i]]
	}
}

// combine adds received soft bits to the buffer.
func (l *layout) combine(buffer, soft []int16, rv int) {
	for order := l.received[l.start[rv]:]; len(soft) > 0; order = l.received {
		order = order[:min(len(order), len(soft))]
		part := soft[:len(order)]
		for i, at := range order {
			buffer[at] += part[i]
		}
		limit(buffer[:3*l.plane()])
		limitGo(buffer[3*l.plane():])
		soft = soft[len(order):]
	}
}

// limitGo brings soft bits back within their range.
func limitGo(soft []int16) {
	for i, v := range soft {
		soft[i] = min(max(v, -SoftLimit), SoftLimit)
	}
}
