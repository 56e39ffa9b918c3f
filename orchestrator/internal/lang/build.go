package lang

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"

	"trunklab/internal/ident"
	"trunklab/internal/plan"
	"trunklab/internal/s1ap"
	"trunklab/internal/security"
	"trunklab/internal/t1ap"
	"trunklab/internal/timers"
)

// build makes the plan from the evaluated blocks.
func (l *loader) build() {
	lab, ok := l.merge(labTable, l.lab)
	radio, radioOK := l.merge(radioTable, l.radio)
	if !ok || !radioOK {
		return
	}
	l.Plan = lab.spec.(*plan.Lab)
	l.Plan.Name, l.Plan.Radio = l.lab[len(l.lab)-1].name, radio.spec.(*radioSpec).Radio
	l.timers = l.readTimers(lab, timers.Any)

	hosts := l.claimAddresses()
	l.buildGroups()
	l.chooseTUNs()
	l.buildUEs(hosts)
	hosts.next = 0
	l.buildCores(hosts)
	l.buildENBs(hosts)
	for _, in := range l.all("ue") {
		l.addAntenna(in, in.spec.(*ueSpec).antenna)
	}
	if radio.spec.(*radioSpec).fidelity == "iq" && len(l.diags) == 0 {
		l.buildIQ()
	}
	l.buildFrontEnds()
	l.buildMeshes(hosts)
	l.buildLinks()
	l.buildLogs()
	l.buildPublished()
	l.buildInterfaces()
	l.buildServices(hosts)
}

// merge evaluates the lab, radio or logs blocks of all files as one, where later
// attributes replace earlier ones.
func (l *loader) merge(t *table, all []*decl) (*instance, bool) {
	if len(all) == 0 {
		return blank(t), true
	}
	body := &hclsyntax.Body{Attributes: hclsyntax.Attributes{}}
	for _, d := range all {
		maps.Copy(body.Attributes, d.body.Attributes)
	}
	return l.fillOnly(t, all[len(all)-1].at, body, t.attributeNames()...)
}

// all returns the instances of a type of block, as they are written.
func (l *Lab) all(root string) (all []*instance) {
	for _, d := range l.order {
		if d.root == root {
			all = append(all, d.instances...)
		}
	}
	return all
}

func (l *loader) addAntenna(in *instance, a plan.Antenna) {
	a.Node = in.name
	l.Plan.Radio.Antennas = append(l.Plan.Radio.Antennas, a)
}

// claimAddresses puts wired and UE addresses in one pool, so that a capture
// shows each node under an address of its own. Cores may share a gateway.
func (l *loader) claimAddresses() *pool[netip.Addr] {
	hosts := newPool[netip.Addr](l.problems, "address")
	for _, in := range l.all("pds") {
		hosts.owners[in.spec.(*plan.PDS).Gateway] = claim{in, "gateway"}
	}
	for _, in := range l.all("pds") {
		hosts.claim(in, "address", in.spec.(*plan.PDS).Address)
	}
	for _, in := range l.all("enb") {
		hosts.claim(in, "address", in.spec.(*enbSpec).Address)
	}
	for _, in := range l.all("ue") {
		hosts.claim(in, "address", in.spec.(*ueSpec).record.Address)
	}
	for _, in := range l.all("dispatcher") {
		hosts.claim(in, "address", in.spec.(*dispatcherSpec).Address)
	}
	return hosts
}

var (
	wiredAddresses = addresses("10.200.0.0")
	ueAddresses    = addresses("10.45.0.0")
	groupAddresses = addresses("239.192.0.0")
)

func (l *loader) buildGroups() {
	ids, media := newPool[ident.GroupID](l.problems, "id"), newPool[netip.Addr](l.problems, "address")
	all := l.all("group")
	for _, in := range all {
		g := in.spec.(*plan.Group)
		ids.claim(in, "id", g.ID)
		media.claim(in, "address", g.Address)
	}
	for _, in := range all {
		g := in.spec.(*plan.Group)
		g.Name = in.name
		ids.fill(in, "id", &g.ID, func(n int) ident.GroupID { return ident.GroupID(fmt.Sprintf("9%010d", n)) })
		media.fill(in, "address", &g.Address, groupAddresses)
		if !in.has("key") {
			g.Key = derive("group", string(g.ID))
		}
		l.Plan.Groups = append(l.Plan.Groups, *g)
	}
}

