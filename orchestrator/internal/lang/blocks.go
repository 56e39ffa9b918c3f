package lang

import (
	"math"
	"net/netip"
	"slices"
	"strconv"
	"time"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/ident"
	"trunklab/internal/lte"
	"trunklab/internal/plan"
	"trunklab/internal/security"
	"trunklab/internal/t1ap"
)

// blocks has the tables of the blocks at the top of a file. To add an attribute,
// add its row here and in docs/language.md.
var blocks = map[string]*table{
	"lab": labTable, "radio": radioTable, "link": linkTable, "pds": pdsTable, "enb": enbTable,
	"group": groupTable, "ue": ueTable, "scenario": scenarioTable, "variable": variableTable,
	"logs": logsTable, "publish": publishTable, "interface": interfaceTable, "front_end": frontEndTable,
	"mesh": meshTable, "mesh_node": meshNodeTable, "backhaul": backhaulTable,
	"dispatcher": dispatcherTable, "organisation": organisationTable,
	"csv":    csvTable,
	"locals": {name: "locals", open: true},
}

// referable are the blocks that a reference can name.
var referable = []string{"pds", "enb", "group", "ue", "dispatcher", "organisation", "link", "mesh", "mesh_node"}

var labTable = define[plan.Lab]("lab", true, nil,
	field("seed", integer[uint64](0, math.MaxUint64), "1", func(l *plan.Lab) *uint64 { return &l.Seed }),
	field("plmn", plmn(), `"001-01"`, func(l *plan.Lab) *ident.PLMN { return &l.PLMN }),
	special("origin", originWant, "none"),
	special("include", "a list of files and built-in topologies", "[]"),
	timersRow,
)

type radioSpec struct {
	plan.Radio
	fidelity string
}

var radioTable = define[radioSpec]("radio", false, nil,
	field("model", oneOf(cty.String, "free_space", "urban", "suburban", "rural", "matrix"), `"urban"`, func(r *radioSpec) *string { return &r.Model }),
	field("shadowing_db", number(0, 30), "0", func(r *radioSpec) *float64 { return &r.ShadowingDB }),
	field("shadowing_distance_m", number(1, 10000), "50", func(r *radioSpec) *float64 { return &r.ShadowingDistanceM }),
	field("fading", oneOf(cty.String, "none", "epa", "eva", "etu"), `"none"`, func(r *radioSpec) *string { return &r.Fading }),
	field("fidelity", oneOf(cty.String, "block", "iq"), `"block"`, func(r *radioSpec) *string { return &r.fidelity }),
)

type linkSpec struct {
	plan.Link
	ends [2]*instance
}

var linkTable = define[linkSpec]("link", true, nil,
	count,
	field("between", pairOf("a list of two references, each to an enb, a ue or a mesh_node", reference("enb", "ue", "mesh_node")), required, func(l *linkSpec) *[2]*instance { return &l.ends }),
	field("loss_db", number(0, 1000), required, func(l *linkSpec) *float64 { return &l.LossDB }),
)

var pdsTable = define[plan.PDS]("pds", true, map[string]*table{"t1": t1Table}, append([]attribute{
	count,
	field("direct_setup", boolean(), "true", func(p *plan.PDS) *bool { return &p.DirectSetup }),
	field("multicast", boolean(), "false", func(p *plan.PDS) *bool { return &p.Multicast }),
	field("integrity", algorithm(), `"aes"`, func(p *plan.PDS) *security.Algorithm { return &p.Integrity }),
	field("cipher", algorithm(), `"null"`, func(p *plan.PDS) *security.Algorithm { return &p.Cipher }),
	field("powered", boolean(), "true", func(p *plan.PDS) *bool { return &p.Powered }),
	field("plmn", plmn(), automatic, func(p *plan.PDS) *ident.PLMN { return &p.PLMN }),
	field("code", integer[uint8](0, 255), automatic, func(p *plan.PDS) *uint8 { return &p.Code }),
	field("address", unicast(), automatic, func(p *plan.PDS) *netip.Addr { return &p.Address }),
	field("gateway", unicast(), `"10.45.0.1"`, func(p *plan.PDS) *netip.Addr { return &p.Gateway }),
	field("tun", boolean(), "true", func(p *plan.PDS) *bool { return &p.TUN }),
	timersRow,
}, pdsServiceRows...)...)

