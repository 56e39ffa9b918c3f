//go:build soapy

// Command trunklab-soapy is trunklab's link to the SoapySDR library. It is a program of
// its own so that trunklab stays static, and outlives a driver that crashes or hangs.
//
// Only trunklab runs it: "VERSION list ARGUMENTS" prints an sdr.Inventory, and "VERSION
// stream SETTINGS" serves the device of a plan.FrontEnd on standard input and output.
package main

// #include <unistd.h>
import "C"

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"trunklab/internal/plan"
	"trunklab/internal/sdr"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 3 || args[1] != "list" && args[1] != "stream" {
		return errors.New("trunklab runs this program by itself: see 'trunklab devices --help'")
	}
	if args[0] != sdr.Protocol {
		return fmt.Errorf("trunklab speaks version %s, and this program version %s: run 'make install-soapy' in trunklab's source", args[0], sdr.Protocol)
	}
	// Drivers print to standard output, which must not reach the samples.
	out := os.NewFile(uintptr(C.dup(1)), "samples")
	C.dup2(2, 1)
	if args[1] == "list" {
		return json.NewEncoder(out).Encode(inventory(args[2]))
	}
	var settings plan.FrontEnd
	if err := json.Unmarshal([]byte(args[2]), &settings); err != nil || settings.Soapy == nil {
		return errors.Join(errors.New("these are not the settings of a device"), err)
	}
	// The end of the input ends this program, after it has switched the transmitter off.
	signal.Ignore(os.Interrupt, syscall.SIGPIPE)
	d, err := open(&settings)
	if err != nil {
		_ = sdr.Serve(os.Stdin, out, failed{err}, new(sdr.Counts))
		return nil
	}
	defer d.close()
	r := newRadio(d, &settings)
	_ = sdr.Serve(os.Stdin, out, r, &r.counts)
	return r.endBurst()
}

// failed is a device that could not be opened.
type failed struct{ err error }

func (f failed) Read([]complex64) error         { return f.err }
func (f failed) Write(int64, []complex64) error { return f.err }
