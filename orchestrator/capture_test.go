package orchestrator

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"trunklab/dashboards/wireshark"
	"trunklab/internal/capture/tshark"
	"trunklab/internal/plan"
	"trunklab/internal/testtool"
)

// captureOf runs testdata/captured.hcl, and returns the path of its capture.
func captureOf(t *testing.T, vars map[string]string) string {
	t.Helper()
	testtool.Require(t, "tshark")
	labs, err := Load([]string{"testdata/captured.hcl"}, vars)
	if err != nil {
		t.Fatal(err)
	}
	out := t.TempDir()
	if results, err := Test(t.Context(), labs, Options{Out: out}); err != nil || !results[0].Passed {
		t.Fatalf("%+v, %v", results, err)
	}
	return filepath.Join(out, "captured", "tour", "capture.pcapng")
}

// expectFrames fails on a malformed frame, and for each selector that matches none.
func expectFrames(t *testing.T, c *tshark.Capture, selectors ...string) {
	t.Helper()
	var fields []string
	for _, s := range selectors {
		fields = append(fields, tshark.FieldsOf(s)...)
	}
	table := c.Table(fields...)
	if problems := table.Problems(); len(problems) > 0 {
		t.Errorf("%d bad frames, such as %q", len(problems), problems[:min(len(problems), 5)])
	}
	for _, s := range selectors {
		if len(table.Where(s)) == 0 {
			t.Errorf("no frame has %s", s)
		}
	}
}

func TestStockWiresharkDecodesALab(t *testing.T) {
	t.Parallel()
	always := []string{
		"mac-lte.rar.rapid",
		"mac-lte.control.bsr.buffer-size",
		"mac-lte.predefined-data && mac-lte.direction=0", // Trunking control elements.
		"rlc-lte.am.ack-sn",
		"rlc-lte.um.sn && rlc-lte.um-seqnum-length=5",
		"pdcp-lte.seq-num && lte-rrc.rrcConnectionSetupComplete_element && nas_eps.nas_msg_emm_type=0x41",
		"lte-rrc.freqBandIndicator=45",
		"lte-rrc.pagingRecordList",
		"s1ap.InitialUEMessage_element && e212.imsi=001010000000001",
		"s1ap.HandoverRequired_element && lte-rrc.HandoverPreparationInformation_element",
		"s1ap.HandoverCommand_element && lte-rrc.targetPhysCellId",
		"gtp.teid && rtp.seq && amr.nb.toc.ft=7",
	}
	plain := []string{
		"rlc-lte && nas_eps.nas_msg_emm_type=0x42",
		"lte-rrc.measResults_element",
		"rlc-lte && lte-rrc.mobilityControlInfo_element",
		"rlc-lte.direction=0 && pdcp-lte.seq-num && amr.nb.toc.ft=7",
		"rlc-lte.channel-id=12 && pdcp-lte.seq-num && amr.nb.toc.ft=7",
	}
	ciphered := func(number string) []string {
		return []string{"nas_eps.emm.toc=" + number, "lte-rrc.cipheringAlgorithm=" + number, "rlc-lte.um-seqnum-length=10 && !rlc-lte.channel-id"}
	}
	for _, c := range []struct {
		variable, value string
		want            []string
	}{
		{"cipher", "null", plain},
		{"cipher", "snow3g", ciphered("1")},
		{"cipher", "aes", ciphered("2")},
		{"cipher", "zuc", ciphered("3")},
		{"release", "1", append([]string{"mac-lte.predefined-data && mac-lte.rnti=65534"}, plain...)},
		{"scheduling", "semi_persistent", plain},
	} {
		t.Run(c.variable+"="+c.value, func(t *testing.T) {
			t.Parallel()
			path := captureOf(t, map[string]string{c.variable: c.value})
			expectFrames(t, tshark.Open(t, path), slices.Concat(always, c.want)...)
		})
	}
}

// A crowd's random accesses collide, and some of its ciphertexts look like plain NAS.
func TestStockWiresharkDecodesACrowd(t *testing.T) {
	t.Parallel()
	expectFrames(t, tshark.Open(t, captureOf(t, map[string]string{"cipher": "aes", "radios": "60"})), "frame.interface_name=S1 contents && nas-eps")
}

func withDissector(t *testing.T, path string, args ...string) *tshark.Capture {
	t.Helper()
	script, err := wireshark.Dissector()
	if err != nil {
		t.Fatal(err)
	}
	return tshark.Open(t, path, args...).Install(script)
}

