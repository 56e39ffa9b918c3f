package trunking

import (
	"bytes"
	"testing"
)

// octetsFor returns valid octets for the elements.
func octetsFor(elements []Element) (b []byte) {
	for _, e := range elements {
		value := bytes.Repeat([]byte{1}, e.Octets)
		switch {
		case e.Repeats:
			value = bytes.Repeat(octetsFor(e.Parts), 2)
		case e.Parts != nil:
			value = octetsFor(e.Parts)
		case e.Octets == 0:
			value = []byte{1, 2, 3, 4}
		case e.Format == "digits":
			value[e.Octets-1] = 0xf1
		}
		if e.IEI != 0 {
			if b, e.Length = append(b, byte(e.IEI)), 1; e.IEI>>4 == 7 {
				e.Length = 2
			}
		}
		b = append(append(b, []byte{0, byte(len(value))}[2-e.Length:]...), value...)
	}
	return b
}

func TestLayoutsDescribeWhatIsDecoded(t *testing.T) {
	for _, l := range Layouts() {
		pdu := append([]byte{Discriminator, byte(l.Type)}, octetsFor(l.Elements)...)
		m, err := Decode(pdu)
		if err != nil {
			t.Errorf("%x, made from %+v: %v", pdu, l.Elements, err)
		} else if again, err := Encode(m); !bytes.Equal(again, pdu) {
			t.Errorf("%s: %x, made from %+v, encodes as %x, %v", l.Name, pdu, l.Elements, again, err)
		}
	}
}
