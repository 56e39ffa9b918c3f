package trunking

import "errors"

// Layout describes a message to a dissector.
type Layout struct {
	Type     Type
	Name     string
	Elements []Element
}

// Element is an information element, or a part of one. With neither Octets nor
// Length it fills the rest of what holds it.
type Element struct {
	Name string
	// Format is "integer", "cause", "digits", "address" or "octets". It is empty if there are Parts.
	Format string
	// Octets is a fixed size, and Length the size of a length field in front.
	Octets, Length int
	// IEI is set for an optional element.
	IEI   int
	Parts []Element
	// Repeats is set if the Parts recur until the element ends.
	Repeats bool
}

// Layouts describes each message, by noting what its decoder asks for.
func Layouts() (all []Layout) {
	for t, k := range kinds {
		if k.empty != nil {
			all = append(all, Layout{Type(t), k.name, describe(k.empty().layout)})
		}
	}
	return all
}

// What the calls of a decoder do not show, by the name of the element.
var (
	formats   = map[string]string{"group ID": "digits", "number": "digits", "cause": "cause"}
	repeating = map[string]bool{"group keys": true, "emergency numbers": true}
)

// theRest is how many octets a coder that describes always has left.
const theRest = 255

// errDescribed ends a decoder's loop after one round.
var errDescribed = errors.New("described")

func describe(value func(*coder)) []Element {
	var notes []Element
	value(&coder{reading: true, buf: make([]byte, theRest), notes: &notes})
	return notes
}

// noteOctets stands in for take.
func (c *coder) noteOctets(name string, n int) []byte {
	notes, e := *c.notes, Element{Name: name, Format: "octets", Octets: n % theRest}
	if format, ok := formats[name]; ok {
		e.Format = format
	} else if n <= 4 {
		e.Format = "integer"
	}
	switch {
	case n == 0: // What was just read as 0 was this element's length.
		last := &notes[len(notes)-1]
		*last = Element{Name: name, Format: "octets", Length: last.Octets}
	case name == "port":
		notes = append(notes, e, Element{Name: "address", Format: "address"})
	case name == "group list":
		notes = append(notes, Element{Name: name, Length: n, Repeats: true, Parts: []Element{{Name: "group ID", Format: "digits", Octets: groupOctets}}})
	default:
		notes = append(notes, e)
	}
	*c.notes = notes
	return make([]byte, n)
}

// noteParts stands in for within. The element's length or identifier has been noted.
func (c *coder) noteParts(name string, value func(*coder)) {
	last := &(*c.notes)[len(*c.notes)-1]
	last.Name, last.Format, last.Parts, last.Repeats = name, "", describe(value), repeating[name]
	c.err = errDescribed
}
