package containers

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"trunklab/internal/gtpu"
	"trunklab/internal/inet"
	"trunklab/internal/testtool"
)

const outward = `
publish "web" {
  node = ue.a
  port = 8080
}
publish "gtp" {
  node     = pds.core
  port     = 2152
  protocol = "udp"
}
interface "bench" {
  host = "eth1"
}`

// bench makes a namespace that stands for the host, with an eth1 that leads to
// equipment in another.
func bench(t *testing.T) (host, equipment handle) {
	t.Helper()
	n := network{namespaces: map[string]handle{}}
	t.Cleanup(n.close)
	host, err := n.add("host")
	must(t, err)
	equipment, err = n.add("equipment")
	must(t, err)
	peer, err := os.Open(equipment.Path)
	must(t, err)
	defer func() { _ = peer.Close() }()
	must(t, host.do(func() error {
		veth := netlink.NewVeth(netlink.NewLinkAttrs())
		veth.Name, veth.Flags, veth.PeerName, veth.PeerNamespace = "eth1", net.FlagUp, "eth0", netlink.NsFd(peer.Fd())
		_ = os.WriteFile("/proc/sys/net/ipv6/conf/default/disable_ipv6", []byte("1"), 0)
		return netlink.LinkAdd(veth)
	}))
	must(t, equipment.do(func() error {
		link, err := netlink.LinkByName("eth0")
		if err != nil {
			return err
		}
		address, err := netlink.ParseAddr("10.200.0.99/24")
		return errors.Join(err, netlink.AddrAdd(link, address), netlink.LinkSetUp(link))
	}))
	return host, equipment
}

// configuration describes a namespace's interfaces, addresses and routes.
func configuration(t *testing.T, ns handle) (text string) {
	t.Helper()
	must(t, ns.do(func() error {
		links, err1 := netlink.LinkList()
		addresses, err2 := netlink.AddrList(nil, netlink.FAMILY_V4)
		routes, err3 := netlink.RouteList(nil, netlink.FAMILY_ALL)
		for _, l := range links {
			text += fmt.Sprintln(l.Attrs().Name, l.Attrs().Flags&net.FlagUp, l.Attrs().MasterIndex)
		}
		text += fmt.Sprintln(addresses, routes)
		return errors.Join(err1, err2, err3)
	}))
	return text
}

func dialIn(t *testing.T, ns handle, network, address string) (conn net.Conn) {
	t.Helper()
	must(t, ns.do(func() (err error) {
		conn, err = net.DialTimeout(network, address, time.Minute)
		return err
	}))
	t.Cleanup(func() { _ = conn.Close() })
	must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
	return conn
}

func echoGTP(t *testing.T, conn net.Conn) {
	t.Helper()
	_, err := conn.Write([]byte{0x32, 1, 0, 4, 0, 0, 0, 0, 0, 7, 0, 0})
	must(t, err)
	answer := make([]byte, 100)
	n, err := conn.Read(answer)
	must(t, err)
	if m, err := gtpu.Decode(answer[:n]); err != nil || m.Type != gtpu.EchoResponse || m.Sequence != 7 {
		t.Errorf("the answer to a GTP-U echo is %x: %v", answer[:n], err)
	}
}

