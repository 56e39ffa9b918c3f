package systemtest

import (
	"testing"

	"trunklab/internal/event"
)

func TestMembersTalkOverAForwardedVideo(t *testing.T) {
	r := startTwo(t, options{more: desk + `;ue "scout" { position = [100, 50] }`})
	r.do("video_pull by=dispatcher.desk ue=ue.scout hold=3s")
	r.do("video_forward at=500ms by=dispatcher.desk source=ue.scout to=group.g hold=2s")
	r.do("ptt at=1s ue=ue.talker group=group.g hold=1s")
	r.quiet(8 * s)
	r.clear("ue.listener", 0)
	within(r, "pictures", len(all[event.VideoReceived](r, "ue.listener")), 24, 30)
	r.clean()
}
