package ue

import (
	"time"

	"trunklab/internal/rrc"
	"trunklab/internal/uu"
)

// forgotten is how long a connection must have been silent for a page to prove
// that the network has dropped it. A younger page may have crossed its set-up.
const forgotten = 2 * time.Second

// paging is TS 36.331, 5.3.2.3.
func (a *access) paging(pdu []byte) {
	if m, ok := uu.Decode(a.env, rrc.PCCH, pdu).(*rrc.Paging); ok {
		for i := range m.PagingRecordList {
			a.paged(&m.PagingRecordList[i].UEIdentity)
		}
	}
}

// trunkingPaging is TS 02.004, 12.3.1.3.
func (a *access) trunkingPaging(pdu []byte) {
	m, ok := uu.Decode(a.env, rrc.TPCCH, pdu).(*rrc.TrunkingPaging)
	if !ok {
		return
	}
	for i := range m.GroupPaging {
		a.groupPaged(&m.GroupPaging[i])
	}
	for i := range m.UEPaging {
		a.paged(&m.UEPaging[i].UEIdentity)
	}
}

func (a *access) paged(id *rrc.PagingUEIdentity) {
	bySTMSI := id.STMSI != nil && a.identity != nil && id.STMSI.Identity() == *a.identity
	if !bySTMSI && (id.IMSI == nil || rrc.Number(id.IMSI) != a.IMSI) {
		return
	}
	if c := a.conn; c != nil && c.initial == nil && a.env.Now() > c.heard+forgotten {
		a.endConnection("the network pages the UE, so it has dropped the connection")
	}
	if a.conn == nil && a.wanted == nil {
		a.upper.Paged()
	}
}