func TestApplicationsAndTheWorldOutside(t *testing.T) {
	require(t)
	testtool.Require(t, "ping")
	testtool.Require(t, "iperf3")
	t.Parallel()
	p := load(t, site+secondUE+outward)
	host, equipment := bench(t)
	before := configuration(t, host)
	l := newLive(t)
	must(t, host.do(func() error { return l.start(private, p) }))
	l.await("ue.a", "registered", 1)
	l.await("ue.b", "registered", 1)
	core, b := p.PDSs[0], p.PDSs[0].Subscribers[1].Address

	// Each is as long as the MTU allows.
	for _, to := range []netip.Addr{b, inet.IPv6(b), core.Gateway, inet.IPv6(core.Gateway)} {
		l.exec("ue.a", "ping", "-c", "1", "-w", "60", "-M", "do", "-s", fmt.Sprint(gtpu.MTU-8-map[bool]int{true: 20, false: 40}[to.Is4()]), to.String())
	}
	checkTransfer(t, l, b)
	checkPrivileges(t, l)

	if after := configuration(t, host); after != before {
		t.Errorf("the host had\n%sand has\n%s", before, after)
	}
	echoGTP(t, dialIn(t, host, "udp", "127.0.0.1:2152"))
	echoGTP(t, dialIn(t, equipment, "udp", netip.AddrPortFrom(core.Address, gtpu.Port).String()))
	checkStream(t, l.network.namespaces["ue.a"], func() net.Conn { return dialIn(t, host, "tcp", "127.0.0.1:8080") })
	checkStream(t, l.network.namespaces["enb.north"], func() net.Conn {
		return dialIn(t, equipment, "tcp", netip.AddrPortFrom(p.ENBs[0].Address, 8080).String())
	})
	if _, ok := errors.AsType[UsageError](StartIn(l.dir, "ue.c", nil)); !ok {
		t.Error("there is a network of ue.c")
	}
}

func checkTransfer(t *testing.T, l *liveLab, to netip.Addr) {
	server, _ := l.spawn("ue.b", "iperf3", "--server", "--one-off")
	eventually(t, "iperf3 to listen", func() bool {
		v4, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/tcp", server.Process.Pid))
		v6, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/tcp6", server.Process.Pid))
		return strings.Contains(string(v4)+string(v6), ":1451 ")
	})
	// In reverse, the client counts what it has received.
	const size = 1 << 20
	began := l.do()
	out := l.exec("ue.a", "iperf3", "--client", to.String(), "--reverse", "--bytes", fmt.Sprint(size), "--json")
	took := l.do() - began
	var report struct {
		End struct {
			Received struct{ Bytes int } `json:"sum_received"`
		}
	}
	must(t, json.Unmarshal([]byte(out), &report))
	// The uplink has 4 subframes in 10, each with at most 18 336 bits in 25 resource blocks (TS 36.213, table 7.1.7.2.1-1).
	const ceiling = 400 * 18336
	rate := 8 * float64(report.End.Received.Bytes) / took.Seconds()
	t.Logf("%d bytes at %.2f Mbit/s of lab time", report.End.Received.Bytes, rate/1e6)
	if report.End.Received.Bytes < size || rate > ceiling || rate < ceiling/5 {
		t.Errorf("%d bytes arrived in %v of lab time", report.End.Received.Bytes, took)
	}
}

func checkPrivileges(t *testing.T, l *liveLab) {
	raw := 1 << unix.CAP_NET_RAW
	if l.kernelSCTP {
		raw = 0
	}
	const admin = 1 << unix.CAP_NET_ADMIN
	for name, capabilities := range map[string]int{"medium": 0, "enb.north": raw, "pds.core": raw | admin, "ue.a": admin} {
		pid, mask := l.pid(name), fmt.Sprintf("%016x", capabilities)
		for field, want := range map[string]string{"Uid": "65534", "CapEff": mask, "CapBnd": mask, "NoNewPrivs": "1", "Seccomp": "2"} {
			if got := status(t, pid, field); got != want {
				t.Errorf("%s has %s %s, want %s", name, field, got, want)
			}
		}
	}
}

// checkStream has a server on port 8080 take a megabyte, and answer after its end.
func checkStream(t *testing.T, server handle, dial func() net.Conn) {
	t.Helper()
	var listener net.Listener
	must(t, server.do(func() (err error) {
		listener, err = net.Listen("tcp4", ":8080")
		return err
	}))
	defer func() { _ = listener.Close() }()
	go func() {
		if conn, err := listener.Accept(); err == nil {
			n, _ := io.Copy(io.Discard, conn)
			fmt.Fprint(conn, n)
			_ = conn.Close()
		}
	}()
	conn := dial().(*net.TCPConn)
	_, err := conn.Write(make([]byte, 1e6))
	must(t, errors.Join(err, conn.CloseWrite()))
	if answer, err := io.ReadAll(conn); string(answer) != "1000000" {
		t.Errorf("the server counted %q: %v", answer, err)
	}
}
