package systemtest

import (
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/node"
	"trunklab/internal/t1ap"
)

func TestT1RunsOnAVendorsNumbers(t *testing.T) {
	r := startTwo(t, options{pds: `t1 {;port = 40000;ppid = 77;procedure_codes = { Setup = 17, ENBNeighbouringInfoRequest = 0 }
ie_ids = { GroupID = 200, Global-ENB-ID = 201, T-RABToBeSetupItem = 202 };}`})
	r.talk(s)
	r.quiet(6 * s)
	r.clear("ue.listener", 0)
	r.clean()
	usual, _ := t1ap.NewCodec(nil, nil)
	var seen []node.Packet
	for _, p := range r.packets {
		if p.To.Port() == t1ap.Port || p.PPID == t1ap.PPID {
			t.Fatalf("a packet has the default numbers: %+v", p)
		}
		if p.To.Port() == 40000 && p.PPID == 77 {
			seen = append(seen, p)
		}
	}
	r.equal("packets on T1", len(seen), countT1(r))
	r.equal("the set-up's procedure code", seen[0].Data[1], 17)
	_, err := usual.Decode(r.messages("pds", "t1ap.GroupPaging")[0].Data)
	r.equal("a paging, read by the default numbers", err, "GroupPaging: information element 200 is not supported")
}

func countT1(r *rig) (n int) {
	for _, m := range all[event.Message](r, "") {
		if m.Protocol == "t1ap" {
			n++
		}
	}
	return n
}

// TestLabsSendEveryT1APMessage leaves out the two failures of a configuration update,
// which no topology can provoke. The scripted peers of each end do.
func TestLabsSendEveryT1APMessage(t *testing.T) {
	r := startTwo(t, options{pds: "direct_setup = false", cell: "bandwidth_mhz = 3;band = 59", more: farListener + `
enb "foreign" {;plmn = "460-00";position = [0, 9000];};enb "late" {;position = [0, -900];release = 1;}
ue "roamer" {;position = [600, 0];release = 1;groups = [group.g];}
group "secret" { cipher = "aes" };ue "spy" {;position = [0, -850];groups = [group.secret];}
group "vip" {;count = 20;priority = 1;};ue "chief" {;count = 20;position = [50, 0];groups = [group.vip[count.index]];}`})
	for _, step := range []string{
		"configure node=pds.core name=Renamed", "configure node=enb.west name=Renamed", "ptt ue=ue.spy group=group.secret hold=1s",
		"ptt ue=ue.talker group=group.g hold=18s", "reset at=1s node=enb.west", "send at=2s from=pds.core to=group.g packets=80 interval=50ms",
		"power_off at=2s node=ue.far", "move node=ue.roamer to=400,0 speed=100", "move at=7s node=ue.talker to=600,0 speed=100",
		"move at=13s node=ue.talker to=400,0 speed=100",
	} {
		r.do("%s", step)
	}
	for i := range 20 {
		r.do("ptt at=%dms ue=ue.chief[%d] group=group.vip[%d] hold=2s", 2500+50*i, i, i)
	}
	r.run(19 * s)
	for _, name := range t1ap.MessageNames() {
		if name != "ENBConfigurationUpdateFailure" && name != "PDSConfigurationUpdateFailure" {
			r.some(name, r.sent("", "t1ap."+name))
		}
	}
}
