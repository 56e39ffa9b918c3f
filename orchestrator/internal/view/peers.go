package view

import (
	"encoding/json"
	"reflect"

	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/mac"
	"trunklab/internal/phy"
	"trunklab/internal/rrc"
)

// peers works out whom a message is for, as someone with a capture would. An eNB
// knows a UE only by an RNTI or an S1AP ID, and a group by a T1AP ID.
type peers struct {
	// These map a UE's latest CCCH message, first NAS message and handover
	// container to the UE.
	opening, initial, leaving aliases[string, *member]
	links                     map[radioID]*radioLink
	// atENB and atCore map UE S1AP IDs, and contexts PDS T1AP IDs.
	atENB, atCore aliases[localID, *member]
	contexts      aliases[localID, contextOf]
	elements      []mac.Element
}

type radioID struct {
	cell *cell
	rnti lte.RNTI
}

// localID is a number that a node gave out.
type localID struct {
	owner *member
	id    uint64
}

// contextOf names a group's context at an eNB.
type contextOf struct {
	site  *member
	group *group
}

// radioLink is one use of a C-RNTI. If UEs contend for it, ue is at first a guess.
type radioLink struct{ ue *member }

func (l *radioLink) name() string {
	if l == nil {
		return ""
	}
	return l.ue.name()
}

// aliases maps the two latest keys of each value to it, which bounds its size and
// still covers both sides of a handover.
type aliases[K, V comparable] struct {
	values map[K]V
	keys   map[V][2]K
}

func (a *aliases[K, V]) set(key K, value V) {
	if a.values == nil {
		a.values, a.keys = map[K]V{}, map[V][2]K{}
	}
	if a.values[key] == value {
		return
	}
	old := a.keys[value]
	if old[1] != old[0] && a.values[old[1]] == value {
		delete(a.values, old[1])
	}
	a.values[key], a.keys[value] = value, [2]K{key, old[0]}
}

func newPeers() peers { return peers{links: map[radioID]*radioLink{}} }

// follow returns the link of a unicast block. Message 3 starts one, and contention
// resolution says who won it (TS 36.321, 5.1.5).
func (p *peers) follow(c *cell, b *phy.Block) *radioLink {
	id, table := radioID{c, b.RNTI}, mac.DLSCH
	if b.Uplink {
		table = mac.ULSCH
	}
	p.elements, _ = table.Parse(p.elements[:0], b.Data)
	for _, e := range p.elements {
		switch link := p.links[id]; {
		case b.Uplink && e.LCID == mac.CCCH:
			p.links[id] = &radioLink{p.opening.values[string(e.Data)]}
		case b.Uplink && e.LCID == mac.LCIDCRNTI:
			return p.links[radioID{c, lte.RNTI(e.RNTI())}]
		case !b.Uplink && e.LCID == mac.LCIDContentionResolution && link != nil:
			if ue := p.opening.values[string(e.Data)]; ue != nil {
				link.ue = ue
			}
		}
	}
	return p.links[id]
}

// handedOver learns a UE's next RNTI from a handover command (TS 36.331, 5.3.5.4).
func (v *View) handedOver(from *cell, ue *member, m *rrc.MobilityControlInfo) {
	earfcn := from.info.EARFCN
	if m.CarrierFreq != nil {
		earfcn = m.CarrierFreq.DLCarrierFreq
	}
	for _, n := range from.config.Neighbours {
		if n.PCI == m.TargetPhysCellId && n.Carrier.EARFCN == earfcn {
			v.peers.links[radioID{v.cells.byID[n.ID], lte.RNTI(m.NewUEIdentity)}] = &radioLink{ue}
			return
		}
	}
}

// field finds the first field of a name that is present in a decoded message. It
// spares the view a case for every message that carries an identity.
func field(message any, name string) (reflect.Value, bool) {
	return search(reflect.ValueOf(message), name)
}

func search(v reflect.Value, name string) (reflect.Value, bool) {
	switch v.Kind() {
	case reflect.Pointer:
		return search(v.Elem(), name)
	case reflect.Slice:
		if v.Len() > 0 {
			return search(v.Index(0), name)
		}
	case reflect.Struct:
		if f := reflect.Indirect(v.FieldByName(name)); f.IsValid() {
			return f, true
		}
		for i := range v.NumField() {
			if f, ok := search(v.Field(i), name); ok {
				return f, true
			}
		}
	}
	return reflect.Value{}, false
}

func number(message any, name string) (uint64, bool) {
	f, ok := field(message, name)
	switch {
	case ok && f.CanInt():
		return uint64(f.Int()), true
	case ok && f.CanUint():
		return f.Uint(), true
	}
	return 0, false
}

// groupIn returns the lab's group that a message names in a TGID, or nil.
func (v *View) groupIn(message any, name string) *group {
	bcd, ok := number(message, name)
	if id, err := ident.GroupIDFromBCD(bcd); ok && err == nil {
		return v.groups[id]
	}
	return nil
}

// aboutUE returns the UE that an S1AP message is about, or nil.
func (p *peers) aboutUE(message any, site, core *member) (ue *member) {
	near, hasNear := number(message, "ENBUES1APID")
	far, hasFar := number(message, "MMEUES1APID")
	if pdu, ok := field(message, "NASPDU"); ok && !hasFar {
		ue = p.initial.values[site.name()+string(pdu.Bytes())]
	} else if hasNear {
		ue = p.atENB.values[localID{site, near}]
	}
	if ue == nil && hasFar {
		ue = p.atCore.values[localID{core, far}]
	}
	// The target of a handover gets new IDs, and the source's container.
	if container, ok := field(message, "SourceToTargetTransparentContainer"); ok {
		if key, _ := json.Marshal(container.Interface()); hasNear {
			p.leaving.set(string(key), ue)
		} else {
			ue = p.leaving.values[string(key)]
		}
	}
	if ue != nil && hasNear {
		p.atENB.set(localID{site, near}, ue)
	}
	if ue != nil && hasFar {
		p.atCore.set(localID{core, far}, ue)
	}
	return ue
}

// aboutGroup returns the group that a T1AP message is about, or nil.
func (v *View) aboutGroup(message any, site *member) *group {
	g := v.groupIn(message, "GroupID")
	if id, ok := number(message, "PDST1APID"); ok && g != nil {
		v.peers.contexts.set(localID{site, id}, contextOf{site, g})
	} else if ok {
		g = v.peers.contexts.values[localID{site, id}].group
	}
	return g
}
