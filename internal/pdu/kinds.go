// Package pdu handles a message of any protocol by the names that users know: the
// protocol's, the message's and those of its fields. It works by reflection on the
// codecs' types, and serves faults, expectations and captures, never a node.
package pdu

import (
	"reflect"
	"slices"
	"sync"

	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/sip"
	"trunklab/internal/son"
	"trunklab/internal/t1ap"
)

// Kind is a message of a protocol.
type Kind struct {
	Protocol, Name string
	// Channel is set for RRC and the mesh.
	Channel string
	// types has the message's struct, or one for each direction.
	types []reflect.Type
}

// Protocols lists the protocols.
func Protocols() []string { return []string{"rrc", "nas", "s1ap", "t1ap", "sip", "gtpu", "son"} }

// Names lists the messages of a protocol.
func Names(protocol string) (names []string) {
	for _, k := range kinds() {
		if k.Protocol == protocol {
			names = append(names, k.Name)
		}
	}
	return names
}

// Find returns the kind of a name.
func Find(protocol, name string) (Kind, bool) {
	at := slices.IndexFunc(kinds(), func(k Kind) bool { return k.Protocol == protocol && k.Name == name })
	if at < 0 {
		return Kind{}, false
	}
	return kinds()[at], true
}

// InSlot reports whether messages of a channel have a fixed place in the frame, or in random access.
func InSlot(channel string) bool {
	return !slices.Contains([]string{"", string(rrc.DLDCCH), string(rrc.ULDCCH), string(rrc.TCCH), string(son.DCCH)}, channel)
}

type named interface{ MessageName() string }

var kinds = sync.OnceValue(func() (all []Kind) {
	add := func(protocol, channel, name string, m any) {
		t := reflect.TypeOf(m).Elem()
		if at := slices.IndexFunc(all, func(k Kind) bool { return k.Protocol == protocol && k.Name == name }); at >= 0 {
			all[at].types = append(all[at].types, t)
		} else {
			all = append(all, Kind{protocol, name, channel, []reflect.Type{t}})
		}
	}
	for _, c := range rrc.Channels() {
		for _, m := range messagesIn(reflect.TypeOf(c.NewPDU())) {
			add("rrc", string(c), m.MessageName(), m)
		}
	}
	for _, c := range son.Channels() {
		for _, m := range messagesIn(reflect.TypeOf(c.NewPDU())) {
			add("son", string(c), m.MessageName(), m)
		}
	}
	for _, m := range nas.Messages() {
		add("nas", "", nas.MessageName(m), m)
	}
	for _, m := range trunking.Messages() {
		add("nas", "", trunking.MessageName(m), m)
	}
	for _, m := range s1ap.Messages() {
		add("s1ap", "", m.MessageName(), m)
	}
	for _, m := range t1ap.Messages() {
		add("t1ap", "", m.MessageName(), m)
	}
	for _, name := range sip.MessageNames() {
		add("sip", "", name, new(sip.Message))
	}
	for _, t := range tunnelTypes {
		add("gtpu", "", t.name, new(tunnelMessage))
	}
	return all
})

// messagesIn returns an empty message of each kind that a channel's outermost type can hold.
func messagesIn(t reflect.Type) (all []named) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if m, ok := reflect.New(t).Interface().(named); ok {
		return []named{m}
	}
	for _, f := range fieldsOf(t) {
		all = append(all, messagesIn(f.Type)...)
	}
	return all
}
