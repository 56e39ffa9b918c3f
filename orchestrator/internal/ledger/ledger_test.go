package ledger

import (
	"strings"
	"testing"
	"time"

	"trunklab/internal/event"
	"trunklab/internal/plan"
)

func TestRecords(t *testing.T) {
	var b strings.Builder
	out := NewCSV(&b)
	l := New(&plan.Lab{
		Dispatchers: []plan.Dispatcher{{Name: "dispatcher.台", Number: "007", Profile: plan.Profile{Organisations: []string{"=1+1"}}}},
		Groups:      []plan.Group{{Name: "group.g", ID: "9"}},
	}, out.Write)
	for i, e := range []event.Event{
		event.CallStarted{Group: "9", CallID: 1, Caller: "007", Priority: 5},
		event.FloorChanged{Group: "9", Talker: "007"},
		event.CallRejected{Group: "8", Caller: "007", Cause: "unknown_group"},
		event.Session{CallID: 2, Service: "full_duplex", Caller: "007", Called: "x;=A1\r\n@b", Priority: 9, State: event.Dialling},
		event.FloorChanged{Group: "9", Talker: "007"},
		event.Power{},
	} {
		l.Observe(event.Record{Time: time.Duration(i+1) * time.Second, Node: "pds.p", Event: e})
	}
	want := "1,pds.p,,group_call,dispatcher.台,tel:007,,tel:8,'=1+1,,3000,,3000,,unknown_group\r\n" +
		"1,pds.p,1,group_call,dispatcher.台,tel:007,group.g,tel:9,'=1+1,5,1000,2000,6000,4000,power_off\r\n" +
		"1,pds.p,2,full_duplex,dispatcher.台,tel:007,,tel:x_=A1__@b,'=1+1,9,4000,,6000,,power_off\r\n"
	err := out.Flush()
	if heading, rows, _ := strings.Cut(b.String(), "\n"); err != nil || rows != want || !strings.HasPrefix(heading, "\ufeffformat,") || l.Open() != nil {
		t.Errorf("%v\n%s\nwant\n%s", err, b.String(), want)
	}
}
