package lang

import (
	"crypto/sha256"
	"encoding/hex"
	"math"
	"net/netip"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/lte"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/security"
	"trunklab/internal/son"
	"trunklab/internal/timers"
)

func meshBandwidth() kind[float64] { return oneOf(cty.Number, 1.4, 3, 5, 10, 15, 20) }

// meshFrequency is sent in units of 100 kHz, in 16 bits.
func meshFrequency() kind[float64] {
	return primitive("a number from 30 to 6553.5, in steps of 0.1", cty.Number, func(v float64) bool {
		return v >= 30 && v <= 6553.5 && math.Abs(10*v-float64(raster(v))) < 1e-6
	})
}

func raster(mhz float64) int { return int(math.Round(10 * mhz)) }

// meshKey takes a key as it is, or makes one from a passphrase.
func meshKey() kind[[32]byte] {
	return identifier("a string of 64 hex digits, or a passphrase", func(s string) ([32]byte, bool) {
		if b, err := hex.DecodeString(s); err == nil && len(b) == 32 {
			return [32]byte(b), true
		}
		return sha256.Sum256([]byte(s)), s != ""
	})
}

func meshAlgorithm() kind[security.Algorithm] {
	return written(`"null" or "zuc"`, func(s string) (security.Algorithm, bool) {
		a, err := security.ParseAlgorithm(s)
		return a, err == nil && (a == security.Null || a == security.ZUC)
	})
}

func meshPattern() kind[[8]byte] {
	return identifier("a string of 16 hex digits", func(s string) (p [8]byte, ok bool) {
		b, err := hex.DecodeString(s)
		copy(p[:], b)
		return p, err == nil && len(b) == len(p)
	})
}

type meshSpec struct {
	plan.Mesh
	frequency, secondary, bandwidth float64
	search                          []float64
}

var meshTable = define[meshSpec]("mesh", true, nil,
	count,
	field("frequency_mhz", meshFrequency(), "1430", func(m *meshSpec) *float64 { return &m.frequency }),
	field("search_mhz", listOf(meshFrequency()), "[]", func(m *meshSpec) *[]float64 { return &m.search }),
	field("secondary_mhz", meshFrequency(), automatic, func(m *meshSpec) *float64 { return &m.secondary }),
	field("bandwidth_mhz", meshBandwidth(), "10", func(m *meshSpec) *float64 { return &m.bandwidth }),
	field("key", meshKey(), automatic, func(m *meshSpec) *[32]byte { return &m.Key }),
	field("cipher", meshAlgorithm(), `"null"`, func(m *meshSpec) *security.Algorithm { return &m.Cipher }),
	field("integrity", meshAlgorithm(), `"zuc"`, func(m *meshSpec) *security.Algorithm { return &m.Integrity }),
	field("pattern", meshPattern(), `"0123456789abcdef"`, func(m *meshSpec) *[8]byte { return &m.Pattern }),
	field("son_id", integer(0, 7), "0", func(m *meshSpec) *int { return &m.SonID }),
	field("max_nodes", integer(2, son.Frames), "32", func(m *meshSpec) *int { return &m.MaxNodes }),
	field("harq_retransmissions", integer(0, 3), "3", func(m *meshSpec) *int { return &m.Retransmissions }),
)

type meshNodeSpec struct {
	plan.MeshNode
	antenna   plan.Antenna
	mesh      *instance
	key       [32]byte
	frequency float64
}

var meshNodeTable = define[meshNodeSpec]("mesh_node", true, nil, slices.Concat([]attribute{
	count,
	field("mesh", reference("mesh"), automatic, func(n *meshNodeSpec) **instance { return &n.mesh }),
	field("powered", boolean(), "true", func(n *meshNodeSpec) *bool { return &n.Powered }),
	field("key", meshKey(), automatic, func(n *meshNodeSpec) *[32]byte { return &n.key }),
	field("deploy_mhz", meshFrequency(), automatic, func(n *meshNodeSpec) *float64 { return &n.frequency }),
	field("serial", integer[uint32](1, math.MaxUint32), automatic, func(n *meshNodeSpec) *uint32 { return &n.Serial }),
	field("address", unicast(), automatic, func(n *meshNodeSpec) *netip.Addr { return &n.Address }),
	field("tun", boolean(), "true", func(n *meshNodeSpec) *bool { return &n.TUN }),
	field("mimo", boolean(), "false", func(n *meshNodeSpec) *bool { return &n.MIMO }),
	field("carrier_aggregation", boolean(), "false", func(n *meshNodeSpec) *bool { return &n.Aggregation }),
	field("power_dbm", integer(-40, 50), "33", func(n *meshNodeSpec) *int { return &n.PowerDBm }),
	timersRow,
}, antennaRows(func(n *meshNodeSpec) *plan.Antenna { return &n.antenna }, "3", "2", "7"))...)

