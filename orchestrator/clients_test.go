package orchestrator

import (
	"bufio"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"trunklab/internal/testtool"
)

// freePorts returns UDP ports of the loopback that were free a moment ago.
func freePorts(t *testing.T, n int) (ports []any) {
	for range n {
		conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = conn.Close() }()
		ports = append(ports, conn.LocalAddr().(*net.UDPAddr).Port)
	}
	return ports
}

func writeText(t *testing.T, path, format string, args ...any) string {
	if err := os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// serveOutside runs the example for outside clients in real time, once its UEs
// have registered, and returns the address of its SIP port.
func serveOutside(t *testing.T) (*served, string) {
	ports := freePorts(t, 3)
	lab := strings.Replace(readFile(t, "../examples/services/outside-client.hcl"), "[5060, 5004, 5006]", fmt.Sprintf("[%d, %d, %d]", ports...), 1)
	s := serve(t, writeText(t, filepath.Join(t.TempDir(), "lab.hcl"), "%s", lab), Options{})
	s.run("2s")
	s.post("clock", `{"paused": false}`)
	return s, fmt.Sprint("127.0.0.1:", ports[0])
}

// await returns once the commentary has had a line with the text.
func (s *served) await(text string) {
	s.t.Helper()
	stream := s.open("stream?parts=log", "")
	limit := time.AfterFunc(30*time.Second, func() { _ = stream.Body.Close() })
	defer limit.Stop()
	defer func() { _ = stream.Body.Close() }()
	lines := bufio.NewScanner(stream.Body)
	for lines.Buffer(nil, 1<<22); lines.Scan(); {
		if strings.Contains(lines.Text(), text) {
			return
		}
	}
	s.t.Fatalf("the lab never said %q: %s", text, s.expect(http.StatusOK, "state?parts=log,signals&limit=60", ""))
}

func TestSippIsADispatcher(t *testing.T) {
	sipp := testtool.Require(t, "sipp")
	s, address := serveOutside(t)
	scenario, _ := filepath.Abs("testdata/sip/dispatcher.xml")
	cmd := exec.CommandContext(t.Context(), sipp, "-sf", scenario, "-m", "1", "-i", "127.0.0.1", "-bind_local", "-mi", "127.0.0.1", "-ci", "127.0.0.1",
		"-p", fmt.Sprint(freePorts(t, 1)...), "-nostdin", "-timeout", "40s", "-timeout_error", address)
	cmd.Dir = t.TempDir()
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("sipp: %v\n%s", err, out)
	}
	s.await("ue.anna got a text from dispatcher.phone")
	s.await("ue.bo is now stunned")
	if records := string(s.expect(http.StatusOK, "calls.csv", "")); !strings.Contains(records, ",full_duplex,dispatcher.phone,tel:80000000001,ue.anna,") {
		t.Errorf("the private call has no record in\n%s", records)
	}
}

// loudness returns the level of each 20 ms of 16-bit samples at 8 kHz.
func loudness(samples []byte) (levels []float64) {
	for ; len(samples) >= 320; samples = samples[320:] {
		sum := 0.0
		for i := 0; i < 320; i += 2 {
			sum += math.Abs(float64(int16(binary.LittleEndian.Uint16(samples[i:]))))
		}
		levels = append(levels, sum/160)
	}
	return levels
}

// likeness is the best correlation of a part of heard with the middle of spoken.
func likeness(spoken, heard []float64) (best float64) {
	spoken = spoken[10 : len(spoken)-10]
	for n := len(spoken); len(heard) >= n; heard = heard[1:] {
		var x, y, xx, yy, xy float64
		for i, a := range spoken {
			b := heard[i]
			x, y, xx, yy, xy = x+a, y+b, xx+a*a, yy+b*b, xy+a*b
		}
		if r := (float64(n)*xy - x*y) / math.Sqrt((float64(n)*xx-x*x)*(float64(n)*yy-y*y)); r > best {
			best = r
		}
	}
	return best
}

func TestBaresipHearsAGroupCall(t *testing.T) {
	baresip := testtool.Require(t, "baresip")
	speech, _ := filepath.Abs("../examples/services/report.amr")
	spoken := loudness(decoded(t, speech, "s16le"))
	s, address := serveOutside(t)
	dir := t.TempDir()
	// The sndfile module saves what the decoder gives. Without a jitter buffer a busy host loses none of it.
	writeText(t, filepath.Join(dir, "config"), "sip_listen 127.0.0.1:0\nnet_interface 127.0.0.1\ndns_server 127.0.0.1:9\njitter_buffer_delay 0-0\n"+
		"audio_player aubridge,out\naudio_source aubridge,in\naudio_alert aubridge,alert\nsnd_path %s\nmodule_path /usr/lib/baresip/modules\n"+
		"module amr.so\nmodule aubridge.so\nmodule sndfile.so\nmodule_tmp account.so\nmodule_app menu.so\n", dir)
	writeText(t, filepath.Join(dir, "accounts"), "<sip:80000000001@%s>;auth_pass=trunklab;audio_codecs=AMR/8000;answermode=auto\n", address)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var log strings.Builder
	cmd := exec.CommandContext(ctx, baresip, "-4", "-f", dir, "-t", "90")
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &log, &log, 5*time.Second
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if _ = cmd.Wait(); t.Failed() {
			t.Log(log.String())
		}
	})
	s.await("pds.core registered dispatcher.phone")
	// The first turn sets the call up, so that baresip has answered by the second.
	s.post("steps", `{"step": "ptt", "attributes": {"ue": "ue.bo", "group": "group.team", "hold": "1s"}}`)
	s.await("the floor of group.team is free")
	s.post("steps", fmt.Sprintf(`{"step": "ptt", "attributes": {"ue": "ue.anna", "group": "group.team", "hold": "2500ms", "audio_file": %q}}`, speech))
	s.await("ue.anna released the key")
	stop()
	s.await("pds.core deregistered dispatcher.phone")
	_ = cmd.Wait() // it has been interrupted
	dumps, _ := filepath.Glob(filepath.Join(dir, "*dec.wav"))
	if len(dumps) != 1 {
		t.Fatalf("baresip saved %q", dumps)
	}
	got := likeness(spoken, loudness(decoded(t, dumps[0], "s16le")))
	if t.Logf("correlation %.3f", got); got < 0.9 {
		t.Error("baresip did not hear what was said")
	}
}

func TestAlarmsAndCellsInTheAPI(t *testing.T) {
	s := serve(t, "../examples/services/alarms.hcl", Options{})
	has := func(path string, want ...string) {
		t.Helper()
		got := string(s.expect(http.StatusOK, path, ""))
		for _, w := range want {
			if !strings.Contains(got, w) {
				t.Errorf("%s lacks %s: %s", path, w, got)
			}
		}
	}
	s.run("2s")
	has("cells", `"name":"site.a","node":"enb.site","state":"in_service","ues":2`)
	s.post("steps", `{"step": "power_off", "attributes": {"node": "enb.site"}}`)
	s.run("100ms")
	has("alarms?node=enb.site", `"active":[{"node":"enb.site","name":"power_off","severity":"critical"`, `"history":[]`)
	has("state?parts=health", `"state":"off"`)
	s.post("steps", `{"step": "power_on", "attributes": {"node": "enb.site"}}`)
	s.run("100ms")
	has("alarms", `"active":[]`, `"ended_us"`)
	s.post("steps", `{"step": "clear_alarms", "attributes": {"node": "enb.site"}}`)
	s.run("10ms")
	has("alarms", `{"active":[],"history":[]}`)
	s.expect(http.StatusNotFound, "alarms?node=enb.none", "")
}
