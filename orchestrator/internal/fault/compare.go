package fault

import (
	"fmt"
	"slices"
	"strings"

	"trunklab/internal/pdu"
)

// compare returns the first difference between a captured message and the lab's, or "".
func (p *player) compare(captured, sent []byte) string {
	want, err := p.codec.Decode(captured)
	if err != nil {
		return fmt.Sprintf("the capture has a message that cannot be decoded (%v), and the lab sent %s", err, p.codec.Name(sent))
	}
	got, err := p.codec.Decode(sent)
	if err != nil || got.Name != want.Name {
		return fmt.Sprintf("the capture has %s, but the lab sent %s%s", want.Name, p.codec.Name(sent), causeOf(got))
	}
	theirs, ours := want.Leaves(), got.Leaves()
	for _, leaf := range slices.Concat(theirs, ours) {
		a, b := valueAt(theirs, leaf.Path), valueAt(ours, leaf.Path)
		if kind := identifierAt(leaf.Path); kind != "" && a != absent && b != absent {
			a = p.ids.learn(kind, a, b)
		}
		if a != b && !p.NamesOnly && !slices.ContainsFunc(p.Ignore, func(pattern string) bool { return pdu.Within(leaf.Path, pattern) }) {
			return fmt.Sprintf("%s of %s is %s in the capture, but %s in the lab", leaf.Path, want.Name, a, b)
		}
	}
	return ""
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

// learn returns what a captured identifier should be in the lab. One that the peer
// gives out for the first time is what it is, even if the capture uses an old one again.
func (ids identifiers) learn(kind, captured, actual string) string {
	key, sent := identifier{kind, captured}, identifier{kind, actual}
	if ids.inLab[key] == "" || !ids.seen[sent] && !ids.played[kind] {
		ids.inLab[key] = actual
	}
	ids.seen[sent] = true
	return ids.inLab[key]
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
