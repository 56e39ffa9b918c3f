// Package export describes a lab, or a sweep, as the services of a container engine.
package export

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"strings"
)

// The engines.
const (
	Compose    = "compose"
	Swarm      = "swarm"
	Kubernetes = "kubernetes"
)

// What the services of trunklab's image are told. The arguments are Command and a role.
const (
	Command = "service"

	Medium    = "medium"
	Node      = "node"
	Dashboard = "dashboard"
	Shard     = "shard"

	TokenVariable   = "TRUNKLAB_TOKEN"
	ClusterVariable = "TRUNKLAB_CLUSTER"
	ShardVariable   = "TRUNKLAB_SHARD"

	DashboardPort = 7460
	MediumPort    = 7461
	// SweepFolder is where a shard finds the sweep's folder.
	SweepFolder = "/sweep"
)

const (
	defaultImage = "trunklab:latest"
	nobody       = 65534
	labLabel     = "trunklab.lab"
	serviceLabel = "trunklab.service"
	// retries is how often a shard that fails is started again.
	retries = 3
)

// Target says where an export is to run.
type Target struct {
	Engine string
	// Image has trunklab as its entrypoint.
	Image string
}

// stack is what the engines' files are written from.
type stack struct {
	Target
	lab      string
	services []*service
	// notes are for the head of the file.
	notes []string
}

type service struct {
	name string
	// image is empty for trunklab's, which needs no privilege and writes no files.
	image            string
	entrypoint, args []string
	env              map[string]string
	// token is the variable that gets the lab's token, if any does.
	token string
	// port is where it listens, and published where the host offers that. Both may be zero.
	port, published int
	// outside is set if it must reach more than the lab.
	outside bool
	// machine is the name of the host that it must run on.
	machine  string
	devices  []string
	uid, gid int
	job      *Job
}

func newStack(t Target, lab string) (*stack, error) {
	if t.Engine != Compose && t.Engine != Swarm && t.Engine != Kubernetes {
		return nil, fmt.Errorf("there is no engine %q: use %s, %s or %s", t.Engine, Compose, Swarm, Kubernetes)
	}
	if t.Image = cmp.Or(t.Image, defaultImage); !imageName.MatchString(t.Image) {
		return nil, fmt.Errorf("%q is not the name of an image, such as %s", t.Image, defaultImage)
	}
	return &stack{Target: t, lab: plain(lab, 20)}, nil
}

// own adds a service of trunklab's image.
func (s *stack) own(name string, args ...string) *service {
	v := &service{name: name, args: append([]string{Command}, args...), env: map[string]string{}, uid: nobody, gid: nobody}
	s.services = append(s.services, v)
	return v
}

// dnsName is the name by which services find one of them. Labs may share a namespace of Kubernetes.
func (s *stack) dnsName(service string) string {
	if s.Engine == Kubernetes {
		return s.lab + "-" + service
	}
	return service
}

func (s *stack) address(service string, port int) string {
	return fmt.Sprintf("%s:%d", s.dnsName(service), port)
}

func (s *stack) labels(more map[string]string) map[string]string {
	all := map[string]string{labLabel: s.lab}
	maps.Copy(all, more)
	return all
}

func (s *stack) write() ([]byte, error) {
	render := s.compose
	if s.Engine == Kubernetes {
		render = s.kubernetes
	}
	body, err := render()
	var head strings.Builder
	for _, note := range s.notes {
		fmt.Fprintf(&head, "# %s\n", note)
	}
	return append([]byte(head.String()), body...), err
}

var (
	imageName   = regexp.MustCompile(`^[a-zA-Z0-9][\w./:@-]*$`)
	machineName = regexp.MustCompile(`^[a-zA-Z0-9]([\w.-]{0,61}[a-zA-Z0-9])?$`)
	notPlain    = regexp.MustCompile(`[^a-z0-9]+`)
	// ordinary names lose nothing but their punctuation.
	ordinary = regexp.MustCompile(`^[a-z][\w.\[\]-]*$`)

	errSwarmDevice = errors.New("a Swarm service cannot be given a device: use Compose or Kubernetes, or a radio on the network")
)

// plain turns "ue.crew[0]" into "ue-crew-0", a label of DNS with at most that many characters.
func plain(name string, most int) string {
	if label := dashed(name); ordinary.MatchString(name) && len(label) <= most {
		return label
	}
	return hashed(name, most)
}

// hashed is plain for a name that would be mistaken for another.
func hashed(name string, most int) string {
	label := dashed(name)
	if label == "" || label[0] < 'a' {
		label = "lab-" + label
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s-%x", strings.TrimRight(label[:min(len(label), most-7)], "-"), sum[:3])
}

func dashed(name string) string {
	return strings.Trim(notPlain.ReplaceAllString(strings.ToLower(name), "-"), "-")
}

// literal keeps Compose and Kubernetes from reading a dollar as the start of a variable.
func literal(texts ...string) (escaped []string) {
	for _, text := range texts {
		escaped = append(escaped, strings.ReplaceAll(text, "$", "$$"))
	}
	return escaped
}
