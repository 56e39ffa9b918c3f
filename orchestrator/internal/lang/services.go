package lang

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/ident"
	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/plan"
	"trunklab/internal/timers"
	"trunklab/internal/video"
	"trunklab/orchestrator/internal/lang/expr"
)

type organisationSpec struct{ priority int }

var organisationTable = define[organisationSpec]("organisation", true, nil,
	count,
	field("priority", integer(1, 255), "128", func(o *organisationSpec) *int { return &o.priority }),
)

type dispatcherSpec struct {
	plan.Dispatcher
	pds *instance
}

var dispatcherTable = define[dispatcherSpec]("dispatcher", true, nil, slices.Concat([]attribute{
	count,
	field("pds", reference("pds"), automatic, func(d *dispatcherSpec) **instance { return &d.pds }),
	references[dispatcherSpec]("groups", "group"),
	references[dispatcherSpec]("scope", "group"),
	field("priority", integer(1, 255), "16", func(d *dispatcherSpec) *int { return &d.Priority }),
	field("number", digits[string](1, 15), automatic, func(d *dispatcherSpec) *string { return &d.Number }),
	field("password", password(), `"trunklab"`, func(d *dispatcherSpec) *string { return &d.Password }),
	field("console_password", password(), automatic, func(d *dispatcherSpec) *string { return &d.ConsolePassword }),
	references[dispatcherSpec]("listen_only", "group"),
	field("external", boolean(), "false", func(d *dispatcherSpec) *bool { return &d.External }),
	field("powered", boolean(), "true", func(d *dispatcherSpec) *bool { return &d.Powered }),
	field("address", unicast(), automatic, func(d *dispatcherSpec) *netip.Addr { return &d.Address }),
	field("record", boolean(), "false", func(d *dispatcherSpec) *bool { return &d.Record }),
	timersRow,
}, profileRows(func(d *dispatcherSpec) *plan.Profile { return &d.Profile }, plan.PrivateCall, plan.Stun, plan.Regroup, plan.Intervene, plan.Listen, plan.Subscribe))...)

// The rows that the services add to the tables of blocks.go.
var (
	pdsServiceRows = []attribute{
		field("negotiation", toggle("network", "callee"), `"network"`, func(p *plan.PDS) *bool { return &p.CalleeDecides }),
		field("voice_over_pdcp", boolean(), "false", func(p *plan.PDS) *bool { return &p.VoiceOverPDCP }),
		field("ipv6_media", boolean(), "false", func(p *plan.PDS) *bool { return &p.IPv6Media }),
		field("registration_period", period(), `"0s"`, func(p *plan.PDS) *time.Duration { return &p.RegistrationPeriod }),
		field("priority_weights", keyed(integer(0, 1000), "user", "group", "organisation", "service"), "{ group = 1 }",
			func(p *plan.PDS) *map[string]int { return &p.Priorities.Weights }),
		field("service_priorities", keyed(integer(1, 255), plan.GroupCall, plan.PrivateCall, plan.Broadcast, plan.Video), "{}",
			func(p *plan.PDS) *map[string]int { return &p.Priorities.Services }),
	}
	groupServiceRows = append([]attribute{
		field("all_call", boolean(), "false", func(g *plan.Group) *bool { return &g.AllCall }),
		field("amr_rate", amrRate(), "12.2", func(g *plan.Group) *uint8 { return &g.Modes }),
		references[plan.Group]("area", "enb"),
	}, profileRows(func(g *plan.Group) *plan.Profile { return &g.Profile })...)
	ueServiceRows = append([]attribute{
		field("trunking", negated(), "true", func(u *ueSpec) *bool { return &u.DataOnly }),
		field("video", negated(), "true", func(u *ueSpec) *bool { return &u.NoVideo }),
		field("max_video_kbps", integer[uint16](video.SampleRate, maxVideoRate), automatic, func(u *ueSpec) *uint16 { return &u.VideoRate }),
		field("half_duplex", negated(), "true", func(u *ueSpec) *bool { return &u.NoHalfDuplex }),
		field("imei", digits[string](nas.IMEIDigits, nas.IMEIDigits+1), automatic, func(u *ueSpec) *string { return &u.record.IMEI }),
		field("handset_imei", digits[string](nas.IMEIDigits, nas.IMEIDigits+1), automatic, func(u *ueSpec) *string { return &u.IMEI }),
		references[ueSpec]("listen_only", "group"),
		references[ueSpec]("leads", "group"),
		field("amr_rates", amrRates(), automatic, func(u *ueSpec) *uint8 { return &u.Modes }),
		field("record", boolean(), "false", func(u *ueSpec) *bool { return &u.Record }),
		references[ueSpec]("emergency_numbers", "ue", "dispatcher", "group"),
		references[ueSpec]("area", "enb"),
	}, profileRows(func(u *ueSpec) *plan.Profile { return &u.record.Profile }, plan.PrivateCall, plan.PacketData)...)
)

