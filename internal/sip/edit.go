package sip

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Describe returns the name under which a message is counted, or else its status code.
func Describe(m *Message) string { return cmp.Or(m.name(), strconv.Itoa(m.Status)) }

// Rebuild returns the datagram of a message that was parsed, and perhaps changed.
func Rebuild(m Message) []byte {
	m.Headers = slices.DeleteFunc(slices.Clone(m.Headers), func(h Header) bool { return strings.EqualFold(h.Name, "Content-Length") })
	return m.encode()
}