var t1Table = define[plan.T1]("t1", false, nil,
	field("port", integer[uint16](1, math.MaxUint16), strconv.Itoa(t1ap.Port), func(t *plan.T1) *uint16 { return &t.Port }),
	field("ppid", integer[uint32](0, math.MaxUint32), strconv.Itoa(t1ap.PPID), func(t *plan.T1) *uint32 { return &t.PPID }),
	field("procedure_codes", mapOf(integer(0, 255)), "{}", func(t *plan.T1) *map[string]int { return &t.ProcedureCodes }),
	field("ie_ids", mapOf(integer(0, math.MaxUint16)), "{}", func(t *plan.T1) *map[string]int { return &t.IEIDs }),
)

// antennaRows are those of any node with a radio.
func antennaRows[T any](antenna func(*T) *plan.Antenna, height, gain, noise string) []attribute {
	return []attribute{
		field("position", position(), "[0, 0]", func(t *T) *[2]float64 { return &antenna(t).Position }),
		field("height_m", number(0.5, 1000), height, func(t *T) *float64 { return &antenna(t).HeightM }),
		field("gain_dbi", number(-50, 50), gain, func(t *T) *float64 { return &antenna(t).GainDBi }),
		field("noise_figure_db", number(0, 50), noise, func(t *T) *float64 { return &antenna(t).NoiseFigureDB }),
	}
}

type enbSpec struct {
	plan.ENB
	antenna  plan.Antenna
	pds      *instance
	failSoft bool
}

var enbTable = define[enbSpec]("enb", true, map[string]*table{"cell": cellTable}, slices.Concat([]attribute{
	count,
	field("pds", reference("pds"), automatic, func(e *enbSpec) **instance { return &e.pds }),
	field("release", oneOf(cty.Number, 1, 2), "2", func(e *enbSpec) *int { return &e.Release }),
	field("inactivity", duration(time.Millisecond), `"10s"`, func(e *enbSpec) *time.Duration { return &e.Inactivity }),
	field("fail_soft", boolean(), "true", func(e *enbSpec) *bool { return &e.failSoft }),
	field("powered", boolean(), "true", func(e *enbSpec) *bool { return &e.Powered }),
	field("plmn", plmn(), automatic, func(e *enbSpec) *ident.PLMN { return &e.PLMN }),
	field("id", integer[uint32](0, 1<<20-1), automatic, func(e *enbSpec) *uint32 { return &e.ID }),
	field("tac", trackingArea(), "1", func(e *enbSpec) *uint16 { return &e.TAC }),
	field("address", unicast(), automatic, func(e *enbSpec) *netip.Addr { return &e.Address }),
	timersRow,
}, antennaRows(func(e *enbSpec) *plan.Antenna { return &e.antenna }, "30", "8", "5"))...)

type cellSpec struct {
	plan.Cell
	localID      uint8
	bandwidthMHz float64
	sector       plan.Sector
	scheduling   string
}

var cellTable = define[cellSpec]("cell", true, nil,
	field("band", oneOf(cty.Number, 45, 59), automatic, func(c *cellSpec) *int { return &c.Carrier.Band }),
	field("bandwidth_mhz", oneOf(cty.Number, 1.4, 3, 5, 10, 20), automatic, func(c *cellSpec) *float64 { return &c.bandwidthMHz }),
	field("tdd_config", integer[lte.TDD](0, lte.MaxTDD), "1", func(c *cellSpec) *lte.TDD { return &c.TDD }),
	field("pci", integer(0, pciCount-1), automatic, func(c *cellSpec) *int { return &c.PCI }),
	field("earfcn", integer(0, math.MaxUint16), automatic, func(c *cellSpec) *int { return &c.Carrier.EARFCN }),
	field("id", integer[uint8](0, 255), automatic, func(c *cellSpec) *uint8 { return &c.localID }),
	field("power_dbm", number(-30, 60), "46", func(c *cellSpec) *float64 { return &c.PowerDBm }),
	field("azimuth", number(-360, 360), automatic, func(c *cellSpec) *float64 { return &c.sector.Azimuth }),
	field("beamwidth", number(10, 180), "70", func(c *cellSpec) *float64 { return &c.sector.Beamwidth }),
	field("group_mcs", integer(0, 28), automatic, func(c *cellSpec) *int { return &c.GroupMCS }),
	field("trunking_paging_cycle", cycle(2, 128), `"40ms"`, func(c *cellSpec) *int { return &c.TrunkingPagingCycle }),
	field("paging_cycle", cycle(32, 256), `"320ms"`, func(c *cellSpec) *int { return &c.PagingCycle }),
	field("group_scheduling", oneOf(cty.String, "dynamic", "semi_persistent"), `"dynamic"`, func(c *cellSpec) *string { return &c.scheduling }),
)

