package lang

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"trunklab/internal/nas/trunking"
	"trunklab/internal/node"
	"trunklab/internal/plan"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

const (
	maxClipSize = 16 << 20
	// maxVideoRate, in kbit/s, is about what a cell carries.
	maxVideoRate = 50_000
)

// files are the media files of a step.
type files struct {
	audioFile, videoFile string
	node.Clip
}

func (f *files) media() *files { return f }

// mediaStep is a step that embeds files.
type mediaStep interface{ media() *files }

func audioRows[T any]() []attribute {
	return []attribute{field("audio_file", text(), automatic, func(s *T) *string { return &any(s).(mediaStep).media().audioFile })}
}

func videoRows[T any]() []attribute {
	return []attribute{
		field("video_file", text(), automatic, func(s *T) *string { return &any(s).(mediaStep).media().videoFile }),
		field("frame_rate", integer(1, 120), "15", func(s *T) *int { return &any(s).(mediaStep).media().FrameRate }),
	}
}

// loadMedia reads a step's files, from the folder of the file that names them.
func (s *scope) loadMedia(in *instance, f *files) {
	for _, each := range []struct {
		attribute, path string
		take            func(string) error
	}{{"audio_file", f.audioFile, f.takeAudio}, {"video_file", f.videoFile, f.takeVideo}} {
		if !in.has(each.attribute) {
			continue
		}
		at := in.where(each.attribute)
		path, contents, err := s.readFile(at, each.path, maxClipSize)
		if err == nil {
			err = each.take(contents)
		}
		if err != nil {
			s.errorf(at, "%s cannot be sent: %v.", path, err)
		}
	}
}

func (f *files) takeAudio(contents string) error {
	f.Audio = contents
	return voice.CheckFile(contents)
}

func (f *files) takeVideo(contents string) error {
	pictures, err := video.Pictures([]byte(contents))
	if err != nil {
		return err
	}
	rate := video.Rate(pictures, f.FrameRate)
	if rate > maxVideoRate {
		return fmt.Errorf("it needs %d kbit/s, and the most is %d; encode it at a lower rate", rate, maxVideoRate)
	}
	f.Video, f.VideoRate = contents, uint16(rate)
	return nil
}

// addressed is a step from a terminal to a block, or to a number as it is dialled.
type addressed struct {
	timed
	from, to *instance
	number   string
}

func (a *addressed) parties() *addressed { return a }

func partiesOf[T any](s *T) *addressed { return any(s).(interface{ parties() *addressed }).parties() }

func fromRow[T any](name string, roots ...string) attribute {
	return field(name, reference(roots...), required, func(s *T) **instance { return &partiesOf(s).from })
}

func toRow[T any](name, initial string, roots ...string) attribute {
	return field(name, reference(roots...), initial, func(s *T) **instance { return &partiesOf(s).to })
}

// dialRows let a terminal name the other end in either way.
func dialRows[T any](roots ...string) []attribute {
	return []attribute{
		fromRow[T]("from", "ue", "dispatcher"), toRow[T]("to", automatic, roots...),
		field("number", digits[string](1, 15), automatic, func(s *T) *string { return &partiesOf(s).number }),
	}
}

// dialled returns the number, or a problem.
func (a *addressed) dialled() (number, problem string) {
	switch {
	case (a.to == nil) == (a.number == ""):
		return "", "This step needs either to or number."
	case a.to == a.from:
		return "", a.from.name + " is at both ends. Change one."
	case a.to != nil:
		return numberOf(a.to), ""
	}
	return a.number, ""
}

// call is every step that makes one call to one number.
type call struct {
	addressed
	files
	service               trunking.Service
	source                *instance
	hold, talk            time.Duration
	emergency, halfDuplex bool
}

func defineCall(name string, service trunking.Service, rows ...[]attribute) *table {
	hold := field("hold", duration(time.Millisecond), required, func(s *call) *time.Duration { return &s.hold })
	t := defineStep[call](name, slices.Concat(slices.Insert(rows, 1, []attribute{hold})...)...)
	t.create = func() any { return &call{service: service} }
	return t
}

var emergencyRow = field("emergency", boolean(), "false", func(s *call) *bool { return &s.emergency })

