// Package event defines the typed events that nodes emit. Reports, assertions
// and logs all derive from this one stream. Kinds and JSON names are part of the
// stored format of events.jsonl.
package event

import (
	"encoding/hex"
	"time"
)

// Event is something that happened in a node. Events are passed as values.
type Event interface {
	// Kind names the event's type.
	Kind() string
}

// Record is an event with its time and origin.
type Record struct {
	Time time.Duration
	// Node is a name such as "ue.crew[0]".
	Node  string
	Event Event
	// Number, unless zero, stands for Node throughout the run, and is quicker to look
	// up. The numbers of a run are small and dense. They are not stored.
	Number int `json:"-"`
}

// Bytes is a byte string that JSON shows in hex.
type Bytes []byte

// MarshalText implements encoding.TextMarshaler.
func (b Bytes) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, b), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (b *Bytes) UnmarshalText(text []byte) (err error) {
	*b, err = hex.AppendDecode(nil, text)
	return err
}

// Power reports that a node was switched on or off. The runtime emits it.
// Whatever state earlier events gave the node ends with it.
type Power struct {
	On bool `json:"on"`
}

// Message reports a signalling message that the node sent.
type Message struct {
	// Protocol is "rrc", "nas", "s1ap" or "t1ap".
	Protocol string `json:"protocol"`
	Name     string `json:"name"`
	// Channel is the logical channel of an RRC message, as the decode command names it.
	Channel string `json:"channel,omitempty"`
	// Peer is how the sender knows the receiver: an address, IMSI, RNTI or group.
	Peer string `json:"peer,omitempty"`
	// Repeat marks periodic repetitions, such as system information.
	Repeat bool `json:"repeat,omitempty"`
	// Data is the encoded message, before any ciphering.
	Data Bytes `json:"data"`
	// Faults lists the kinds of step that acted on the message, such as "delay". With
	// "drop" among them it never left the node; otherwise it left at the event's time.
	Faults string `json:"faults,omitempty"`
}

// BadPDU reports received bytes that could not be decoded or verified.
type BadPDU struct {
	Protocol string `json:"protocol"`
	Cause    string `json:"cause"`
	Data     Bytes  `json:"data"`
}

// Discarded reports user data that a node dropped.
type Discarded struct {
	Packets int    `json:"packets"`
	Cause   string `json:"cause"`
}

// Warning reports a procedure that went wrong and has no event of its own.
type Warning struct {
	Text string `json:"text"`
}

// PacketReceived reports a packet of test traffic at its destination.
type PacketReceived struct {
	Size int `json:"size"`
}

func (Power) Kind() string          { return "power" }
func (Message) Kind() string        { return "message" }
func (BadPDU) Kind() string         { return "bad_pdu" }
func (Discarded) Kind() string      { return "discarded" }
func (Warning) Kind() string        { return "warning" }
func (PacketReceived) Kind() string { return "packet_received" }
