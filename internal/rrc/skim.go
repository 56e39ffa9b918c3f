package rrc

import (
	"encoding/binary"

	"trunklab/internal/asn1/per"
)

// MostPagedGroups is maxGroupPageRec.
const MostPagedGroups = 16

// Skimmed is a record of which only the group has been read.
type Skimmed struct {
	Group Bits44
	// at is its first bit.
	at int
}

// Record decodes the rest, from the message that was skimmed.
func (s Skimmed) Record(pdu []byte) (record GroupPagingRecord) {
	r := per.NewReader(pdu[s.at/8:], false)
	r.Bits(s.at % 8)
	record.ReadPER(r)
	return record
}

// SkimGroupPaging appends the groups that a TPCCH message pages or polls, if it
// does nothing else. For any other message, and for one that cannot be decoded, it
// reports false.
//
// Every UE of a cell reads every such message, and most records are for other UEs. Unlike
// Decode, this allocates nothing.
func SkimGroupPaging(groups []Skimmed, pdu []byte) ([]Skimmed, bool) {
	const (
		// The header is the choice of c1, TrunkingPaging's four presence bits, and the list's size.
		headerBits, onlyGroups = 9, 0b0_1000
		// A record has five presence bits, the group, a G-RNTI and a priority.
		recordBits            = 5 + 44 + 16 + 8
		hasSPS, hasCallNumber = 0b10000, 0b00001
	)
	if len(pdu) < 2 || pdu[0]>>3 != onlyGroups {
		return groups, false
	}
	at := headerBits
	for range 1 + binary.BigEndian.Uint16(pdu)>>(16-headerBits)%MostPagedGroups {
		if at+recordBits > 8*len(pdu) {
			return groups, false
		}
		head := binary.BigEndian.Uint64(pdu[at/8:]) << (at % 8)
		present := head >> (64 - 5)
		if present&^(hasSPS|hasCallNumber) != 0 {
			return groups, false
		}
		groups = append(groups, Skimmed{Bits44(head << 5 >> (64 - 44)), at})
		if at += recordBits; present&hasSPS != 0 {
			at += 16
		}
		if present&hasCallNumber != 0 {
			at += 3
		}
	}
	return groups, at <= 8*len(pdu)
}
