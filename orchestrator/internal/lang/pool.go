package lang

import (
	"encoding/binary"
	"net/netip"
)

// pool hands out identities of one kind. All explicit ones are claimed before
// any is allocated, so the two never clash.
type pool[V comparable] struct {
	*problems
	what   string
	owners map[V]claim
	// next is how many candidates have been tried.
	next int
}

type claim struct {
	in        *instance
	attribute string
}

func newPool[V comparable](p *problems, what string) *pool[V] {
	return &pool[V]{problems: p, what: what, owners: map[V]claim{}}
}

// claim records the value of an attribute, if it was given.
func (p *pool[V]) claim(in *instance, attribute string, v V) {
	if !in.has(attribute) {
		return
	}
	if old, taken := p.owners[v]; taken {
		p.errorf(in.where(attribute), "%s and %s (%s) have the same %s, %v. Change one, or leave it out to have it allocated.",
			in.name, old.in.name, place(old.in.where(old.attribute)), p.what, v)
		return
	}
	p.owners[v] = claim{in, attribute}
}

// fill gives an attribute that was left out the first free candidate from 1 on.
func (p *pool[V]) fill(in *instance, attribute string, v *V, candidate func(n int) V) {
	for taken := !in.has(attribute); taken; {
		p.next++
		*v = candidate(p.next)
		if _, taken = p.owners[*v]; !taken {
			p.owners[*v] = claim{in, attribute}
		}
	}
}

// addresses returns the candidates that follow a network's own address.
func addresses(network string) func(int) netip.Addr {
	base := netip.MustParseAddr(network).As4()
	return func(n int) netip.Addr {
		var b [4]byte
		binary.BigEndian.PutUint32(b[:], binary.BigEndian.Uint32(base[:])+uint32(n))
		return netip.AddrFrom4(b)
	}
}
