package orchestrator

import (
	"path/filepath"
	"testing"
)

func TestWiresharkReadsTheServices(t *testing.T) {
	for scenario, want := range map[[2]string][]string{
		{"short-data", "four-codings"}: {
			"s1ap && btrunc_sds.text=On my way && btrunc_sds.calling_party=70000000001", "btrunc_sds.text=已到达现场", "btrunc_sds.text=需要支援 🚒", "btrunc_sds.text=收到",
			"btrunc_sds.PDU_type=SHORT-MSG-ACK && btrunc_sds.cause=0", "btrunc_sds.PDU_type=SHORT-MSG-RECEIPT && btrunc_sds.time_stamp=1970-01-01 00:00:05",
		},
		{"short-data", "status"}:       {"sip.Method=MESSAGE && btrunc_sds.pre_coded_status=32768", "t1ap && btrunc_sds.mode=1", "sip.auth.digest.response"},
		{"ipv6", "group-call"}:         {"gtp.teid && ipv6.dst=ff15::efc0:1 && amr.nb.toc.ft=7", "gtp.teid && ipv6.dst=fd74:6c61:a2d:1::1 && h264.profile_idc=66"},
		{"rights", "handset-identity"}: {"s1ap && gsm_a.imeisv=4901542032375101", "s1ap && nas_eps.emm.cause=6"},
		{"video", "push-to-a-ue"}:      {"sip.Method=INVITE && sdp.mime.type=H264", "gtp.teid && h264.profile_idc=66", "btrunc_nas.message=PrivateCallAccept && btrunc_nas.port=5006"},
	} {
		t.Run(scenario[1], func(t *testing.T) {
			t.Parallel()
			out := t.TempDir()
			c := withDissector(t, filepath.Join(out, scenario[0], scenario[1], "capture.pcapng"))
			pass(t, "../examples/services/"+scenario[0]+".hcl", nil, Options{Out: out, Scenario: scenario[1]})
			expectFrames(t, c, want...)
		})
	}
}
