package frontend

import (
	"bytes"
	"errors"
	"fmt"
	"time"

	"trunklab/internal/sdr"
)

// zeroMQ exchanges samples with a peer in sessions. A session begins when every direction
// in use has a connection, and ends with either. Its first sample in one direction has
// the same time as its first in the other, which is how a peer that starts again counts.
type zeroMQ struct {
	*link
	lobby *lobby
	// Either is nil while that direction has no connection.
	tx, rx *socket
	// sender is nil between sessions, and has no socket if nothing is sent.
	sender *sender
	// received has the bytes that have yet to be read.
	received []byte
	read     int64
	// Between sessions silence flows in real time, and sample quietFrom was due at quietSince.
	quietFrom  int64
	quietSince time.Time
	// missed is set once the user knows that there is no peer.
	missed bool
}

var errPeerGone = errors.New("the peer has gone")

func openZeroMQ(l *link) (*zeroMQ, error) {
	lobby, err := openLobby(*l.ZeroMQ)
	return &zeroMQ{link: l, lobby: lobby, quietSince: time.Now()}, err
}

func (z *zeroMQ) meet() error { return z.await(z.begin) }

// begin starts a session, or says what is missing.
func (z *zeroMQ) begin() (missing string) {
	if missing = z.lobby.gather(&z.tx, &z.rx); missing != "" {
		return missing
	}
	z.sender = newSender(z.tx, z.read, z.RateHz)
	if z.rx != nil {
		z.ask()
	}
	if z.missed {
		z.missed = false
		z.warn("the peer has connected")
	}
	return ""
}

// ask sends srsRAN's request. GNU Radio answers one so short with all that it has.
func (z *zeroMQ) ask() { z.rx.send([][]byte{nil}, []byte{0xff}) }

func (z *zeroMQ) Write(at int64, src []complex64) error {
	if z.sender != nil {
		z.sender.add(at, src)
	}
	return nil
}

func (z *zeroMQ) Read(dst []complex64) (err error) {
	if z.sender == nil {
		if missing := z.begin(); missing != "" && !z.missed && time.Since(z.quietSince) > noticeAfter {
			z.missed = true
			z.warn("the radio hears silence until its peer is there: %s", missing)
		}
	}
	clear(dst)
	if z.sender != nil {
		if err = z.exchange(dst); errors.Is(err, errPeerGone) {
			z.end()
			z.warn("the peer has gone, and the radio hears silence until it returns")
		}
	}
	if z.read += int64(len(dst)); z.sender == nil {
		return z.sleep(time.Until(z.quietSince.Add(z.duration(z.read - z.quietFrom))))
	}
	return err
}

func (z *zeroMQ) exchange(dst []complex64) error {
	// The peer may send nothing more until it has as much as is read here, and a flow graph
	// in between may keep some back. A modem writes over 2 ms ahead, so 1 ms more is final.
	z.sender.add(z.read+int64(len(dst)+z.RateHz/1000), nil)
	deadline := time.NewTimer(z.Timeout)
	defer deadline.Stop()
	for z.rx != nil && len(z.received) < sdr.SampleBytes*len(dst) || z.sender.congested() {
		var replies <-chan message
		stalled := "has asked tx " + z.lobby.Tx.URL + " for no samples"
		if z.rx != nil && len(z.received) < sdr.SampleBytes*len(dst) {
			replies, stalled = z.rx.messages, "at rx "+z.lobby.Rx.URL+" has sent no samples"
		}
		select {
		case reply := <-replies:
			if err := z.take(reply); err != nil {
				return err
			}
		case <-z.sender.progress:
		case <-z.rx.ended():
			// Its last reply may have come with its end.
			if len(replies) == 0 {
				return errPeerGone
			}
		case <-z.tx.ended():
			return errPeerGone
		case <-z.ctx.Done():
			return z.ctx.Err()
		case <-deadline.C:
			return fmt.Errorf("the peer %s for %v, though it is connected. Check that it runs and that both directions lead to it, or raise timeout", stalled, z.Timeout)
		}
	}
	if z.rx == nil {
		return nil
	}
	sdr.Float32.Decode(dst, z.received)
	z.received = z.received[sdr.SampleBytes*len(dst):]
	if i := sdr.Absurd(dst); i >= 0 {
		return fmt.Errorf("rx %s sent the sample %v. %s", z.lobby.Rx.URL, dst[i], rawSamples)
	}
	return nil
}

const rawSamples = "The peer must send nothing but complex float32: in GNU Radio, set Pass Tags to No"

func (z *zeroMQ) take(reply message) error {
	z.ask()
	raw := reply.body
	if len(raw) != 1 {
		raw = [][]byte{bytes.Join(raw, nil)}
	}
	if len(raw[0])%sdr.SampleBytes != 0 {
		return fmt.Errorf("rx %s sent %d bytes, which is no whole number of samples. %s", z.lobby.Rx.URL, len(raw[0]), rawSamples)
	}
	if len(z.received) == 0 {
		z.received = raw[0]
	} else {
		z.received = append(z.received, raw[0]...)
	}
	return nil
}

// end drops both connections, so that the next session counts from new ones.
func (z *zeroMQ) end() {
	for _, s := range []*socket{z.tx, z.rx} {
		if s != nil {
			s.close()
		}
	}
	z.tx, z.rx, z.sender, z.received = nil, nil, nil, nil
	z.missed, z.quietFrom, z.quietSince = true, z.read, time.Now()
}

func (z *zeroMQ) close() error {
	if z.sender != nil {
		z.sender.drain()
	}
	z.lobby.stop()
	z.lobby.workers.Wait()
	return nil
}
