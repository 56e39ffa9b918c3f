// Package decode shows a message of any protocol as JSON.
package decode

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/pdu"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/son"
	"trunklab/internal/t1ap"
)

// protocol turns bytes into a value that encoding/json can show.
type protocol struct {
	name   string
	decode func([]byte) (any, error)
}

func protocols() (all []protocol) {
	for _, c := range rrc.Channels() {
		all = append(all, protocol{"rrc." + string(c), func(b []byte) (any, error) {
			outer := c.NewPDU()
			return outer, per.Unmarshal(b, outer, false)
		}})
	}
	for _, c := range son.Channels() {
		all = append(all, protocol{"son." + string(c), func(b []byte) (any, error) {
			outer := c.NewPDU()
			return outer, per.Unmarshal(b, outer, false)
		}})
	}
	return append(all,
		protocol{"s1ap", func(b []byte) (any, error) { return named(s1ap.Decode(b)) }},
		protocol{"t1ap", func(b []byte) (any, error) {
			codec, err := t1ap.NewCodec(nil, nil)
			if err != nil {
				return nil, err
			}
			return named(codec.Decode(b))
		}},
		protocol{"nas", decodeNAS},
		protocol{"sds", decodeSDS},
		protocol{"sip", decodeSIP},
		protocol{"gtpu", func(b []byte) (any, error) {
			m, err := pdu.Codec{Protocol: "gtpu"}.Decode(b)
			return m.Value, err
		}},
	)
}

func named(m ap.Message, err error) (any, error) {
	if err != nil {
		return nil, err
	}
	return map[string]ap.Message{m.MessageName(): m}, nil
}

// Protocols lists the names that JSON and Hex know.
func Protocols() (names []string) {
	for _, p := range protocols() {
		names = append(names, p.name)
	}
	return names
}

// JSON decodes a message, and returns it with the standard's field names.
func JSON(name string, b []byte) ([]byte, error) {
	p, err := find(name)
	if err != nil {
		return nil, err
	}
	v, err := p.decode(b)
	if err != nil {
		return nil, fmt.Errorf("this is not a valid %s message: %w", name, err)
	}
	return json.MarshalIndent(v, "", "  ")
}

func find(name string) (protocol, error) {
	for _, p := range protocols() {
		if p.name == name {
			return p, nil
		}
	}
	return protocol{}, fmt.Errorf("there is no protocol %q: choose from %s", name, strings.Join(Protocols(), ", "))
}

// Hex is JSON for a message in hex, which may have spaces, colons and 0x prefixes.
func Hex(name, text string) ([]byte, error) {
	if _, err := find(name); err != nil {
		return nil, err
	}
	b, err := Octets(text)
	if err != nil {
		return nil, err
	}
	return JSON(name, b)
}

// Octets reads hex, which may have spaces, colons and 0x prefixes.
func Octets(text string) ([]byte, error) {
	var digits strings.Builder
	for word := range strings.FieldsFuncSeq(strings.ToLower(text), func(r rune) bool { return unicode.IsSpace(r) || r == ':' || r == ',' }) {
		digits.WriteString(strings.TrimPrefix(word, "0x"))
	}
	if rest := strings.TrimLeft(digits.String(), "0123456789abcdef"); rest != "" {
		return nil, fmt.Errorf("%q is not a hex digit: write the message with 0-9 and a-f", []rune(rest)[0])
	}
	b, err := hex.DecodeString(digits.String())
	if err != nil {
		return nil, fmt.Errorf("the message has %d hex digits: each octet needs two", digits.Len())
	}
	if len(b) == 0 {
		return nil, errors.New("the message is empty: give it in hex")
	}
	return b, nil
}
