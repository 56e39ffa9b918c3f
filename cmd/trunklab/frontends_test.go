package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"trunklab/internal/testtool"
)

// apart runs both halves of examples/sdr, each in a process of its own. The cell is narrow
// to keep that cheap. It returns the folder of the recordings.
func apart(t *testing.T, link, networkRuntime string) string {
	t.Helper()
	dir := t.TempDir()
	examples, err := filepath.Abs("../../examples/sdr")
	if err != nil {
		t.Fatal(err)
	}
	done := make(chan struct{})
	for file, runtime := range map[string]string{"network.hcl": networkRuntime, "handsets.hcl": "embedded"} {
		cmd := exec.CommandContext(t.Context(), "trunklab", "test", filepath.Join(examples, file), "--runtime", runtime)
		for _, v := range []string{"link=" + link, "bandwidth_mhz=1.4", "folder=" + dir, "downlink=ipc://down", "uplink=ipc://up", "transmit=true", "timeout=5m"} {
			cmd.Args = append(cmd.Args, "--var", v)
		}
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "TRUNKLAB_STATE_DIR="+filepath.Join(dir, file), "TRUNKLAB_CONTAINERD=private", "GORACE=atexit_sleep_ms=0")
		go func() {
			if out, err := cmd.CombinedOutput(); err != nil {
				t.Errorf("%s: %v\n%s", file, err, out)
			}
			done <- struct{}{}
		}()
	}
	<-done
	<-done
	return dir
}

func TestCallThroughZeroMQ(t *testing.T) { apart(t, "zeromq", "embedded") }

func TestCallThroughZeroMQFromContainers(t *testing.T) {
	testtool.RequireRoot(t)
	testtool.Require(t, "containerd")
	apart(t, "zeromq", "containerd")
}

func TestCallThroughSigMF(t *testing.T) {
	recording := filepath.Join(apart(t, "sigmf", "embedded"), "downlink.sigmf-meta")
	if err := os.Truncate(strings.Replace(recording, "-meta", "-data", 1), 8*1920*200); err != nil {
		t.Fatal(err)
	}
	if out, err := exec.Command("trunklab", "scan", recording).CombinedOutput(); err != nil || !strings.Contains(string(out), "PCI 1, TDD") {
		t.Errorf("scanning the recording: %v\n%s", err, out)
	}
}

func TestCallThroughSoapySDR(t *testing.T) {
	testtool.SoapySDR(t)
	if out, err := exec.Command("trunklab", "devices").CombinedOutput(); err != nil || !strings.Contains(string(out), `device = "driver=trunklab_loopback"`) {
		t.Fatalf("listing the devices: %v\n%s", err, out)
	}
	apart(t, "soapy", "embedded")
}
