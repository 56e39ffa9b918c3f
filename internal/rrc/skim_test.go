package rrc

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// skimAgrees requires that whatever is skimmed decodes to a plain paging of the same groups.
func skimAgrees(t *testing.T, pdu []byte) (skimmed bool) {
	groups, ok := SkimGroupPaging(nil, pdu)
	if !ok {
		return false
	}
	m, err := Decode(TPCCH, pdu)
	p, _ := m.(*TrunkingPaging)
	if err != nil || p == nil || p.UEPaging != nil || p.TrunkingSystemInformationModification != nil || p.NonCriticalExtension != nil {
		t.Fatalf("%x was skimmed, but decodes as %+v, %v", pdu, m, err)
	}
	if !slices.EqualFunc(groups, p.GroupPaging, func(s Skimmed, r GroupPagingRecord) bool {
		return s.Group == r.TrunkingGroupID && reflect.DeepEqual(s.Record(pdu), r)
	}) {
		t.Fatalf("%x was skimmed as %x, but decodes as %+v", pdu, groups, p.GroupPaging)
	}
	return true
}

func TestSkimmingAgreesWithDecoding(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for size := 1; size <= MostPagedGroups; size++ {
		m := &TrunkingPaging{GroupPaging: make([]GroupPagingRecord, size)}
		for i := range m.GroupPaging {
			record := &m.GroupPaging[i]
			record.TrunkingGroupID, record.GRnti = Bits44(r.Uint64N(1<<44)), Bits16(r.Uint64N(1<<16))
			if r.IntN(2) == 0 {
				record.SemiPersistSchedGRNTI = new(record.GRnti)
			}
			if r.IntN(2) == 0 {
				record.CallSeqNumber = new(r.IntN(8))
			}
		}
		pdu, _, err := Encode(m)
		if err != nil || !skimAgrees(t, pdu) {
			t.Fatalf("%x was not skimmed: %v", pdu, err)
		}
		for n := range pdu {
			skimAgrees(t, pdu[:n:n])
		}
		for bit := range min(8*len(pdu), 200) {
			damaged := slices.Clone(pdu)
			damaged[bit/8] ^= 0x80 >> (bit % 8)
			skimAgrees(t, damaged)
		}
	}
}

func FuzzSkim(f *testing.F) {
	f.Add([]byte("\x40\x06\x40\x00\x00\x00\x00\x44\x8d\x02\x98"))
	f.Fuzz(func(t *testing.T, pdu []byte) { skimAgrees(t, pdu) })
}
