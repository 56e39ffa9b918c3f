package lang

import (
	"net"
	"path/filepath"
	"slices"
	"strings"

	"trunklab/internal/plan"
)

// chooseTransport takes the one block inside a front_end.
func (l *loader) chooseTransport(in *instance, f *frontEndSpec) {
	if len(in.inner) != 1 {
		l.errorf(in.at, "A front_end has exactly one block: soapy, zeromq or sigmf. This one has %d.", len(in.inner))
		return
	}
	inner := in.inner[0]
	switch spec := inner.spec.(type) {
	case *plan.Soapy:
		if f.Soapy = spec; f.enb != nil && !spec.Transmit {
			l.errorf(inner.where("transmit"), "An enb must transmit, and %.1f MHz is in a licensed band. "+
				"With a licence, or with the device on cables or in a shielded box, set: transmit = true", f.Carrier.MHz())
		}
	case *plan.ZeroMQ:
		if f.ZeroMQ = spec; *spec == (plan.ZeroMQ{}) {
			l.errorf(inner.at, "A zeromq block needs tx, rx or both.")
		}
	case *plan.SigMF:
		f.SigMF = spec
		spec.Record, spec.Play = stem(l.locate(inner, "record", spec.Record)), l.locate(inner, "play", spec.Play)
		switch {
		case spec.Record == "" && spec.Play == "":
			l.errorf(inner.at, "A sigmf block needs record, play or both.")
		case spec.Follow && spec.Play == "":
			l.errorf(inner.where("follow"), "There is nothing to follow. Set play to what the other lab records.")
		case spec.Follow:
			spec.Play = stem(spec.Play)
		}
	}
}

// locate finds a path from the folder of the file that names it.
func (l *loader) locate(in *instance, attribute, written string) string {
	if written == "" {
		return ""
	}
	path := l.locations[in.where(attribute).Filename].beside(written).path
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// stem is the name of a recording without any suffix of SigMF's.
func stem(path string) string {
	if suffix := filepath.Ext(path); slices.Contains([]string{".sigmf", ".sigmf-meta", ".sigmf-data"}, suffix) {
		return strings.TrimSuffix(path, suffix)
	}
	return path
}

// checkLoops refuses a front end that would wait for samples from its own lab. They would
// never come, since the radios of a lab take turns.
func (l *loader) checkLoops() {
	if len(l.diags) > 0 {
		return
	}
	all, senders := l.all("front_end"), map[string]*instance{}
	for _, in := range all {
		out, _ := in.spec.(*frontEndSpec).ends()
		if old := senders[out]; old != nil {
			l.errorf(in.inner[0].at, "%s and %s (%s) send to the same place. Give each its own.", in.name, old.name, place(old.at))
		} else if out != "" {
			senders[out] = in
		}
	}
	for _, in := range all {
		if _, from := in.spec.(*frontEndSpec).ends(); senders[from] != nil {
			l.errorf(in.inner[0].at, "%s would receive what %s sends. Put the two ends in separate labs, or leave both on the virtual channel.", in.name, senders[from].name)
		}
	}
}

// ends returns where samples go and where they come from, each in one spelling, or "".
func (f *frontEndSpec) ends() (out, in string) {
	switch {
	case f.ZeroMQ != nil:
		return canonical(f.ZeroMQ.Tx), canonical(f.ZeroMQ.Rx)
	case f.SigMF != nil:
		return f.SigMF.Record, stem(f.SigMF.Play)
	}
	return "", ""
}

func canonical(e plan.Endpoint) string {
	host, port, _ := net.SplitHostPort(e.Address)
	if e.Network == "tcp" && slices.Contains([]string{"", "0.0.0.0", "localhost", "127.0.0.1"}, host) {
		return "tcp://localhost:" + port
	}
	return e.URL
}
