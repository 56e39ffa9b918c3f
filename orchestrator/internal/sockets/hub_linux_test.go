package sockets

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"sync"
	"testing"
	"time"

	"trunklab/internal/inet"
	"trunklab/internal/node"
	"trunklab/orchestrator/internal/sockets/netns"
)

// patience bounds each wait, generously, for a loaded machine.
const patience = 20 * time.Second

// hub joins network namespaces through TUN devices, so that a test sees, and can
// lose, every packet. Nothing else can be reached from them.
type hub struct {
	t *testing.T

	mu    sync.Mutex
	ports []*os.File
	seen  [][]byte
	lose  func() bool
}

// machine is a namespace, with the Wire of its present life.
type machine struct {
	t       *testing.T
	address netip.Addr
	options Options
	wire    *Wire
	inputs  chan node.Input
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newMachine(t *testing.T) *machine {
	t.Helper()
	path, release, err := netns.New()
	if err == nil {
		t.Cleanup(release)
		_, err = os.Stat("/dev/net/tun")
	}
	if (errors.Is(err, os.ErrPermission) || errors.Is(err, os.ErrNotExist)) && os.Getenv("TRUNKLAB_REQUIRE_TOOLS") == "" {
		t.Skipf("this test needs root and /dev/net/tun: %v", err)
	}
	check(t, err)
	m := &machine{t: t, options: Options{Namespace: path}}
	t.Cleanup(func() {
		if m.wire != nil {
			m.wire.Close()
		}
	})
	return m
}

func portAddress(i int) netip.Addr { return netip.AddrFrom4([4]byte{10, 200, 0, byte(1 + i)}) }

func (h *hub) add() *machine {
	h.t.Helper()
	m := newMachine(h.t)
	h.mu.Lock()
	defer h.mu.Unlock()
	m.address = portAddress(len(h.ports))
	var port *os.File
	check(h.t, netns.Do(m.options.Namespace, func() (err error) {
		port, err = makeTUN("wired", node.Interface{Addresses: []netip.Prefix{netip.PrefixFrom(m.address, 24)}, MTU: 1500})
		return err
	}))
	h.t.Cleanup(func() { _ = port.Close() })
	h.ports = append(h.ports, port)
	go h.repeat(port)
	return m
}

func (h *hub) repeat(from *os.File) {
	buffer := make([]byte, 2000)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		h.mu.Lock()
		if h.lose == nil || !h.lose() {
			h.seen = append(h.seen, bytes.Clone(buffer[:n]))
			_, destination, _ := inet.Addresses(buffer[:n])
			for i, to := range h.ports {
				if destination == portAddress(i) || destination.IsMulticast() && to != from {
					_, _ = to.Write(buffer[:n])
				}
			}
		}
		h.mu.Unlock()
	}
}

func (h *hub) setLoss(lose func() bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.lose = lose
}

func everything() bool { return true }

// take returns the packets since the last call.
func (h *hub) take() [][]byte {
	h.mu.Lock()
	defer h.mu.Unlock()
	seen := h.seen
	h.seen = nil
	return seen
}

func countFrom(packets [][]byte, source netip.Addr) (n int) {
	for _, p := range packets {
		if from, _, _ := inet.Addresses(p); from == source {
			n++
		}
	}
	return n
}

func writeCapture(t *testing.T, packets [][]byte) string {
	const magic, version, rawIP = 0xa1b2c3d4, 4<<16 | 2, 101
	file, _ := binary.Append(nil, binary.LittleEndian, []uint32{magic, version, 0, 0, 1 << 16, rawIP})
	for _, p := range packets {
		file, _ = binary.Append(file, binary.LittleEndian, []uint32{0, 0, uint32(len(p)), uint32(len(p))})
		file = append(file, p...)
	}
	path := filepath.Join(t.TempDir(), "wire.pcap")
	check(t, os.WriteFile(path, file, 0o600))
	return path
}

// boot starts a new life with those outputs.
func (m *machine) boot(outputs ...node.Output) {
	m.t.Helper()
	if m.wire != nil {
		m.wire.Close()
	}
	inputs, options := make(chan node.Input, 4096), m.options
	options.Deliver = func(in node.Input) { inputs <- in }
	m.inputs, m.wire = inputs, New(options)
	m.send(outputs...)
}

func (m *machine) send(outputs ...node.Output) {
	m.t.Helper()
	for _, out := range outputs {
		check(m.t, m.wire.Send(out))
	}
}

func (m *machine) at(port uint16) netip.AddrPort { return netip.AddrPortFrom(m.address, port) }

func (m *machine) next() node.Input {
	m.t.Helper()
	select {
	case in := <-m.inputs:
		return in
	case <-time.After(patience):
		m.t.Fatalf("%v got nothing", m.address)
		return nil
	}
}

func (m *machine) expect(inputs ...node.Input) {
	m.t.Helper()
	for _, want := range inputs {
		if got := m.next(); !reflect.DeepEqual(got, want) {
			m.t.Fatalf("%v got %.200s, want %.200s", m.address, fmt.Sprint(got), fmt.Sprint(want))
		}
	}
}