func (l *loader) buildMeshes(hosts *pool[netip.Addr]) {
	meshes, all, meshNetwork := l.all("mesh"), l.all("mesh_node"), plan.MeshNetwork()
	for _, in := range meshes {
		m := in.spec.(*meshSpec)
		m.Name, m.PRBs, m.Secondary = in.name, lte.PRBs(m.bandwidth), raster(m.secondary)
		for _, f := range append([]float64{m.frequency}, m.search...) {
			if !slices.Contains(m.Frequencies, raster(f)) {
				m.Frequencies = append(m.Frequencies, raster(f))
			}
		}
		if !in.has("key") {
			m.Key = sha256.Sum256([]byte("trunklab " + in.name))
		}
	}
	serials := newPool[uint32](l.problems, "serial")
	for _, in := range all {
		n := in.spec.(*meshNodeSpec)
		serials.claim(in, "serial", n.Serial)
		hosts.claim(in, "address", n.Address)
	}
	hosts.next = 0
	for _, in := range all {
		n := in.spec.(*meshNodeSpec)
		if !l.findMesh(in, meshes) {
			continue
		}
		n.Name, n.Mesh, n.Timers = in.name, n.mesh.spec.(*meshSpec).Mesh, l.timersOf(in, timers.MeshNode)
		if in.has("key") {
			n.Mesh.Key = n.key
		}
		if f := raster(n.frequency); f != 0 {
			n.Mesh.Frequencies = append([]int{f}, slices.DeleteFunc(slices.Clone(n.Mesh.Frequencies), func(other int) bool { return other == f })...)
		}
		serials.fill(in, "serial", &n.Serial, func(n int) uint32 { return uint32(n) })
		if hosts.fill(in, "address", &n.Address, addresses(meshNetwork.Addr().String())); !meshNetwork.Contains(n.Address) {
			l.errorf(in.where("address"), "A mesh node's address lies in %v. Change it, or leave it out to have it allocated.", meshNetwork)
		}
	}
	l.attachToMeshes()
	for _, in := range all {
		n := in.spec.(*meshNodeSpec)
		l.Plan.MeshNodes = append(l.Plan.MeshNodes, n.MeshNode)
		l.addAntenna(in, n.antenna)
	}
}

func (l *loader) findMesh(in *instance, meshes []*instance) bool {
	n := in.spec.(*meshNodeSpec)
	switch {
	case n.mesh != nil:
	case len(meshes) == 1:
		n.mesh = meshes[0]
	case len(meshes) == 0:
		l.errorf(in.at, `A mesh_node needs a mesh, and the lab has none. Add: mesh "rescue" {}`)
	default:
		l.errorf(in.at, "The lab has %d meshes, so this mesh_node must name its own, such as: mesh = %s", len(meshes), meshes[0].name)
	}
	return n.mesh != nil
}

// backhaulSpec plugs a wired node into a mesh node.
type backhaulSpec struct {
	node, port *instance
	wired      bool
}

var backhaulTable = define[backhaulSpec]("backhaul", true, nil,
	count,
	field("node", reference("enb", "pds"), required, func(b *backhaulSpec) **instance { return &b.node }),
	field("mesh_node", reference("mesh_node"), required, func(b *backhaulSpec) **instance { return &b.port }),
	field("wired", boolean(), "true", func(b *backhaulSpec) *bool { return &b.wired }),
)

func (l *loader) attachToMeshes() {
	all, plugged := l.all("backhaul"), map[*instance]*instance{}
	for _, in := range all {
		b := in.spec.(*backhaulSpec)
		if old := plugged[b.node]; old != nil {
			l.errorf(in.where("node"), "%s and %s (%s) both plug %s into a mesh node. Remove one.", in.name, old.name, place(old.at), b.node.name)
		}
		plugged[b.node] = in
	}
	for _, in := range all {
		b := in.spec.(*backhaulSpec)
		port, a := b.port.spec.(*meshNodeSpec), plan.Attachment{Node: b.node.name, Wired: b.wired}
		switch n := b.node.spec.(type) {
		case *plan.PDS:
			if a.Address = n.Address; n.Multicast {
				l.errorf(in.where("node"), "A mesh does not carry multicast T1-U. Set multicast = false on %s.", b.node.name)
			}
		case *enbSpec:
			a.Address = n.Address
			if core := plugged[n.pds]; n.pds != nil && (core == nil || core.spec.(*backhaulSpec).port.spec.(*meshNodeSpec).mesh != port.mesh) {
				l.errorf(in.where("node"), "%s cannot reach its core over this mesh. Add a backhaul block that plugs %s into a node of the same mesh.", b.node.name, n.pds.name)
			}
		}
		port.TUN = true // in containers, the wired port leads through it
		if port.Attached = append(port.Attached, a); len(port.Attached) > plan.MaxAttached {
			l.errorf(in.where("mesh_node"), "A mesh node has %d wired ports. Plug %s into another.", plan.MaxAttached, b.node.name)
		}
	}
}

var retuneStep = defineStep[retune]("retune",
	field("node", reference("mesh_node"), required, func(s *retune) **instance { return &s.node }),
	field("frequency_mhz", meshFrequency(), automatic, func(s *retune) *float64 { return &s.frequency }),
	field("bandwidth_mhz", meshBandwidth(), automatic, func(s *retune) *float64 { return &s.bandwidth }),
	field("secondary_mhz", meshFrequency(), automatic, func(s *retune) *float64 { return &s.secondary }),
)

type retune struct {
	timed
	node                            *instance
	frequency, bandwidth, secondary float64
}

func (s *retune) actions() ([]plan.Action, string) {
	change := node.Retune{Frequency: raster(s.frequency), Secondary: raster(s.secondary), PRBs: lte.PRBs(s.bandwidth)}
	if change == (node.Retune{}) {
		return nil, "This changes nothing. Give it frequency_mhz, bandwidth_mhz or secondary_mhz."
	}
	return []plan.Action{{Node: s.node.name, Command: change}}, ""
}

// mixesMesh returns the problem with a path that has only one end in a mesh.
func mixesMesh(a, b *instance) string {
	if strings.HasPrefix(a.name, "mesh") == strings.HasPrefix(b.name, "mesh") {
		return ""
	}
	return "There is no path between " + a.name + " and " + b.name + ". A mesh node reaches only other mesh nodes."
}
