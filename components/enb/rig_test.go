package enb

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"trunklab/internal/asn1/ap"
	"trunklab/internal/asn1/per"
	"trunklab/internal/event"
	"trunklab/internal/gtpu"
	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/node/nodetest"
	"trunklab/internal/phy"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/t1ap"
)

const (
	ms = time.Millisecond
	// dedicated is the stream that the test's PDS uses for groups.
	dedicated = 9
)

var home = ident.PLMN{MCC: "001", MNC: "01"}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// pds plays a core against an eNB, in encoded bytes.
type pds struct {
	t     testing.TB
	env   *nodetest.Env
	enb   *station
	codec *t1ap.Codec
	// streams has the stream of each message that take last returned.
	streams []uint16
	// air has the eNB's assignments, with their subframes.
	air   []phy.Assignment
	times []lte.Subframe
}

// newPDS starts an eNB with two 5 MHz cells, and brings up its associations.
func newPDS(t testing.TB) *pds {
	config := plan.ENB{
		Name: "enb.site", PLMN: home, ID: 1, TAC: 1, Release: 2, Inactivity: time.Second, T1: plan.T1{Port: t1ap.Port},
		Address: netip.MustParseAddr("192.0.2.2"), Core: netip.MustParseAddr("192.0.2.1"),
	}
	for i := range 2 {
		config.Cells = append(config.Cells, plan.Cell{
			Name: fmt.Sprint("site.", i), ID: 256 + uint32(i), PowerDBm: 46, GroupMCS: 7, TrunkingPagingCycle: 4, PagingCycle: 32,
			Cell: lte.Cell{Carrier: lte.Carrier{Band: 59, EARFCN: 54250}, PCI: i, PRBs: 25, TDD: 1},
		})
	}
	p := &pds{t: t, env: nodetest.New(), enb: New(config).(*station), codec: must(t1ap.NewCodec(nil, nil))}
	p.env.OnRadio = func(r phy.Request) {
		if d, ok := r.(*phy.Downlink); ok && d.Index == 0 {
			p.air, p.times = append(p.air, d.Assignments...), append(p.times, slices.Repeat([]lte.Subframe{d.Subframe}, len(d.Assignments))...)
		}
	}
	p.enb.Start(p.env)
	for _, port := range []uint16{s1ap.Port, t1ap.Port} {
		p.enb.Handle(node.Association{Remote: netip.AddrPortFrom(config.Core, port), Up: true})
	}
	p.input(s1ap.Port, must(s1ap.Encode(&s1ap.S1SetupResponse{ServedGUMMEIs: []s1ap.ServedGUMMEIsItem{{
		ServedPLMNs: []per.Octets{ap.PLMN(home)}, ServedGroupIDs: []per.Octets{{0, 1}}, ServedMMECs: []per.Octets{{1}},
	}}})))
	p.want("SetupRequest")
	return p
}

func served(plmn ident.PLMN) []t1ap.ServedGUPDSIsItem {
	return []t1ap.ServedGUPDSIsItem{{ServedPLMNs: []per.Octets{ap.PLMN(plmn)}, ServedPDSCs: []per.Octets{{1}}}}
}

// ready returns a PDS whose eNB has completed the T1 set-up.
func ready(t testing.TB) *pds {
	p := newPDS(t)
	p.send(&t1ap.SetupResponse{ServedGUPDSIs: served(home)})
	return p
}

func (p *pds) input(port uint16, data []byte) {
	packet := &node.Packet{Transport: node.SCTP, From: netip.AddrPortFrom(p.enb.Core, port), To: netip.AddrPortFrom(p.enb.Address, port), Stream: dedicated, Data: data}
	if port == gtpu.Port {
		packet.Transport = node.UDP
	}
	p.enb.Handle(packet)
	p.env.Run(0)
}

func (p *pds) send(m t1ap.Message) { p.input(t1ap.Port, must(p.codec.Encode(m))) }