func TestDissectorNamesTrunkingFields(t *testing.T) {
	t.Parallel()
	const group = "90000000001"
	always := []string{
		"btrunc_rrc.sib32_element && btrunc_rrc.pagingCycle=rf4",
		"btrunc_rrc.isTrunkingUser=1",
		"btrunc_rrc.message=TrunkingPaging && btrunc_rrc.trunkingGroupID=" + group,
		"btrunc_rrc.message=GroupCallConfig && btrunc_nas.message=GroupCallSetupIndication",
		"btrunc_rrc.message=GroupCallRelease && btrunc_nas.cause=idle_timeout",
		"rlc-lte && btrunc_rrc.RRCConnectionReconfiguration_Trunking_IEs_element && btrunc_rrc.trunkingGroupID=" + group,
		"rlc-lte && btrunc_rrc.MeasurementReport_Trunking_IEs_element",
		"s1ap.HandoverRequired_element && btrunc_rrc.trunkingGroupID=" + group,
		"btrunc_s1ap.message=HandoverCommand && btrunc_rrc.tPCCH_Config_element",
		"btrunc_mac.element=TCCH", "btrunc_mac.element=TTCH",
		"btrunc_mac.lcg && btrunc_mac.buffer_size",
		"t1ap.message=GroupPaging && t1ap.GroupID=" + group,
		"t1ap.message=DownlinkNASTransport && btrunc_nas.message=FloorInform",
		"s1ap && btrunc_nas.message=CallRequest && btrunc_nas.group_ID=" + group,
		"rlc-lte && btrunc_nas.message=FloorGrant && btrunc_nas.port=5004",
	}
	t.Run("release 2, in two passes", func(t *testing.T) {
		t.Parallel()
		expectFrames(t, withDissector(t, captureOf(t, map[string]string{"scheduling": "semi_persistent"}), "-2"), append([]string{
			"btrunc_mac.element=G-RNTI R2 && btrunc_mac.join=1",
			"btrunc_rrc.message=NeighbourCellConfigInfo",
			"btrunc_rrc.tgsps_RNTI && btrunc_rrc.riv",
			"t1ap.GroupResources_element && btrunc_rrc.dlEarfcn=46690",
		}, always...)...)
	})
	t.Run("release 1, with other T1AP numbers", func(t *testing.T) {
		t.Parallel()
		c := withDissector(t, captureOf(t, map[string]string{"release": "1", "renumbered": "true"}), "-o", "t1ap.port:40000", "-o", "t1ap.ppid:77",
			"-o", "t1ap.procedure_codes:{ GroupPaging = 40 }", "-o", "t1ap.ie_ids:GroupID=200, NAS-PDU=201")
		expectFrames(t, c, append([]string{
			"btrunc_mac.element=G-RNTI && btrunc_mac.g_rnti",
			"btrunc_rrc.message=Paging && btrunc_rrc.trunkingGroupID=" + group,
			"sctp.port=40000 && t1ap.procedureCode=40",
		}, always...)...)
	})
}

// TestNoExampleHasAMalformedFrame reads up to a minute, or two megabytes, of each scenario.
func TestNoExampleHasAMalformedFrame(t *testing.T) {
	t.Parallel()
	var paths []string
	for _, pattern := range []string{"../topologies/*.hcl", "../examples/*.hcl", "../examples/*/*.hcl"} {
		found, _ := filepath.Glob(pattern)
		paths = append(paths, found...)
	}
	labs, err := Load(slices.DeleteFunc(paths, func(path string) bool { return filepath.Base(path) == "city.hcl" }), nil)
	if err != nil || len(labs) == 0 {
		t.Fatal(len(labs), err)
	}
	village, err := Load([]string{"city"}, map[string]string{"sites": "2", "ues": "10", "calls": "2", "talk_seconds": "1"})
	if err != nil {
		t.Fatal(err)
	}
	for _, lab := range append(labs, village...) {
		if len(lab.plan.Radio.FrontEnds()) > 0 { // It cannot run alone.
			continue
		}
		for _, s := range lab.scenarios {
			if slices.ContainsFunc(s.Actions, func(a plan.Action) bool { return a.Fault != nil && a.Fault.Kind == plan.Corrupt }) {
				continue // It malforms frames on purpose.
			}
			scenario := s.Name
			t.Run(lab.Name()+"/"+scenario, func(t *testing.T) {
				t.Parallel()
				out := t.TempDir()
				path := filepath.Join(out, lab.Name(), scenario, "capture.pcapng")
				c := withDissector(t, path, t1Preferences(lab)...)
				ctx, enough := context.WithCancel(t.Context())
				defer enough()
				_, err := Test(ctx, []*Lab{lab}, Options{Scenario: scenario, Out: out, Progress: func(at, _ time.Duration) {
					if file, err := os.Stat(path); at > time.Minute || err == nil && file.Size() > 2<<20 {
						enough()
					}
				}})
				if err != nil && !errors.Is(err, context.Canceled) {
					t.Fatal(err)
				}
				expectFrames(t, c, "frame.number")
			})
		}
	}
}

func t1Preferences(lab *Lab) (args []string) {
	if len(lab.plan.PDSs) == 0 {
		return nil
	}
	list := func(numbers map[string]int) (text string) {
		for name, n := range numbers {
			text += fmt.Sprintf("%s=%d,", name, n)
		}
		return text
	}
	t1 := lab.plan.PDSs[0].T1
	for name, value := range map[string]any{"port": t1.Port, "ppid": t1.PPID, "procedure_codes": list(t1.ProcedureCodes), "ie_ids": list(t1.IEIDs)} {
		if value != "" {
			args = append(args, "-o", fmt.Sprintf("t1ap.%s:%v", name, value))
		}
	}
	return args
}