func profileRows[T any](profile func(*T) *plan.Profile, more ...string) []attribute {
	services := append([]string{plan.GroupCall, plan.Broadcast, plan.Video, plan.ShortData}, more...)
	return []attribute{
		references[T]("organisations", "organisation"),
		field("short_number", digits[string](1, 8), automatic, func(t *T) *string { return &profile(t).ShortNumber }),
		field("barred", listOf(oneOf(cty.String, services...)), "[]", func(t *T) *[]string { return &profile(t).Barred }),
	}
}

// references makes the row of a list that Lab.referred reads.
func references[T any](name string, roots ...string) attribute {
	return field(name, listOf(reference(roots...)), "[]", func(*T) *[]*instance { return new([]*instance) })
}

func (l *Lab) referred(in *instance, attribute string) (all []*instance) {
	if list, ok := in.fields[attribute]; ok {
		for _, v := range list.Elements() {
			if name, _ := expr.Ref(v); !slices.Contains(all, l.instances[name]) {
				all = append(all, l.instances[name])
			}
		}
	}
	return all
}

// recordOf returns the number and the profile of a UE, a dispatcher or a group.
func recordOf(in *instance) (string, *plan.Profile) {
	switch s := in.spec.(type) {
	case *ueSpec:
		return s.record.Number, &s.record.Profile
	case *dispatcherSpec:
		return s.Number, &s.Profile
	}
	g := in.spec.(*plan.Group)
	return string(g.ID), &g.Profile
}

func numberOf(in *instance) string {
	number, _ := recordOf(in)
	return number
}

func profileOf(in *instance) *plan.Profile {
	_, profile := recordOf(in)
	return profile
}

func isGroup(in *instance) bool { return in != nil && strings.HasPrefix(in.name, "group.") }

// buildServices completes the records, once every node has its identities.
func (l *loader) buildServices(hosts *pool[netip.Addr]) {
	if len(l.diags) > 0 {
		return
	}
	l.numberDispatchers(hosts)
	records := slices.Concat(l.all("group"), l.all("ue"), l.all("dispatcher"))
	shorts := map[string][]*instance{}
	for _, in := range records {
		p := profileOf(in)
		for _, o := range l.referred(in, "organisations") {
			priority := o.spec.(*organisationSpec).priority
			if p.Organisations = append(p.Organisations, o.name); p.OrganisationPriority == 0 || priority < p.OrganisationPriority {
				p.OrganisationPriority = priority
			}
		}
		for _, e := range l.referred(in, "area") {
			p.Area = append(p.Area, e.spec.(*enbSpec).ID)
		}
		if at := slices.IndexFunc(shorts[p.ShortNumber], func(o *instance) bool { return profileOf(o).Shares(p) }); at >= 0 {
			l.errorf(in.where("short_number"), "%s and %s have the same short number in one organisation. Change one.", in.name, shorts[p.ShortNumber][at].name)
		} else if p.ShortNumber != "" {
			shorts[p.ShortNumber] = append(shorts[p.ShortNumber], in)
		}
	}
	var allCalls []*plan.Group
	for i, in := range l.all("group") {
		if l.Plan.Groups[i] = *in.spec.(*plan.Group); l.Plan.Groups[i].AllCall {
			allCalls = append(allCalls, &l.Plan.Groups[i])
		}
	}
	subscribers := l.subscribe(allCalls)
	for _, in := range l.all("dispatcher") {
		d := in.spec.(*dispatcherSpec)
		d.Groups, d.Scope = withAllCalls(l.groupsOf(in, "groups"), &d.Profile, allCalls), l.groupsOf(in, "scope")
		for _, g := range l.groupsOf(in, "groups") {
			if len(d.Scope) > 0 && !slices.Contains(d.Scope, g) {
				d.Scope = append(d.Scope, g)
			}
		}
		d.ListenOnly, d.Timers = l.groupsOf(in, "listen_only"), l.timersOf(in, timers.Dispatcher)
		l.Plan.Dispatchers = append(l.Plan.Dispatchers, d.Dispatcher)
	}
	l.equipCores(subscribers)
}

