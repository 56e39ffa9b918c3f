package fault

import (
	"fmt"
	"slices"
	"strings"

	"trunklab/internal/pdu"
)

// comparison is of one of the lab's messages with a turn of the capture.
type comparison struct {
	found bool
	turn  int
	// difference is the first, or empty.
	difference string
	// otherConnection is set if their identifiers do not go together.
	otherConnection bool
	// pairs has each identifier of the capture, and the lab's.
	pairs [][2]identifier
}

func (p *player) compare(turn int, sent []byte) comparison {
	c := comparison{found: true, turn: turn}
	want, err := p.codec.Decode(p.Turns[turn].Data)
	if err != nil {
		c.difference = fmt.Sprintf("the capture has %s, which cannot be decoded (%v), and the lab sent %s", p.codec.Name(p.Turns[turn].Data), err, p.codec.Name(sent))
		return c
	}
	got, _ := p.codec.Decode(sent)
	if got.Name != want.Name {
		c.difference = fmt.Sprintf("the capture has %s, but the lab sent %s%s", want.Name, p.codec.Name(sent), causeOf(got))
	}
	theirs, ours := want.Leaves(), got.Leaves()
	for _, leaf := range slices.Concat(theirs, ours) {
		a, b := valueAt(theirs, leaf.Path), valueAt(ours, leaf.Path)
		matters := !p.NamesOnly && !slices.ContainsFunc(p.Ignore, func(pattern string) bool { return pdu.Within(leaf.Path, pattern) })
		if kind := identifierAt(leaf.Path); kind != "" && a != absent && b != absent {
			pair := [2]identifier{{kind, a}, {kind, b}}
			if c.pairs = append(c.pairs, pair); p.ids.agree(pair[0], pair[1]) {
				continue
			}
			c.otherConnection = true
			if c.difference == "" {
				c.difference = fmt.Sprintf("%s is for another connection in the lab than in the capture, by its %s", want.Name, leaf.Path)
			}
		}
		if a != b && matters && c.difference == "" {
			c.difference = fmt.Sprintf("%s of %s is %s in the capture, but %s in the lab", leaf.Path, want.Name, a, b)
		}
	}
	return c
}

const absent = "absent"

func valueAt(leaves []pdu.Leaf, path string) string {
	if at := slices.IndexFunc(leaves, func(l pdu.Leaf) bool { return l.Path == path }); at >= 0 {
		return leaves[at].Value
	}
	return absent
}

func causeOf(m pdu.Message) string {
	for _, leaf := range m.Leaves() {
		if pdu.Within(leaf.Path, "Cause") {
			return " with cause " + leaf.Value
		}
	}
	return ""
}

// identifiers maps the connection identifiers of a capture to those of the lab. Each
// side chooses its own, so no two runs need agree on them.
type identifiers struct {
	inLab map[identifier]string
	// seen has those that the peer has sent, and played the kinds that the played side gives out.
	seen   map[identifier]bool
	played map[string]bool
}

type identifier struct{ kind, value string }

func newIdentifiers() identifiers {
	return identifiers{map[identifier]string{}, map[identifier]bool{}, map[string]bool{}}
}

// identifierAt returns the kind of identifier that a field is, or "".
func identifierAt(path string) string {
	name := strings.ToUpper(path[strings.LastIndexByte(path, '.')+1:])
	if strings.HasSuffix(name, "-S1AP-ID") || strings.HasSuffix(name, "-T1AP-ID") {
		return name
	}
	return ""
}

// identifiersIn returns the zero identifier for a message that has none.
func identifiersIn(m pdu.Message) (all []identifier) {
	for _, leaf := range m.Leaves() {
		if kind := identifierAt(leaf.Path); kind != "" {
			all = append(all, identifier{kind, leaf.Value})
		}
	}
	if all == nil {
		return []identifier{{}}
	}
	return all
}

// agree reports whether a captured identifier can be the lab's. One that the peer gives
// out for the first time can be any, even where the capture uses an old one again.
func (ids identifiers) agree(captured, actual identifier) bool {
	return ids.inLab[captured] == actual.value || !ids.seen[actual] && !ids.played[actual.kind]
}

func (ids identifiers) learn(pairs [][2]identifier) {
	for _, pair := range pairs {
		ids.inLab[pair[0]], ids.seen[pair[1]] = pair[1].value, true
	}
}

// translate returns a captured message with the lab's identifiers. One that needs no
// change keeps its bytes, with whatever the codec does not know.
func (ids identifiers) translate(codec pdu.Codec, data []byte) []byte {
	m, err := codec.Decode(data)
	if err != nil {
		return data
	}
	changed := false
	for _, leaf := range m.Leaves() {
		kind := identifierAt(leaf.Path)
		switch key := (identifier{kind, leaf.Value}); {
		case kind == "":
		case ids.inLab[key] == "":
			ids.inLab[key], ids.played[kind] = leaf.Value, true
		case ids.inLab[key] != leaf.Value:
			changed = m.Set(leaf.Path, ids.inLab[key]) == nil || changed
		}
	}
	if translated, err := codec.Encode(m); changed && err == nil {
		return translated
	}
	return data
}