// take returns the T1AP messages sent since the last call.
func (p *pds) take() (all []t1ap.Message) {
	p.streams = nil
	for _, packet := range p.env.TakePackets() {
		if packet.To.Port() == t1ap.Port {
			all, p.streams = append(all, must(p.codec.Decode(packet.Data))), append(p.streams, packet.Stream)
		}
	}
	return all
}

// want checks the names of the messages sent, and returns the last.
func (p *pds) want(names string) t1ap.Message {
	p.t.Helper()
	all, got := p.take(), []string{}
	for _, m := range all {
		got = append(got, m.MessageName())
	}
	if strings.Join(got, " ") != names {
		p.t.Fatalf("got %q, want %q", got, names)
	}
	if len(all) == 0 {
		return nil
	}
	return all[len(all)-1]
}

func (p *pds) equal(what string, got, want any) {
	p.t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		p.t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// count returns how many RRC messages of that name a cell has sent, and forgets all events.
func (p *pds) count(cell int, name string) (n int) {
	for _, m := range nodetest.Events[event.Message](p.env) {
		if m.Name == name && strings.HasPrefix(m.Peer, p.enb.Cells[cell].Name) {
			n++
		}
	}
	return n
}

func (p *pds) wantEmpty() {
	p.t.Helper()
	p.env.Run(time.Second)
	for kind, n := range p.enb.Held() {
		p.equal(kind+" held", n, 0)
	}
}

func tgid(n int) t1ap.Bits44 { return t1ap.Bits44(ident.GroupID(fmt.Sprintf("9%010d", n)).BCD()) }

func trab(id, level int, rate int64) t1ap.TRABToBeSetupItem {
	return t1ap.TRABToBeSetupItem{
		TRABID: id, TransportLayerAddress: ap.Address(netip.MustParseAddr("192.0.2.1")), GTPTEID: ap.Uint32(1), CallPriorityValue: 9,
		TRABLevelQoSParameters: t1ap.TRABLevelQoSParameters{
			QCI: 1, GBRQosInformation: &t1ap.GBRQosInformation{ERABGuaranteedBitrateDL: rate},
			AllocationRetentionPriority: t1ap.AllocationAndRetentionPriority{
				PriorityLevel: level, PreEmptionCapability: t1ap.PreEmptionCapabilityMayTriggerPreEmption, PreEmptionVulnerability: t1ap.PreEmptionVulnerabilityPreEmptable,
			},
		},
	}
}

func speech(id int) t1ap.TRABToBeSetupItem { return trab(id, 8, 32_000) }

func paging(n int) *t1ap.GroupPaging {
	return &t1ap.GroupPaging{
		GroupID: tgid(n), CallPriorityValue: 9, SetupDirect: new(t1ap.FlagTrue),
		TAIList: []t1ap.TAIItem{{TAI: t1ap.TAI{PLMNidentity: ap.PLMN(home), TAC: ap.Uint16(1)}}},
	}
}

func setup(n int, trabs ...t1ap.TRABToBeSetupItem) *t1ap.InitialGroupContextSetupRequest {
	return &t1ap.InitialGroupContextSetupRequest{
		PDST1APID: uint32(n), GroupID: tgid(n), GroupHoldOn: new(t1ap.FlagTrue), TRABToBeSetupList: trabs,
		GroupAggregateMaximumBitRate: t1ap.GroupAggregateMaximumBitRate{Downlink: 64_000},
	}
}

// call pages a group and sets up its context.
func (p *pds) call(m *t1ap.InitialGroupContextSetupRequest) *t1ap.InitialGroupContextSetupResponse {
	p.t.Helper()
	p.send(paging(int(m.PDST1APID)))
	p.send(m)
	p.env.Run(50 * ms)
	return p.want("InitialGroupContextSetupResponse").(*t1ap.InitialGroupContextSetupResponse)
}

func causes(items []t1ap.TRABItem) (list []string) {
	for _, item := range items {
		list = append(list, fmt.Sprint(item.TRABID, ":", item.Cause))
	}
	return list
}
