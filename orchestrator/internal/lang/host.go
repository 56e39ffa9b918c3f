package lang

import (
	"maps"
	"math"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/zclconf/go-cty/cty"

	"trunklab/internal/plan"
)

// maxTUNs is the largest count whose UEs each get a TUN device by default.
const maxTUNs = 16

var logsTable = define[plan.Logs]("logs", false, nil,
	field("endpoint", pushURL(), required, func(l *plan.Logs) *string { return &l.Endpoint }),
	field("labels", mapOf(text()), "{}", func(l *plan.Logs) *map[string]string { return &l.Labels }),
)

type publishSpec struct {
	plan.Published
	node *instance
}

var publishTable = define[publishSpec]("publish", true, nil,
	count,
	field("node", reference("ue", "enb", "pds", "mesh_node"), required, func(p *publishSpec) **instance { return &p.node }),
	field("port", integer[uint16](1, math.MaxUint16), required, func(p *publishSpec) *uint16 { return &p.Port }),
	field("protocol", oneOf(cty.String, "tcp", "udp"), `"tcp"`, func(p *publishSpec) *string { return &p.Protocol }),
	field("listen", listenAddress(), `"127.0.0.1"`, func(p *publishSpec) *netip.AddrPort { return &p.Listen }),
)

var interfaceTable = define[plan.Interface]("interface", true, nil,
	field("host", interfaceName(), required, func(i *plan.Interface) *string { return &i.Host }),
)

func pushURL() kind[string] {
	return written(`a URL such as "http://localhost:3100/loki/api/v1/push"`, func(s string) (string, bool) {
		u, err := url.Parse(s)
		return s, err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
	})
}

// listenAddress has port zero if none is written.
func listenAddress() kind[netip.AddrPort] {
	return written(`an IP address with or without a port, such as "127.0.0.1:8080"`, func(s string) (netip.AddrPort, bool) {
		if a, err := netip.ParseAddr(s); err == nil {
			return netip.AddrPortFrom(a, 0), !a.IsMulticast()
		}
		a, err := netip.ParseAddrPort(s)
		return a, err == nil && a.Port() != 0 && !a.Addr().IsMulticast()
	})
}

var (
	// linuxInterface is what the kernel takes as a name, less the unprintable.
	linuxInterface = regexp.MustCompile(`^[!-.0-9;-~]{1,15}$`)
	labelName      = regexp.MustCompile(`^[a-zA-Z_]\w*$`)
)

func interfaceName() kind[string] {
	return written("a string of 1 to 15 characters without spaces, slashes or colons", func(s string) (string, bool) {
		return s, linuxInterface.MatchString(s) && s != "." && s != ".."
	})
}

func (l *loader) buildLogs() {
	if len(l.logs) == 0 {
		return
	}
	in, ok := l.merge(logsTable, l.logs)
	if !ok {
		return
	}
	l.Plan.Logs = in.spec.(*plan.Logs)
	for _, name := range slices.Sorted(maps.Keys(l.Plan.Logs.Labels)) {
		if !labelName.MatchString(name) || strings.HasPrefix(name, "__") {
			l.errorf(in.where("labels"), "%q cannot name a label. Use letters, digits and underscores, starting with a letter.", name)
		}
	}
}

func (l *loader) buildPublished() {
	type port struct {
		protocol string
		number   uint16
	}
	taken := map[port][]*instance{}
	for _, in := range l.all("publish") {
		p := in.spec.(*publishSpec)
		p.Name, p.Node = in.name, p.node.name
		if p.Listen.Port() == 0 {
			p.Listen = netip.AddrPortFrom(p.Listen.Addr(), p.Port)
		}
		key := port{p.Protocol, p.Listen.Port()}
		for _, old := range taken[key] {
			if a, b := p.Listen.Addr(), old.spec.(*publishSpec).Listen.Addr(); a == b || a.IsUnspecified() || b.IsUnspecified() {
				l.errorf(in.where("listen"), "%s and %s (%s) both listen on %s port %d. Give one another listen.", in.name, old.name, place(old.at), key.protocol, key.number)
				return
			}
		}
		taken[key] = append(taken[key], in)
		l.Plan.Published = append(l.Plan.Published, p.Published)
	}
}

func (l *loader) buildInterfaces() {
	owners := map[string]*instance{}
	for _, in := range l.all("interface") {
		i := in.spec.(*plan.Interface)
		if old := owners[i.Host]; old != nil {
			l.errorf(in.where("host"), "%s and %s (%s) both attach %s. Remove one.", in.name, old.name, place(old.at), i.Host)
		}
		i.Name, owners[i.Host] = in.name, in
		l.Plan.Interfaces = append(l.Plan.Interfaces, *i)
	}
}

// chooseTUNs leaves the UEs of a large block without a device, so that they can share containers.
func (l *loader) chooseTUNs() {
	for _, d := range l.decls["ue"] {
		for _, in := range d.instances {
			if !in.has("tun") {
				in.spec.(*ueSpec).TUN = len(d.instances) <= maxTUNs
			}
		}
	}
}