var groupTable = define[plan.Group]("group", true, nil, append([]attribute{
	count,
	field("id", digits[ident.GroupID](ident.GroupIDDigits, ident.GroupIDDigits), automatic, func(g *plan.Group) *ident.GroupID { return &g.ID }),
	field("priority", integer(1, 255), "128", func(g *plan.Group) *int { return &g.Priority }),
	field("idle_timeout", duration(time.Millisecond), `"10s"`, func(g *plan.Group) *time.Duration { return &g.IdleTimeout }),
	field("talk_limit", duration(time.Millisecond), `"60s"`, func(g *plan.Group) *time.Duration { return &g.TalkLimit }),
	field("queue_limit", integer(0, 255), "8", func(g *plan.Group) *int { return &g.QueueLimit }),
	field("address", multicast(), automatic, func(g *plan.Group) *netip.Addr { return &g.Address }),
	field("cipher", algorithm(), `"null"`, func(g *plan.Group) *security.Algorithm { return &g.Cipher }),
	field("key", key(), automatic, func(g *plan.Group) *security.Key { return &g.Key }),
}, groupServiceRows...)...)

// ueSpec has the handset, and the core's record of it.
type ueSpec struct {
	plan.UE
	record     plan.Subscriber
	antenna    plan.Antenna
	subscribed bool
}

var ueTable = define[ueSpec]("ue", true, nil, slices.Concat([]attribute{
	count,
	references[ueSpec]("groups", "group"),
	field("priority", integer(1, 255), "128", func(u *ueSpec) *int { return &u.record.Priority }),
	field("release", oneOf(cty.Number, 1, 2), "2", func(u *ueSpec) *int { return &u.Release }),
	field("blind_decoding", oneOf(cty.Number, 1, 2), "1", func(u *ueSpec) *int { return &u.BlindDecoding }),
	field("powered", boolean(), "true", func(u *ueSpec) *bool { return &u.Powered }),
	field("imsi", digits[string](6, 15), automatic, func(u *ueSpec) *string { return &u.IMSI }),
	field("home_plmn", plmn(), automatic, func(u *ueSpec) *ident.PLMN { return &u.Home }),
	field("key", key(), automatic, func(u *ueSpec) *security.Key { return &u.record.K }),
	field("opc", key(), automatic, func(u *ueSpec) *security.Key { return &u.OPc }),
	field("sim_key", key(), automatic, func(u *ueSpec) *security.Key { return &u.K }),
	field("subscribed", boolean(), "true", func(u *ueSpec) *bool { return &u.subscribed }),
	field("number", digits[string](1, 15), automatic, func(u *ueSpec) *string { return &u.record.Number }),
	field("address", unicast(), automatic, func(u *ueSpec) *netip.Addr { return &u.record.Address }),
	field("tun", boolean(), automatic, func(u *ueSpec) *bool { return &u.TUN }),
	field("power_dbm", number(-40, 40), "23", func(u *ueSpec) *float64 { return &u.PowerDBm }),
	timersRow,
}, antennaRows(func(u *ueSpec) *plan.Antenna { return &u.antenna }, "1.5", "0", "9"), ueServiceRows)...)

var scenarioTable = define[Scenario]("scenario", true, map[string]*table{"step": {named: true}, "assert": assertTable, "expect": expectTable},
	field("duration", duration(time.Millisecond), required, func(s *Scenario) *time.Duration { return &s.Duration }),
)

var assertTable = define[Assert]("assert", false, nil,
	special("condition", "true or false", required),
	special("error_message", "a string", "none"),
	field("at", duration(0), automatic, func(a *Assert) *time.Duration { return &a.At }),
)

var variableTable = &table{name: "variable", named: true, blocks: map[string]*table{"validation": validationTable}, attributes: []attribute{
	special("type", "a type such as number, string or list(number)", automatic),
	special("default", "any value without references", "none"),
	special("description", "a string", "none"),
}}

var validationTable = &table{name: "validation", attributes: []attribute{
	special("condition", "true or false", required),
	special("error_message", "a string", required),
}}
