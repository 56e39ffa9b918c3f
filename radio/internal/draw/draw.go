// Package draw gives random numbers that depend only on what they are drawn for,
// so that no draw can disturb another, in whatever order they are made.
package draw

import (
	"crypto/sha256"
	"encoding/binary"
)

// Key names a random event.
type Key uint64

// For returns the key of a node in a run.
func For(seed uint64, name string) Key {
	sum := sha256.Sum256(binary.BigEndian.AppendUint64([]byte("radio "+name), seed))
	return Key(binary.BigEndian.Uint64(sum[:]))
}

// With returns the key of the event n within k. It mixes as SplitMix64 does.
func (k Key) With(n uint64) Key {
	z := uint64(k) + (n+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return Key(z ^ z>>31)
}

// Uniform returns the event's value, between 0 and 1 and never either.
func (k Key) Uniform() float64 { return (float64(k>>12) + 0.5) / (1 << 52) }