var callSteps = map[string]*table{
	"call": defineCall("call", trunking.FullDuplex, dialRows[call]("ue", "dispatcher"), []attribute{
		emergencyRow,
		field("half_duplex", boolean(), "false", func(s *call) *bool { return &s.halfDuplex }),
		field("talk", duration(time.Millisecond), automatic, func(s *call) *time.Duration { return &s.talk }),
	}, audioRows[call]()),
	"video_call": defineCall("video_call", trunking.VideoCall, dialRows[call]("ue", "dispatcher"), []attribute{emergencyRow}, audioRows[call](), videoRows[call]()),
	"video_push": defineCall("video_push", trunking.VideoPush,
		[]attribute{fromRow[call]("from", "dispatcher"), toRow[call]("to", required, "ue", "group")}, videoRows[call]()),
	"video_pull": defineCall("video_pull", trunking.VideoPull,
		[]attribute{fromRow[call]("by", "dispatcher"), toRow[call]("ue", required, "ue")}, videoRows[call]()),
	"video_upload": defineCall("video_upload", trunking.VideoUpload,
		[]attribute{fromRow[call]("from", "ue"), toRow[call]("to", required, "dispatcher")}, videoRows[call]()),
	"video_forward": defineCall("video_forward", trunking.VideoForward, []attribute{
		fromRow[call]("by", "dispatcher"), field("source", reference("ue"), required, func(s *call) **instance { return &s.source }),
		toRow[call]("to", required, "ue", "group"),
	}),
	"listen": defineCall("listen", trunking.Listen, []attribute{fromRow[call]("by", "dispatcher"), toRow[call]("to", required, "ue", "group")}),
	"barge_in": defineCall("barge_in", trunking.BargeIn,
		[]attribute{fromRow[call]("by", "dispatcher"), toRow[call]("to", required, "ue", "group")}, audioRows[call]()),
}

func (s *call) actions() (all []plan.Action, problem string) {
	number, problem := s.dialled()
	command := node.Call{To: number, Group: isGroup(s.to), Service: s.service, Emergency: s.emergency, Hold: s.hold, Clip: s.Clip}
	switch {
	case problem != "":
		return nil, problem
	case s.talk > 0 && !s.halfDuplex:
		return nil, "talk is for a half-duplex call. Add half_duplex = true, or remove it."
	case s.halfDuplex:
		command.Service = trunking.HalfDuplex
	case s.service == trunking.BargeIn && command.Group:
		return press(s.from, node.PressKey{Group: s.to.spec.(*plan.Group).ID, Barge: true, Clip: s.Clip}, s.hold), ""
	case s.service == trunking.VideoCall: // the other end sends the sample
		command.Clip.VideoRate = max(s.VideoRate, video.SampleRate)
	case s.service == trunking.VideoPull:
		all, command.Clip = []plan.Action{{Node: s.to.name, Command: node.LoadCamera{Clip: s.Clip}}}, node.Clip{VideoRate: s.VideoRate}
	case s.source != nil:
		command.Source = numberOf(s.source)
	}
	if all = append(all, plan.Action{Node: s.from.name, Command: command}); s.talk > 0 {
		all = append(all, plan.Action{At: s.talk, Node: s.from.name, Command: node.PrivateKey{}})
	}
	return all, ""
}

func press(by *instance, key node.PressKey, hold time.Duration) []plan.Action {
	return []plan.Action{{Node: by.name, Command: key}, {At: hold, Node: by.name, Command: node.ReleaseKey{Group: key.Group}}}
}

var pttStep = defineStep[ptt]("ptt", slices.Concat([]attribute{
	field("ue", reference("ue"), automatic, func(s *ptt) **instance { return &s.ue }),
	field("dispatcher", reference("dispatcher"), automatic, func(s *ptt) **instance { return &s.dispatcher }),
	field("group", reference("group"), required, func(s *ptt) **instance { return &s.group }),
	field("hold", duration(time.Millisecond), required, func(s *ptt) *time.Duration { return &s.hold }),
	field("emergency", boolean(), "false", func(s *ptt) *bool { return &s.key.Emergency }),
	field("broadcast", boolean(), "false", func(s *ptt) *bool { return &s.key.Broadcast }),
	field("video", boolean(), "false", func(s *ptt) *bool { return &s.key.Video }),
}, audioRows[ptt](), videoRows[ptt]())...)

type ptt struct {
	timed
	files
	ue, dispatcher, group *instance
	hold                  time.Duration
	key                   node.PressKey
}

func (s *ptt) actions() ([]plan.Action, string) {
	if (s.ue == nil) == (s.dispatcher == nil) {
		return nil, `This ptt step needs the attribute "ue", or else "dispatcher": a reference to who presses the key.`
	}
	s.key.Group, s.key.Video = s.group.spec.(*plan.Group).ID, s.key.Video || s.videoFile != ""
	if s.Audio != "" || s.Video != "" {
		s.key.Clip = s.Clip
	}
	return press(cmp.Or(s.ue, s.dispatcher), s.key, s.hold), ""
}
