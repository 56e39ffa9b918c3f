package orchestrator

import (
	"path/filepath"
	"testing"

	"trunklab/internal/capture/tshark"
	"trunklab/internal/testtool"
)

func meshCapture(t *testing.T, cipher string) string {
	t.Helper()
	testtool.Require(t, "tshark")
	out := t.TempDir()
	pass(t, "testdata/mesh.hcl", map[string]string{"cipher": cipher}, Options{Out: out})
	return filepath.Join(out, "mesh", "tour", "capture.pcapng")
}

func TestWiresharkDecodesTheMesh(t *testing.T) {
	t.Parallel()
	path := meshCapture(t, "null")
	expectFrames(t, withDissector(t, path),
		"son.channel=BCH && son.frequency=14300 && son_rrc.message=MasterInformationBlock && son_rrc.totalNodeNum=3",
		"son.channel=BCCH && son.frequency=14350 && son_rrc.message=SystemInformationBlockType2",
		"son_rrc.message=SystemInformationBlockType1 && son_route.address=10.77.0.3",
		"son.channel=RACH && son.send_power=-3 && son.temporary_c_rnti",
		"son.to && son.element=SRB1 && son.control=STATUS",
		"son.control=RESET",
		"son.rnti=65533 && son.element=DRB7",
		"son_rrc.message=SonRRCConnectionRequest",
		"son_rrc.message=SonRRCConnectionConfirm",
		"son_rrc.message=SonRRCConnectionReconfigurationRequest && son_rrc.freqInfo=14350",
	)

	// Without the dissector, Wireshark's own RLC and IP read annex A's bearers.
	stock := tshark.Open(t, path)
	expectFrames(t, stock, "rlc-lte.am.ack-sn", "rlc-lte.um.sn && rlc-lte.um-seqnum-length=10", "rlc-lte.um.sn && rlc-lte.um-seqnum-length=5")
	// Ten packets are sent twice each way: by their source, and by the node between.
	for _, to := range []string{"10.77.0.3", "239.77.0.1"} {
		if got := len(stock.Fields("udp && ip.dst == "+to, "frame.number")); got != 20 {
			t.Errorf("%d packets to %s", got, to)
		}
	}
}

func TestCipheredMeshStopsAtRLC(t *testing.T) {
	t.Parallel()
	table := withDissector(t, meshCapture(t, "zuc")).Table("ip.dst", "son_rrc.message", "son_rrc.secArith", "rlc-lte.um.sn")
	for selector, present := range map[string]bool{
		"son_rrc.secArith=zuc": true, "rlc-lte.um.sn": true, "ip.dst": false, "son_rrc.message=SonRRCConnectionConfirm": false,
	} {
		if got := len(table.Where(selector)); got > 0 != present || len(table.Problems()) > 0 {
			t.Errorf("%d frames have %s; problems: %q", got, selector, table.Problems())
		}
	}
}
