package orchestrator

import (
	"path/filepath"
	"slices"
	"testing"

	"trunklab/internal/capture/tshark"
)

func runBulk(t *testing.T, vars map[string]string, opts Options) {
	t.Helper()
	labs, err := Load([]string{"testdata/bulk.hcl"}, vars)
	if err != nil {
		t.Fatal(err)
	}
	results, err := Test(t.Context(), labs, opts)
	if err != nil || len(results) == 0 {
		t.Fatal(err)
	}
	for _, r := range results {
		if !r.Passed || len(r.Notes) > 0 {
			t.Errorf("with %v: %+v", vars, r)
		}
	}
}

func TestBulkTrafficFillsTheCell(t *testing.T) {
	runBulk(t, nil, Options{})
	runBulk(t, map[string]string{"tdd_config": "2", "bandwidth_mhz": "10"}, Options{Scenario: "both_ways"})
}

func TestTsharkReadsIPv6(t *testing.T) {
	out := t.TempDir()
	runBulk(t, nil, Options{Scenario: "ipv6", Out: out})
	c := tshark.Open(t, filepath.Join(out, "bulk", "ipv6", "capture.pcapng"), "-o", "udp.check_checksum:TRUE")
	if problems := c.Problems(); len(problems) > 0 {
		t.Errorf("tshark complains: %q", problems)
	}
	want := func(filter string, fields []string, row ...string) {
		t.Helper()
		if rows := c.Fields(filter, fields...); !slices.ContainsFunc(rows, func(r []string) bool { return slices.Equal(r, row) }) {
			t.Errorf("%s: tshark reads %q, want %q", filter, rows, row)
		}
	}
	want("s1ap", []string{"nas_eps.esm.pdn_ipv4", "nas_eps.esm.pdn_ipv6_if_id"}, "10.45.0.2", "0000000000000001")
	want("gtp && icmpv6.type == 134", []string{"icmpv6.checksum.status", "icmpv6.opt.prefix", "icmpv6.opt.prefix.flag.a", "icmpv6.opt.mtu"},
		"1", "fd74:6c61:a2d:2::", "1", "1440")
	want("gtp && udp.dstport == 9", []string{"ipv6.src", "ipv6.dst"}, "fd74:6c61:a2d:3::1", "fd74:6c61:a2d:1::1")
}
