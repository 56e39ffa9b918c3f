package core

import (
	"slices"
	"strconv"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/node"
	"trunklab/internal/s1ap"
	"trunklab/internal/timers"
)

// recallStrays pages by IMSI the UEs that a restart lost. An idle one cannot
// know of it otherwise, and answers by attaching again (TS 24.301, 5.6.2.2.2).
func (c *Core) recallStrays(e *enb) {
	if len(c.strays) == 0 {
		return
	}
	var timer node.Timer
	rounds := 0
	timer = c.env.NewTimer(func() {
		c.strays = slices.DeleteFunc(c.strays, func(u *user) bool { return u.attachment != nil || !c.served[u.IMSI] })
		if !slices.Contains(c.enbs, e) {
			return
		}
		var areas []s1ap.TAIItem
		for _, tac := range e.tacs {
			areas = append(areas, s1ap.TAIItem{TAI: s1ap.TAI{PLMNidentity: ap.PLMN(c.config.PLMN), TAC: ap.Uint16(tac)}})
		}
		for _, u := range c.strays {
			c.sendS1(e.remote, commonStream, &s1ap.Paging{
				UEIdentityIndexValue: u.pagingIndex(), UEPagingID: s1ap.UEPagingID{IMSI: ap.IMSI(u.IMSI)}, TAIList: areas,
			})
		}
		if rounds++; rounds < c.config.Timers.Count(timers.PagingTries) {
			timer.After(c.timer(timers.Recall))
		}
	})
	timer.After(c.timer(timers.Recall))
}

// pagingIndex is the UE_ID of TS 36.304, 7.1.
func (u *user) pagingIndex() s1ap.Bits10 {
	imsi, _ := strconv.ParseUint(u.IMSI, 10, 64)
	return s1ap.Bits10(imsi % 1024)
}
