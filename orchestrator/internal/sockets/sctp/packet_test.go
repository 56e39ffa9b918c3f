package sctp

import (
	"bytes"
	"testing"
)

func TestStraysAreAnsweredOnce(t *testing.T) {
	init := append(bare(0, chunkInit, 0), 1, 2, 3, 4, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0)
	init[commonHeader+3] = initHeader
	for name, c := range map[string]struct{ stray, want packet }{
		"INIT":          {init, bare(0x01020304, chunkAbort, 0)},
		"HEARTBEAT ACK": {bare(7, chunkHeartbeatAck, 0), bare(7, chunkAbort, flagReflected)},
		"SHUTDOWN ACK":  {bare(7, chunkShutdownAck, 0), bare(7, chunkShutdownComplete, flagReflected)},
		"ABORT":         {bare(7, chunkAbort, 0), nil},
	} {
		if c.stray.address(1, 2); !c.stray.sound() || !bytes.Equal(c.stray.outOfTheBlue(), c.want) {
			t.Errorf("%s is answered with %x", name, c.stray.outOfTheBlue())
		}
		if c.stray[5]++; c.stray.sound() {
			t.Errorf("a damaged %s passes", name)
		}
	}
}

// FuzzPacket reads every field of whatever passes as sound.
func FuzzPacket(f *testing.F) {
	f.Add([]byte(bare(1, chunkData, 0)))
	f.Add([]byte(bare(1, chunkHeartbeatAck, 0)))
	f.Fuzz(func(t *testing.T, b []byte) {
		p := packet(b)
		if len(p) >= commonHeader {
			p.address(1, 2)
		}
		if !p.sound() {
			return
		}
		if plain := p.plain(chunkHeartbeat); len(plain) > commonHeader {
			if plain.address(1, 2); !plain.sound() {
				t.Errorf("%x is unsound", plain)
			}
		}
		for c := range p.chunks() {
			if c.initiates() {
				c.limitStreams(uint16(c.initiateTag() + c.initialTSN()))
			} else if c.kind() == chunkData {
				_, _, _ = c.tsn(), c.stream(), c.ending()
			}
		}
		if answer := p.outOfTheBlue(); answer != nil {
			if answer.address(2, 1); !answer.sound() || answer.outOfTheBlue() != nil {
				t.Errorf("the answer %x is unsound, or would be answered", answer)
			}
		}
	})
}