func (l *loader) numberDispatchers(hosts *pool[netip.Addr]) {
	numbers, cores := newPool[string](l.problems, "number"), l.all("pds")
	for _, in := range slices.Concat(l.all("group"), l.all("ue")) {
		if old, taken := numbers.owners[numberOf(in)]; taken {
			l.errorf(in.where("number"), "%s has the number that is the id of %s. Change one.", in.name, old.in.name)
		}
		numbers.owners[numberOf(in)] = claim{in, "number"}
	}
	for _, in := range l.all("dispatcher") {
		numbers.claim(in, "number", numberOf(in))
	}
	for _, in := range l.all("dispatcher") {
		d := in.spec.(*dispatcherSpec)
		if d.pds == nil && len(cores) != 1 {
			l.errorf(in.at, "The lab has %d cores, so this dispatcher must name its own, such as: pds = pds.core", len(cores))
			continue
		} else if d.pds == nil {
			d.pds = cores[0]
		}
		d.Name, d.Core = in.name, d.pds.spec.(*plan.PDS).Address
		numbers.fill(in, "number", &d.Number, func(n int) string { return fmt.Sprintf("8%010d", n) })
		hosts.fill(in, "address", &d.Address, wiredAddresses)
	}
}

// groupsOf reads a list of groups, each of which must be of the block's own organisation.
func (l *loader) groupsOf(in *instance, attribute string) (ids []ident.GroupID) {
	for _, g := range l.referred(in, attribute) {
		if !profileOf(in).Shares(profileOf(g)) {
			l.errorf(in.where(attribute), "%s and %s have no organisation in common. Give them one in organisations, or remove the group.", in.name, g.name)
		}
		ids = append(ids, g.spec.(*plan.Group).ID)
	}
	return ids
}

func withAllCalls(groups []ident.GroupID, p *plan.Profile, allCalls []*plan.Group) []ident.GroupID {
	for _, g := range allCalls {
		if g.Shares(p) && !slices.Contains(groups, g.ID) {
			groups = append(groups, g.ID)
		}
	}
	return groups
}

// subscribe returns the records of the UEs that the cores know.
func (l *loader) subscribe(allCalls []*plan.Group) (subscribers []plan.Subscriber) {
	for i, in := range l.all("ue") {
		u := in.spec.(*ueSpec)
		u.record.Groups = withAllCalls(l.groupsOf(in, "groups"), &u.record.Profile, allCalls)
		u.record.ListenOnly, u.record.Leads, u.record.DataOnly = l.groupsOf(in, "listen_only"), l.groupsOf(in, "leads"), u.DataOnly
		if u.DataOnly && len(l.referred(in, "groups")) > 0 {
			l.errorf(in.where("groups"), "A data terminal is in no group. Remove groups, or trunking = false.")
		} else if u.DataOnly {
			u.record.Groups = nil
		}
		for _, to := range l.referred(in, "emergency_numbers") {
			u.record.Emergency = append(u.record.Emergency, numberOf(to))
		}
		if len(u.record.Emergency) > trunking.MostEmergencyNumbers {
			l.errorf(in.where("emergency_numbers"), "A UE has at most %d emergency numbers. Remove some.", trunking.MostEmergencyNumbers)
		}
		if l.Plan.UEs[i].IMEI == "" {
			l.Plan.UEs[i].IMEI = u.record.IMEI
		}
		if u.subscribed {
			subscribers = append(subscribers, u.record)
		}
	}
	return subscribers
}

func (l *loader) equipCores(subscribers []plan.Subscriber) {
	for i := range l.Plan.PDSs {
		p := &l.Plan.PDSs[i]
		p.Subscribers = subscribers
		for _, d := range l.Plan.Dispatchers {
			if d.Core == p.Address {
				p.Dispatchers = append(p.Dispatchers, d)
			}
		}
		for _, port := range l.Plan.Published {
			if port.Node == p.Name && port.Protocol == "udp" {
				if p.Public == nil {
					p.Public = map[uint16]netip.AddrPort{}
				}
				p.Public[port.Port] = port.Listen
			}
		}
		for j := range l.Plan.ENBs {
			if e := &l.Plan.ENBs[j]; e.Core == p.Address && p.VoiceOverPDCP {
				e.VoiceGateway = p.Gateway
			}
		}
	}
	for _, e := range l.Plan.ENBs {
		if e.FailSoft != nil {
			e.FailSoft.Subscribers, e.FailSoft.Isolated = subscribers, true
		}
	}
}
