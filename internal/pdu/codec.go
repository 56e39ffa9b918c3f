package pdu

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/sip"
	"trunklab/internal/son"
	"trunklab/internal/t1ap"
)

// Codec reads and writes the messages of one protocol.
type Codec struct {
	// Channel is needed to decode RRC and the mesh.
	Protocol, Channel string
	// Numbers applies to T1AP.
	Numbers plan.T1
}

// Message is a decoded message.
type Message struct {
	Name string
	// Value points to the codec's struct.
	Value any
}

func (c Codec) frame() (*ap.Codec, error) {
	if c.Protocol == "s1ap" {
		return s1ap.Codec(), nil
	}
	return t1ap.NewCodec(c.Numbers.ProcedureCodes, c.Numbers.IEIDs)
}

// Decode reads a message. NAS must be plain.
func (c Codec) Decode(b []byte) (Message, error) {
	v, err := c.decode(b)
	if err != nil {
		return Message{}, err
	}
	return Message{nameOf(v), v}, nil
}

func (c Codec) decode(b []byte) (any, error) {
	switch c.Protocol {
	case "rrc":
		return rrc.Decode(rrc.Channel(c.Channel), b)
	case "son":
		return son.Decode(son.Channel(c.Channel), b)
	case "nas":
		if trunking.Is(b) {
			return trunking.Decode(b)
		}
		return nas.Decode(b)
	case "sip":
		return sip.Parse(b)
	case "gtpu":
		return decodeTunnel(b)
	}
	frame, err := c.frame()
	if err != nil {
		return nil, err
	}
	return frame.Decode(b)
}

func nameOf(v any) string {
	switch m := v.(type) {
	case nas.Message:
		return nas.MessageName(m)
	case trunking.Message:
		return trunking.MessageName(m)
	case *sip.Message:
		return sip.Describe(m)
	}
	return v.(named).MessageName()
}

// Encode returns a message's bytes.
func (c Codec) Encode(m Message) ([]byte, error) {
	switch m := m.Value.(type) {
	case rrc.Message:
		b, _, err := rrc.Encode(m)
		return b, err
	case son.Message:
		return son.Encode(m)
	case nas.Message:
		return nas.Encode(m)
	case trunking.Message:
		return trunking.Encode(m)
	case *sip.Message:
		return sip.Rebuild(*m), nil
	case *tunnelMessage:
		return m.encode()
	}
	frame, err := c.frame()
	if err != nil {
		return nil, err
	}
	return frame.Encode(m.Value.(ap.Message))
}

// FromJSON returns the bytes of a message that is written as the decode command
// prints it. One of RRC or the mesh may also stand under its name alone.
func (c Codec) FromJSON(text string) ([]byte, error) {
	tree, err := parseJSON(text)
	if err != nil {
		return nil, err
	}
	object, _ := tree.(map[string]any)
	if c.Protocol == "sip" || c.Protocol == "gtpu" {
		k, _ := Find(c.Protocol, Names(c.Protocol)[0])
		return c.build(k, tree)
	}
	if len(object) != 1 {
		return nil, errors.New("a message is an object with one key, its name, as 'trunklab decode' prints it")
	}
	var name string
	for name = range object {
		tree = object[name]
	}
	if outer := c.outermost(); outer != nil && name == "message" {
		if err := assign(reflect.ValueOf(outer).Elem(), object, ""); err != nil {
			return nil, err
		}
		return per.Marshal(outer, false)
	}
	k, ok := Find(c.Protocol, name)
	if !ok {
		return nil, &NameError{c.Protocol + " message", name, Names(c.Protocol)}
	}
	if k.Channel != c.Channel {
		return nil, fmt.Errorf("%s belongs on %s.%s", name, k.Protocol, k.Channel)
	}
	return c.build(k, tree)
}

func (c Codec) outermost() per.Value {
	switch c.Protocol {
	case "rrc":
		return rrc.Channel(c.Channel).NewPDU()
	case "son":
		return son.Channel(c.Channel).NewPDU()
	}
	return nil
}

func (c Codec) build(k Kind, tree any) (b []byte, err error) {
	for _, t := range k.types {
		v := reflect.New(t)
		if err = assign(v.Elem(), tree, ""); err == nil {
			return c.Encode(Message{k.Name, v.Interface()})
		}
	}
	return nil, err
}

// NameError is a name that is not among the valid ones.
type NameError struct {
	What, Name string
	Valid      []string
}

func (e *NameError) Error() string {
	return fmt.Sprintf("there is no %s %q: choose from %s", e.What, e.Name, strings.Join(e.Valid, ", "))
}

// Tree returns what the decode command prints of a wired message, and FromJSON reads.
func (m Message) Tree() any {
	switch m.Value.(type) {
	case nil, *sip.Message, *tunnelMessage:
		return m.Value
	}
	return map[string]any{m.Name: m.Value}
}
