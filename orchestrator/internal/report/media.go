package report

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"trunklab/internal/event"
	"trunklab/internal/video"
	"trunklab/internal/voice"
)

// CallsFile has the call detail records, and MediaFolder what recording terminals received.
const (
	CallsFile   = "calls.csv"
	MediaFolder = "media"
)

// CallsOf names the file with one organisation's call detail records.
func CallsOf(organisation string) string { return "calls." + organisation + ".csv" }

// ClearCalls removes those files of an earlier run from a scenario's folder.
func ClearCalls(dir string) error {
	var names []string
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if old, _ := filepath.Match(CallsOf("organisation.*"), e.Name()); old {
			names = append(names, e.Name())
		}
	}
	return Prepare(dir, names...)
}

// spill is how much of a stream is gathered before it is written. No file stays open.
const spill = 64 << 10

// Media saves each source that a recording terminal receives as a file of its own.
type Media struct {
	dir     string
	streams map[source]*stream
	counts  map[string]int
	err     error
}

type source struct {
	node string
	ssrc uint32
}

type stream struct {
	path    string
	add     func(file, datagram []byte) []byte
	pending []byte
}

// ClearMedia removes the recordings of an earlier run from a scenario's folder.
func ClearMedia(dir string) error {
	entries, _ := os.ReadDir(filepath.Join(dir, MediaFolder))
	for _, e := range entries {
		name, kind := e.Name(), filepath.Ext(e.Name())
		if (kind == ".amr" || kind == ".h264") && (strings.HasPrefix(name, "ue.") || strings.HasPrefix(name, "dispatcher.")) {
			if err := os.Remove(filepath.Join(dir, MediaFolder, name)); err != nil {
				return writeError(err)
			}
		}
	}
	return nil
}

// NewMedia writes into the MediaFolder of a scenario's folder, which it makes when it needs it.
func NewMedia(dir string) *Media {
	return &Media{dir: filepath.Join(dir, MediaFolder), streams: map[source]*stream{}, counts: map[string]int{}}
}

// Observe takes the next event.
func (m *Media) Observe(r event.Record) {
	const header = 12
	e, ok := r.Event.(event.Recorded)
	if !ok || len(e.RTP) < header {
		return
	}
	from := source{r.Node, binary.BigEndian.Uint32(e.RTP[8:])}
	s := m.streams[from]
	if s == nil {
		kind, add := "amr", new(voice.Recording).Append
		if e.Video {
			kind, add = "h264", new(video.Recording).Append
		}
		m.counts[r.Node+kind]++
		s = &stream{path: filepath.Join(m.dir, fmt.Sprintf("%s.%d.%s", r.Node, m.counts[r.Node+kind], kind)), add: add}
		m.streams[from] = s
	}
	if s.pending = s.add(s.pending, e.RTP); len(s.pending) > spill {
		m.write(s)
	}
}

func (m *Media) write(s *stream) {
	if m.err != nil || len(s.pending) == 0 {
		s.pending = nil
		return
	}
	err := os.MkdirAll(m.dir, 0o777)
	var f *os.File
	if err == nil {
		f, err = os.OpenFile(s.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	}
	if err == nil {
		_, err = f.Write(s.pending)
		err = cmp.Or(err, f.Close())
	}
	if s.pending = s.pending[:0]; err != nil {
		m.err = writeError(err)
	}
}

// Close writes what is left, and returns the first error.
func (m *Media) Close() error {
	for _, s := range m.streams {
		m.write(s)
	}
	return m.err
}
