package frontend

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"trunklab/internal/sdr"
	"trunklab/orchestrator/internal/recording"
)

// files records what is sent, and plays what is received.
type files struct {
	*link
	// Either may be nil.
	out *recording.Writer
	in  *recording.Recording

	format sdr.Format
	raw    []byte
	read   int64
	ended  bool
}

func openFiles(l *link) (f *files, err error) {
	f = &files{link: l}
	// A mistake in play must not cost the recording that record would replace.
	if l.SigMF.Play != "" && !l.SigMF.Follow {
		err = f.play()
	}
	if l.SigMF.Record != "" && err == nil {
		f.out, err = recording.Create(l.SigMF.Record, recording.Description{
			RateHz: float64(l.RateHz), CentreHz: math.Round(1e6 * l.Carrier.MHz()),
			Text: fmt.Sprintf("TD-LTE as sent through %s; a magnitude of 1 is %v dBm", l.Name, l.TransmitDBm),
		})
	}
	if err != nil {
		return nil, errors.Join(err, f.close())
	}
	return f, nil
}

func (f *files) meet() error {
	if !f.SigMF.Follow {
		return nil
	}
	if err := f.await(func() string {
		if recording.Live(f.SigMF.Play) {
			return ""
		}
		return "no lab is recording " + f.SigMF.Play + " (to play a finished recording, remove follow)"
	}); err != nil {
		return err
	}
	return f.play()
}

func (f *files) play() (err error) {
	path := f.SigMF.Play
	if f.in, err = recording.Open(path); err != nil {
		return err
	}
	if f.in.Datatype == "" { // Raw samples are taken to be what the front end would record.
		f.format = sdr.Float32
	} else if f.format, err = sdr.FormatOf(f.in.Datatype); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if f.in.RateHz != 0 && math.Abs(f.in.RateHz-float64(f.RateHz)) > 1 {
		return fmt.Errorf("%s has a rate of %v MHz, and the front end of %v MHz: set its sample_rate_mhz, or resample the recording",
			path, f.in.RateHz/1e6, float64(f.RateHz)/1e6)
	}
	return nil
}

func (f *files) Write(at int64, src []complex64) error {
	if f.out == nil {
		return nil
	}
	return f.out.Write(at, src)
}

func (f *files) Read(dst []complex64) (err error) {
	// The lab that this one waits for may itself be waiting for this much.
	if f.out != nil {
		if err := f.out.Extend(f.read + int64(len(dst))); err != nil {
			return err
		}
	}
	got := 0
	if f.in != nil && !f.ended {
		f.raw = slices.Grow(f.raw[:0], f.format.Bytes*len(dst))[:f.format.Bytes*len(dst)]
		if got, err = f.fill(); err != nil {
			return err
		}
		got /= f.format.Bytes
		f.format.Decode(dst[:got], f.raw)
		if i := sdr.Absurd(dst[:got]); i >= 0 {
			return fmt.Errorf("sample %d of %s is %v: give the recording SigMF metadata with its true core:datatype", f.read+int64(i), f.SigMF.Play, dst[i])
		}
		if f.ended = got < len(dst); f.ended {
			f.warn("%s has ended after %v, and the radio hears silence from here on", f.SigMF.Play, f.duration(f.read+int64(got)).Round(time.Millisecond))
		}
	}
	clear(dst[got:])
	f.read += int64(len(dst))
	return nil
}

// fill reads into raw, and returns less only at the recording's end.
func (f *files) fill() (got int, err error) {
	const pollPeriod, pollsPerCheck = 100 * time.Microsecond, 20
	growing, start := f.SigMF.Follow, time.Now()
	for polls := 1; ; polls++ {
		n, err := io.ReadFull(f.in, f.raw[got:])
		switch got += n; {
		case err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
			return got, fmt.Errorf("%s: %w", f.SigMF.Play, err)
		case err == nil || !growing:
			return got, nil
		case time.Since(start) > f.Timeout:
			return got, fmt.Errorf("%s has not grown for %v, though its lab is running: check that it follows this one's recording, or raise timeout", f.SigMF.Play, f.Timeout)
		case polls%pollsPerCheck == 0:
			// One more read follows, for what was written just before the end.
			file, _ := f.in.Closer.(*os.File)
			growing = recording.Growing(f.SigMF.Play, file)
		}
		if err := f.sleep(pollPeriod); err != nil {
			return got, err
		}
	}
}

func (f *files) close() (err error) {
	if f.in != nil {
		err = f.in.Close()
	}
	if f.out != nil {
		err = errors.Join(err, f.out.Close())
	}
	return err
}
