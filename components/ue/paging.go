package ue

import (
	"slices"

	"trunklab/internal/ident"
	"trunklab/internal/rrc"
	"trunklab/internal/timers"
	"trunklab/internal/uu"
)

// paging is TS 36.331, 5.3.2.3.
func (a *access) paging(pdu []byte) {
	m, ok := uu.Decode(a.env, rrc.PCCH, pdu).(*rrc.Paging)
	if !ok {
		return
	}
	if m.SystemInfoModification != nil {
		a.changeNotified()
	}
	if e := m.NonCriticalExtension; a.Release == 1 && e != nil && e.NonCriticalExtension != nil && e.NonCriticalExtension.NonCriticalExtension != nil {
		for _, r := range e.NonCriticalExtension.NonCriticalExtension.TrunkingPagingRecordList {
			a.groupPaged(release1Record(r), nil)
		}
	}
	for i := range m.PagingRecordList {
		a.paged(&m.PagingRecordList[i].UEIdentity)
	}
}

// release1Record converts a record of the PCCH (TS 01.003, 12.5.2). It has no
// priority but for emergencies, so any other call is taken to be of the default one.
func release1Record(r rrc.TrunkingPagingRecord) *rrc.GroupPagingRecord {
	record := &rrc.GroupPagingRecord{TrunkingGroupID: r.TrunkingGroupID, GRnti: r.GRNTI, CallPriority: 129}
	if r.PagingCause == rrc.PagingCauseEmergency {
		record.CallPriority = 1
	}
	return record
}

// trunkingPaging is TS 02.004, 12.3.1.3.
func (a *access) trunkingPaging(pdu []byte) {
	var room [rrc.MostPagedGroups]rrc.Skimmed
	if records, ok := rrc.SkimGroupPaging(room[:0], pdu); ok {
		own := a.upper.Groups()
		for _, r := range records {
			if a.concerns(r.Group, own) {
				a.groupPaged(new(r.Record(pdu)), nil)
			}
		}
		return
	}
	m, ok := uu.Decode(a.env, rrc.TPCCH, pdu).(*rrc.TrunkingPaging)
	if !ok {
		return
	}
	if m.TrunkingSystemInformationModification != nil {
		a.changeNotified()
	}
	for i := range m.GroupPaging {
		a.groupPaged(&m.GroupPaging[i], a.securityOf(m, i))
	}
	for i := range m.UEPaging {
		a.paged(&m.UEPaging[i].UEIdentity)
	}
}

// concerns reports whether groupPaged could do anything about a record for a group.
func (a *access) concerns(group rrc.Bits44, own []uint64) bool {
	named := func(id ident.GroupID) bool { return id != "" && id.BCD() == uint64(group) }
	return slices.Contains(own, uint64(group)) || !ident.IsGroupBCD(uint64(group)) ||
		a.group != nil && a.group.bcd == group || named(a.answer.group)
}

// securityOf returns the security parameters of the ith record, or nil. Release 1 knows of none.
func (a *access) securityOf(m *rrc.TrunkingPaging, i int) *rrc.GroupSecurityPara {
	if e := m.NonCriticalExtension; e != nil && a.Release >= 2 {
		for j := range e.GroupSecurityConfigList {
			if p := &e.GroupSecurityConfigList[j]; p.TrunkingGroupIndex == i+1 {
				return p
			}
		}
	}
	return nil
}

func (a *access) paged(id *rrc.PagingUEIdentity) {
	bySTMSI := id.STMSI != nil && a.identity != nil && id.STMSI.Identity() == *a.identity
	if !bySTMSI && (id.IMSI == nil || rrc.Number(id.IMSI) != a.IMSI) {
		return
	}
	// A younger page may have crossed the connection's set-up.
	if a.connected() && a.env.Now() > a.conn.heard+a.Timers.Of(timers.ConnectionSilence) {
		a.endConnection("the network pages the UE, so it has dropped the connection")
	}
	switch {
	case a.conn != nil || a.wanted != nil:
	case bySTMSI:
		a.upper.Paged()
	default:
		a.upper.Forgotten()
	}
}
