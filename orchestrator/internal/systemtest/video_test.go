package systemtest

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"trunklab/internal/event"
	"trunklab/internal/s1ap"
	"trunklab/internal/t1ap"
)

// fastClip is a step's attributes for a video that needs about 550 kbit/s.
func fastClip(t *testing.T) string {
	path, err := filepath.Abs("../../../examples/services/scene.h264")
	if err != nil {
		t.Fatal(err)
	}
	return "frame_rate=120 video_file=" + path
}

// videoBearers returns the guaranteed kbit/s of each QCI 2 bearer that the core asked for.
func (r *rig) videoBearers() (rates []int64) {
	for _, m := range r.messages("pds", "s1ap.ERABSetupRequest") {
		request, _ := s1ap.Decode(m.Data)
		for _, item := range request.(*s1ap.ERABSetupRequest).ERABToBeSetupListBearerSUReq {
			if qos := item.ERABlevelQoSParameters; qos.QCI == 2 {
				rates = append(rates, max(qos.GBRQosInformation.ERABGuaranteedBitrateDL, qos.GBRQosInformation.ERABGuaranteedBitrateUL)/1000)
			}
		}
	}
	return rates
}

func TestVideoRateIsNegotiated(t *testing.T) {
	const lab = `pds "core" { negotiation = %q };enb "site" {};dispatcher "desk" {}
ue "fast" {;position = [100, 0];max_video_kbps = 2000;};ue "slow" {;position = [0, 100];max_video_kbps = 256;}`
	for _, by := range []string{"network", "callee"} {
		for step, fallsBack := range map[string]bool{
			"video_call from=ue.fast to=ue.slow": true, "video_call from=ue.slow to=ue.fast": true, "video_call from=ue.fast to=dispatcher.desk": false,
			"video_push from=dispatcher.desk to=ue.slow": true, "video_push from=dispatcher.desk to=ue.fast": false,
		} {
			r := start(t, lab, by)
			r.do("%s hold=700ms %s", step, fastClip(t))
			r.run(s)
			what, warnings := fmt.Sprint(step, " by the ", by), all[event.Warning](r, "")
			r.equal(what+": warned", len(warnings) == 1 && strings.Contains(warnings[0].Text, "agreed on 256"), fallsBack)
			r.some(what+": bearers", len(r.videoBearers()))
			for _, rate := range r.videoBearers() {
				r.equal(what+": a bearer of the default rate", rate == 256, fallsBack)
			}
			_, to, _ := strings.Cut(step, "to=")
			pictures := len(all[event.VideoReceived](r, to))
			r.equal(what+": the whole file", pictures == 30, !fallsBack)
			r.some(what+": pictures", pictures)
		}
		r := start(t, lab, by)
		r.do("video_upload from=ue.fast to=dispatcher.desk hold=1s %s", fastClip(t))
		r.do("video_forward at=300ms by=dispatcher.desk source=ue.fast to=ue.slow hold=1s")
		r.run(s)
		r.equal("a forward", all[event.Refused](r, "dispatcher")[0].Cause, "not_capable")
	}
}

// T1AP has no procedure that modifies a T-RAB, so the core releases it and sets it up again.
func TestVideoTRABFollowsTheTalkersRate(t *testing.T) {
	r := startTwo(t, options{more: `ue "chief" {;position = [0, 100];groups = [group.g];priority = 1;}`})
	r.do("ptt ue=ue.talker group=group.g hold=2s video=true")
	r.run(s)
	r.do("ptt ue=ue.chief group=group.g hold=1s %s", fastClip(t))
	before := len(all[event.VideoReceived](r, "ue.listener"))
	r.run(2 * s)
	codec, _ := t1ap.NewCodec(nil, nil)
	var steps []string
	for _, m := range all[event.Message](r, "pds") {
		if m.Protocol != "t1ap" || m.Peer != r.lab.Plan.ENBs[0].Address.String() {
			continue
		}
		switch m, _ := codec.Decode(m.Data); m := m.(type) {
		case *t1ap.InitialGroupContextSetupRequest:
			steps = append(steps, "context")
		case *t1ap.TRABReleaseCommand:
			steps = append(steps, fmt.Sprint("release ", m.TRABToBeReleasedList[0].TRABID))
		case *t1ap.TRABSetupRequest:
			b := m.TRABToBeSetupList[0]
			steps = append(steps, fmt.Sprint("set up ", b.TRABID, " at ", b.TRABLevelQoSParameters.GBRQosInformation.ERABGuaranteedBitrateDL/1000))
		}
	}
	faster := last(r.videoBearers())
	within(r, "the chief's rate", int(faster), 300, 1000)
	r.equal("T1", steps, []string{"context", "set up 3 at 256", "release 3", fmt.Sprint("set up 3 at ", faster), "release 3"})
	within(r, "the chief's pictures", len(all[event.VideoReceived](r, "ue.listener"))-before, 30, 32)
}
