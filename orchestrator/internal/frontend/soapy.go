package frontend

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"trunklab/internal/sdr"
)

const (
	helperName     = "trunklab-soapy"
	helperVariable = "TRUNKLAB_SOAPY"
	// grace is the time that the helper has, beyond any timeout of its own, to answer or to end.
	grace = 5 * time.Second
)

// helper returns a command for the program that links the SoapySDR library.
func helper(ctx context.Context, args ...string) (*exec.Cmd, *lastWords, error) {
	path, err := findHelper()
	if err != nil {
		return nil, nil, err
	}
	cmd, words := exec.CommandContext(ctx, path, append([]string{sdr.Protocol}, args...)...), new(lastWords)
	cmd.Stderr, cmd.WaitDelay = words, grace
	return cmd, words, nil
}

func findHelper() (string, error) {
	if named := os.Getenv(helperVariable); named != "" {
		path, err := exec.LookPath(named)
		if err != nil {
			return "", fmt.Errorf("%s does not name %s: %w", helperVariable, helperName, err)
		}
		return path, nil
	}
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), helperName)); err == nil {
			return path, nil
		}
	}
	if path, err := exec.LookPath(helperName); err == nil {
		return path, nil
	}
	return "", fmt.Errorf("SoapySDR is reached through the program %s, which is neither beside trunklab nor in PATH. "+
		"Install a C compiler and SoapySDR's headers (Debian: libsoapysdr-dev), and run 'make install-soapy' in trunklab's source", helperName)
}

// lastWords keeps the end of what a program has printed.
type lastWords struct {
	mu   sync.Mutex
	text []byte
}

func (w *lastWords) Write(p []byte) (int, error) {
	const kept = 2000
	w.mu.Lock()
	defer w.mu.Unlock()
	w.text = append(w.text, p...)
	w.text = w.text[max(len(w.text)-kept, 0):]
	return len(p), nil
}

// explain adds them to an error, since drivers often print the real cause.
func (w *lastWords) explain(err error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if text := strings.TrimSpace(string(w.text)); text != "" {
		return fmt.Errorf("%w\n%s printed:\n%s", err, helperName, text)
	}
	return err
}

// Devices lists the radios that match SoapySDR's arguments.
func Devices(ctx context.Context, filter string) (found sdr.Inventory, err error) {
	cmd, words, err := helper(ctx, "list", filter)
	if err != nil {
		return found, err
	}
	out, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(out, &found)
	}
	if err != nil {
		return found, cmp.Or(ctx.Err(), words.explain(fmt.Errorf("%s could not list the devices: %w", helperName, err)))
	}
	return found, nil
}

// soapy is a device behind the helper.
type soapy struct {
	*link
	cmd    *exec.Cmd
	words  *lastWords
	client *sdr.Client
	// end closes the pipes, at which the helper switches the device off, and waits for that.
	end func() error
	// watchdog kills a helper that a driver has hung.
	watchdog *time.Timer
	release  func() bool
	// muted is set once the user knows that nothing is sent.
	muted bool
}

func openSoapy(l *link) (*soapy, error) {
	settings, err := json.Marshal(l.FrontEnd)
	if err != nil {
		return nil, err
	}
	s := &soapy{link: l}
	if s.cmd, s.words, err = helper(context.WithoutCancel(l.ctx), "stream", string(settings)); err != nil {
		return nil, err
	}
	in, inErr := s.cmd.StdinPipe()
	out, outErr := s.cmd.StdoutPipe()
	if err := cmp.Or(inErr, outErr, s.cmd.Start()); err != nil {
		return nil, err
	}
	kill := func() { _ = s.cmd.Process.Kill() }
	s.client, s.watchdog = sdr.NewClient(out, in), time.AfterFunc(l.Timeout+grace, kill)
	s.watchdog.Stop()
	s.end = sync.OnceValue(func() error {
		defer time.AfterFunc(grace, kill).Stop()
		_, _ = in.Close(), out.Close()
		return s.cmd.Wait()
	})
	s.release = context.AfterFunc(l.ctx, func() { _ = s.end() })
	return s, nil
}

// meet waits until the device is set up. Its clock starts with the first samples.
func (s *soapy) meet() error { return s.Read(nil) }

func (s *soapy) Read(dst []complex64) error {
	err := s.call(func() error { return s.client.Read(dst) })
	s.mu.Lock()
	defer s.mu.Unlock()
	s.counts = s.client.Counts
	return err
}

func (s *soapy) Write(at int64, src []complex64) error {
	if s.Soapy.Transmit {
		return s.call(func() error { return s.client.Write(at, src) })
	}
	if !s.muted {
		s.muted = true
		s.warn("the device only listens, so no cell hears this radio. Where you may transmit on %.1f MHz, set transmit = true", s.Carrier.MHz())
	}
	return nil
}

func (s *soapy) call(do func() error) error {
	s.watchdog.Reset(s.Timeout + grace)
	err := do()
	switch inTime := s.watchdog.Stop(); {
	case err == nil:
		return nil
	case !inTime:
		err = fmt.Errorf("the driver did not answer for %v: reconnect the device, or raise timeout", s.Timeout+grace)
	case errors.Is(err, sdr.ErrBroken):
		err = fmt.Errorf("%s has ended: %w", helperName, cmp.Or(s.end(), err))
	}
	_ = s.end() // Only then has all that it printed arrived.
	return s.words.explain(err)
}

// close has nothing to report: the helper's end has been, or comes of closing its pipes.
func (s *soapy) close() error {
	s.release()
	_ = s.end()
	return nil
}