func (l *loader) buildUEs(hosts *pool[netip.Addr]) {
	imsis, numbers := newPool[string](l.problems, "IMSI"), newPool[string](l.problems, "number")
	all := l.all("ue")
	for _, in := range all {
		u := in.spec.(*ueSpec)
		imsis.claim(in, "imsi", u.IMSI)
		numbers.claim(in, "number", u.record.Number)
	}
	networks := []ident.PLMN{l.Plan.PLMN}
	for _, in := range l.all("pds") {
		if in.has("plmn") {
			networks = append(networks, in.spec.(*plan.PDS).PLMN)
		}
	}
	for _, in := range all {
		u := in.spec.(*ueSpec)
		u.Name, u.Timers = in.name, l.timersOf(in, timers.UE)
		l.findHome(in, u, networks)
		imsis.fill(in, "imsi", &u.IMSI, func(n int) string { return fmt.Sprintf("%s%s%0*d", u.Home.MCC, u.Home.MNC, 12-len(u.Home.MNC), n) })
		numbers.fill(in, "number", &u.record.Number, func(n int) string { return fmt.Sprintf("7%010d", n) })
		hosts.fill(in, "address", &u.record.Address, ueAddresses)
		if !in.has("key") {
			u.record.K = derive("key", u.IMSI)
		}
		if !in.has("sim_key") {
			u.K = u.record.K
		}
		if !in.has("opc") {
			u.OPc = derive("opc", u.IMSI)
		}
		u.record.IMSI, u.record.OPc = u.IMSI, u.OPc
		l.Plan.UEs = append(l.Plan.UEs, u.UE)
	}
}

// findHome takes a UE's PLMN from its IMSI. The digits do not tell how long the
// MNC is (TS 23.003, 2.2), so it has two unless the lab knows the network.
func (l *loader) findHome(in *instance, u *ueSpec, networks []ident.PLMN) {
	owns := func(p ident.PLMN) bool { return strings.HasPrefix(u.IMSI, p.MCC+p.MNC) }
	switch i := slices.IndexFunc(networks, owns); {
	case in.has("home_plmn"):
		if in.has("imsi") && !owns(u.Home) {
			l.errorf(in.where("imsi"), "An IMSI starts with its home PLMN, but %q does not start with %s%s. Change imsi or home_plmn.", u.IMSI, u.Home.MCC, u.Home.MNC)
		}
	case !in.has("imsi"):
		u.Home = l.Plan.PLMN
	case i >= 0:
		u.Home = networks[i]
	default:
		u.Home = ident.PLMN{MCC: u.IMSI[:3], MNC: u.IMSI[3:5]}
	}
}

// derive makes a test key. It is no secret.
func derive(purpose, owner string) security.Key {
	sum := sha256.Sum256([]byte("trunklab " + purpose + " " + owner))
	return security.Key(sum[:16])
}

func (l *loader) buildCores(hosts *pool[netip.Addr]) {
	codes := newPool[uint8](l.problems, "code")
	all := l.all("pds")
	if len(all) > maxCores {
		l.errorf(all[maxCores].at, "This is too many: a lab has at most %d of pds.", maxCores)
		return
	}
	for _, in := range all {
		codes.claim(in, "code", in.spec.(*plan.PDS).Code)
	}
	for _, in := range all {
		p := in.spec.(*plan.PDS)
		p.Name, p.Groups, p.T1 = in.name, l.Plan.Groups, l.buildT1(in)
		p.Timers = l.timersOf(in, timers.PDS)
		if !in.has("plmn") {
			p.PLMN = l.Plan.PLMN
		}
		codes.fill(in, "code", &p.Code, func(n int) uint8 { return uint8(n) })
		hosts.fill(in, "address", &p.Address, wiredAddresses)
		l.Plan.PDSs = append(l.Plan.PDSs, *p)
	}
}

func (l *loader) buildT1(pds *instance) plan.T1 {
	if len(pds.inner) == 0 {
		return *blank(t1Table).spec.(*plan.T1)
	}
	in := pds.inner[0]
	if len(pds.inner) > 1 {
		l.errorf(pds.inner[1].at, "A pds has one t1 block, and the first is at %s. Merge the two.", place(in.at))
	}
	t1 := *in.spec.(*plan.T1)
	if t1.Port == s1ap.Port {
		l.errorf(in.where("port"), "Port %d is that of S1. Give T1 another.", s1ap.Port)
	}
	if _, err := t1ap.NewCodec(t1.ProcedureCodes, nil); err != nil {
		l.errorf(in.where("procedure_codes"), "These procedure codes cannot be used: %v.", err)
	}
	if _, err := t1ap.NewCodec(nil, t1.IEIDs); err != nil {
		l.errorf(in.where("ie_ids"), "These IE ids cannot be used: %v.", err)
	}
	return t1
}

func (l *loader) buildLinks() {
	seen := map[[2]string]*instance{}
	for _, in := range l.all("link") {
		link := in.spec.(*linkSpec)
		a, b := link.ends[0].name, link.ends[1].name
		link.Between = [2]string{a, b}
		pair := [2]string{min(a, b), max(a, b)}
		if a == b {
			l.errorf(in.where("between"), "%s joins %s to itself. Name two different nodes.", in.name, a)
		} else if problem := mixesMesh(link.ends[0], link.ends[1]); problem != "" {
			l.errorf(in.where("between"), "%s", problem)
		} else if old := seen[pair]; old != nil {
			l.errorf(in.where("between"), "%s and %s (%s) both join %s and %s. Remove one.", in.name, old.name, place(old.at), a, b)
		}
		seen[pair] = in
		l.Plan.Radio.Links = append(l.Plan.Radio.Links, link.Link)
	}
}
