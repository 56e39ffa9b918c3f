package orchestrator

import (
	"path/filepath"
	"slices"
	"testing"

	"trunklab/internal/capture/tshark"
)

// captureOf runs testdata/captured.hcl, and returns the path of its capture.
func captureOf(t *testing.T, vars map[string]string) string {
	t.Helper()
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
