package lang

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"trunklab/internal/lte"
	"trunklab/internal/plan"
	"trunklab/internal/timers"
)

// pciCount is the number of physical cell identities (TS 36.211, 6.11).
const pciCount = 504

func (l *loader) buildENBs(hosts *pool[netip.Addr]) {
	all, cores := l.all("enb"), l.all("pds")
	ids := newPool[uint32](l.problems, "id")
	cells := 0
	for _, in := range all {
		e := in.spec.(*enbSpec)
		ids.claim(in, "id", e.ID)
		if len(in.inner) == 0 {
			cell := blank(cellTable)
			cell.name, cell.at = "a", in.at
			in.inner = []*instance{cell}
		}
		if cells += len(in.inner); cells > maxCells {
			l.errorf(in.at, "This is too many: a lab has at most %d cells.", maxCells)
			return
		}
	}
	for _, in := range all {
		e := in.spec.(*enbSpec)
		switch {
		case e.pds != nil:
		case len(cores) == 1:
			e.pds = cores[0]
		case len(cores) == 0:
			l.errorf(in.at, `An enb needs a core, and the lab has none. Add: pds "core" {}`)
			continue
		default:
			l.errorf(in.at, "The lab has %d cores, so this enb must name its own, such as: pds = %s", len(cores), cores[0].name)
			continue
		}
		core := e.pds.spec.(*plan.PDS)
		e.Name, e.Core, e.T1 = in.name, core.Address, core.T1
		e.Integrity, e.Cipher = core.Integrity, core.Cipher
		e.Timers = l.timersOf(in, timers.ENB)
		if !in.has("plmn") {
			e.PLMN = core.PLMN
		}
		ids.fill(in, "id", &e.ID, func(n int) uint32 { return uint32(n) })
		hosts.fill(in, "address", &e.Address, wiredAddresses)
		if e.failSoft {
			local := *core
			local.Address, local.Multicast, local.TUN = e.Address, false, false
			e.FailSoft = &local
		}
		e.antenna.Sectors = l.sectorsOf(in)
		if l.tuneSectors(in) {
			l.nameCells(in, e.ID)
		}
	}
	if len(l.diags) > 0 {
		return
	}
	sites := siteCells(all)
	l.planPCIs(sites)
	l.planNeighbours(sites)
	for _, in := range all {
		e := in.spec.(*enbSpec)
		for _, c := range in.inner {
			cellOf(c).GroupSPS = cellOf(c).scheduling == "semi_persistent"
			e.Cells = append(e.Cells, cellOf(c).Cell)
		}
		l.Plan.ENBs = append(l.Plan.ENBs, e.ENB)
		l.addAntenna(in, e.antenna)
	}
}

func cellOf(in *instance) *cellSpec { return in.spec.(*cellSpec) }

func (l *loader) nameCells(enb *instance, enbID uint32) {
	ids := newPool[uint8](l.problems, "id")
	for i, in := range enb.inner {
		in.name = strings.TrimPrefix(enb.name, "enb.") + "." + in.name
		if j := slices.IndexFunc(enb.inner[:i], func(other *instance) bool { return other.name == in.name }); j >= 0 {
			l.errorf(in.at, "The cell %s is already declared at %s. Rename one of them.", in.name, place(enb.inner[j].at))
		}
		ids.claim(in, "id", cellOf(in).localID)
	}
	for _, in := range enb.inner {
		c := cellOf(in)
		ids.fill(in, "id", &c.localID, func(n int) uint8 { return uint8(n) })
		c.Name, c.ID = in.name, enbID<<8|uint32(c.localID)
	}
}

func (l *loader) planPCIs(cells []sited) {
	var fixed, open []sited
	var uses [pciCount]int
	pools := map[lte.Carrier]*pool[int]{}
	for _, c := range cells {
		if !c.in.has("pci") {
			open = append(open, c)
			continue
		}
		if pools[c.Carrier] == nil {
			pools[c.Carrier] = newPool[int](l.problems, fmt.Sprintf("PCI on EARFCN %d", c.Carrier.EARFCN))
		}
		pools[c.Carrier].claim(c.in, "pci", c.PCI)
		fixed = append(fixed, c)
		uses[c.PCI]++
	}
	for _, c := range open {
		c.PCI = bestPCI(c, fixed, &uses)
		fixed = append(fixed, c)
		uses[c.PCI]++
	}
}

// bestPCI takes, of the least used PCIs, one whose class modulo 3 is weakest
// around the cell. Cells of one class send their reference signals on the same
// subcarriers (TS 36.211, 6.10.1.2).
func bestPCI(c sited, others []sited, uses *[pciCount]int) int {
	var crowding [3]float64
	for _, other := range others {
		crowding[other.PCI%3] += c.crowds(other)
	}
	best := 1
	for i := range pciCount {
		pci := (i + 1) % pciCount
		if uses[pci] < uses[best] || uses[pci] == uses[best] && crowding[pci%3] < crowding[best%3] {
			best = pci
		}
	}
	return best
}
