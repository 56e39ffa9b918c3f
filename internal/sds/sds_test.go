package sds

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/timers"
)

func octets(s string) []byte {
	b, _ := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	return b
}

var noon = Stamp{56, 12, 20, 12, 0, 59}

// The octets are worked out from the tables of TS 01.006, appendix 1.
var pdus = map[string]PDU{
	"50 0221f3 0154 01 8001":       {Transaction: 5, Type: Status, Calling: "123", Called: "45", Mode: PointToMultipoint, Status: 32769},
	"51 0154 0221f3 00":            {Transaction: 5, Type: StatusAck, Calling: "45", Called: "123"},
	"f2 00 0154 00 82 03 016869":   {Transaction: 15, Type: ShortMsg, Called: "45", Protocol: ProtocolText, Data: []byte{1, 'h', 'i'}},
	"f3 0154 00 0c":                {Transaction: 15, Type: ShortMsgAck, Calling: "45", Cause: IllegalTerminator},
	"04 0154 0110 38 0c 14 0c003b": {Type: ShortMsgReceipt, Calling: "45", Called: "01", Read: noon},
}

func TestEveryPDU(t *testing.T) {
	for text, p := range pdus {
		want := octets(text)
		if got, err := Decode(want); err != nil || !reflect.DeepEqual(got, p) || !bytes.Equal(p.Encode(), want) {
			t.Errorf("%s decodes as %+v, %v, and %+v encodes as %x", text, got, err, p, p.Encode())
		}
		for _, bad := range [][]byte{want[:len(want)-1], append(bytes.Clone(want), 0)} {
			if _, err := Decode(bad); err == nil {
				t.Errorf("%x was accepted", bad)
			}
		}
	}
}

func TestFourCodings(t *testing.T) {
	for data, text := range map[string]Text{
		"01 4f4b":              {Coding: ASCII, Body: "OK"},
		"02 e588b0":            {Coding: UTF8, Body: "到"},
		"03 5230 d83d de92":    {Coding: UTF16BE, Body: "到🚒"},
		"84 380c140c003b 3052": {Coding: UTF16LE, Stamped: true, Stamp: noon, Body: "到"},
	} {
		encoded, err := text.Encode()
		if got, _ := DecodeText(octets(data)); err != nil || got != text || !bytes.Equal(encoded, octets(data)) {
			t.Errorf("%s decodes as %+v, and %+v encodes as %x, %v", data, got, text, encoded, err)
		}
	}
	for _, bad := range []string{"", "05 41", "02 e588", "03 52", "03 d83d", "81 38"} {
		if text, err := DecodeText(octets(bad)); err == nil {
			t.Errorf("%s was read as %+v", bad, text)
		}
	}
}

func TestTextIsNeverCut(t *testing.T) {
	for _, longest := range []Text{
		{Coding: ASCII, Body: strings.Repeat("a", 254)}, {Coding: UTF8, Stamped: true, Body: strings.Repeat("a", 248)}, {Coding: UTF16BE, Body: strings.Repeat("到", 127)},
	} {
		if b, err := longest.Encode(); len(b) != MaxData {
			t.Errorf("coding %d: %d octets, %v", longest.Coding, len(b), err)
		}
		longest.Body += "a"
		if _, err := longest.Encode(); err == nil || !strings.Contains(err.Error(), "shorten it") {
			t.Errorf("coding %d, one character more: %v", longest.Coding, err)
		}
	}
}

func TestTheCoreFillsInTheTime(t *testing.T) {
	data, _ := Text{Coding: ASCII, Stamped: true, Body: "x"}.Encode()
	p := PDU{Type: ShortMsg, Protocol: ProtocolText, Data: data}.Stamped(StampAt(49*time.Hour + 61*time.Second))
	if text, _ := DecodeText(p.Data); text.Stamp.String() != "1970-01-03 01:01:01" || text.Body != "x" {
		t.Errorf("%+v", text)
	}
}

func TestMoreMessagesThanTransactions(t *testing.T) {
	env, sent := nodetest.New(), []PDU(nil)
	terminal := NewTerminal(env, func(p PDU) { sent = append(sent, p) })
	for range 18 {
		terminal.Send(node.SendText{To: "1", Coding: UTF8, Body: "x"})
	}
	if len(sent) != 16 {
		t.Fatalf("%d are under way", len(sent))
	}
	terminal.Receive(sent[0].Ack(Accept).Encode())
	env.Run(2 * timers.TextAck.Default)
	if confirmed, lost := nodetest.Events[event.TextConfirmed](env), nodetest.Events[event.Refused](env); len(sent) != 18 || len(confirmed) != 1 || len(lost) != 17 {
		t.Errorf("%d sent, %d confirmed, %d reported lost", len(sent), len(confirmed), len(lost))
	}
}

func FuzzDecode(f *testing.F) {
	for text := range pdus {
		f.Add(octets(text))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		NewTerminal(nodetest.New(), func(PDU) {}).Receive(b)
		if p, err := Decode(b); err == nil && !bytes.Equal(p.Encode(), b) {
			t.Fatalf("%+v encodes as %x", p, p.Encode())
		}
		if text, err := JSON(b); err == nil && !json.Valid(text) {
			t.Fatalf("%s", text)
		}
	})
}
