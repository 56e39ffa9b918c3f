package export

import (
	"cmp"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/distributed"
	"trunklab/orchestrator/internal/lang/expr"
)

// longestService leaves room in a label of DNS for the name of the lab or the stack.
const longestService = 32

// Layout says how a lab's services are deployed.
type Layout struct {
	// Port is the host's port for the dashboard. The medium and Grafana take the next two. Zero publishes none.
	Port int
	// Place has the machine for nodes, blocks of nodes, Medium and Dashboard.
	Place map[string]string
	// Devices are given to the services that have a SoapySDR front end.
	Devices    []string
	Monitoring bool
}

// Lab returns the file that runs a lab. The dashboard's service gets the cargo.
func Lab(t Target, lab *plan.Lab, cargo Cargo, layout Layout) ([]byte, error) {
	s, err := newStack(t, lab.Name)
	if err != nil {
		return nil, err
	} else if layout.Port < 0 || layout.Port > 65533 {
		return nil, fmt.Errorf("port %d is not possible: use 1 to 65533, or 0 for none", layout.Port)
	}
	medium, dashboard := s.own(Medium, Medium), s.own(Dashboard, Dashboard)
	medium.port, dashboard.port = MediumPort, DashboardPort
	// The root is read-only, and every engine gives a container this folder.
	dashboard.env["TRUNKLAB_STATE_DIR"] = "/dev/shm"
	dashboard.outside = lab.Logs != nil && !layout.Monitoring
	byNode := s.addNodes(lab)
	for _, v := range s.services {
		if v.token = TokenVariable; v != medium {
			v.env[ClusterVariable] = s.address(Medium, MediumPort)
		}
	}
	byNode[Medium], byNode[Dashboard] = medium, dashboard
	if err := cmp.Or(place(byNode, layout.Place), s.equip(lab, byNode, layout.Devices)); err != nil {
		return nil, err
	}
	published := []*service{dashboard, medium}
	if layout.Monitoring {
		grafana, logs, err := s.addMonitoring()
		if err != nil {
			return nil, err
		}
		published, cargo.Logs = append(published, grafana), logs
	}
	for i, v := range published {
		if layout.Port > 0 {
			v.published = layout.Port + i
		}
	}
	s.notes = append(instructions(s), omissions(lab)...)
	if err := cargo.stow(dashboard.env); err != nil {
		return nil, err
	}
	return s.write()
}

// addNodes adds a service for each host, and returns that of each node.
func (s *stack) addNodes(lab *plan.Lab) map[string]*service {
	hosts := distributed.HostsInCluster(lab)
	names, uses := slices.Compact(slices.Sorted(maps.Values(hosts))), map[string]int{}
	for _, host := range names {
		uses[plain(host, longestService)]++
	}
	byHost, byNode := map[string]*service{}, map[string]*service{}
	for _, host := range names {
		name := plain(host, longestService)
		if uses[name] > 1 {
			name = hashed(host, longestService)
		}
		// A node does one thing at a time, and its heap is small.
		byHost[host] = s.own(name, Node, host)
		byHost[host].env["GOMAXPROCS"], byHost[host].env["GOGC"] = "1", "25"
	}
	for node, host := range hosts {
		byNode[node] = byHost[host]
	}
	return byNode
}

func place(byNode map[string]*service, machines map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(machines)) {
		machine, found := machines[name], false
		if !machineName.MatchString(machine) {
			return fmt.Errorf("%s cannot be placed on %q, which is not the name of a host", name, machine)
		}
		for _, node := range slices.Sorted(maps.Keys(byNode)) {
			if node != name && !strings.HasPrefix(node, name+"[") {
				continue
			}
			v := byNode[node]
			if v.machine != "" && v.machine != machine {
				return fmt.Errorf("the service %s, which has %s, is placed on both %s and %s: choose one", v.name, node, v.machine, machine)
			}
			v.machine, found = machine, true
		}
		if !found {
			return fmt.Errorf("there is no %s to place. %s", name, expr.Suggest(name, slices.Sorted(maps.Keys(byNode))))
		}
	}
	return nil
}

// equip prepares the services that open front ends.
func (s *stack) equip(lab *plan.Lab, byNode map[string]*service, devices []string) error {
	if len(devices) > 0 && s.Engine == Swarm {
		return errSwarmDevice
	}
	if i := slices.IndexFunc(devices, func(d string) bool { return !strings.HasPrefix(path.Clean(d), "/dev/") || strings.Contains(d, ":") }); i >= 0 {
		return fmt.Errorf("%q is not a device: give a path such as /dev/bus/usb", devices[i])
	}
	used := false
	for _, f := range lab.Radio.FrontEnds() {
		if f.SigMF != nil {
			return fmt.Errorf("%s uses files, which the services of a cluster do not share: use zeromq or soapy", f.Name)
		}
		v := byNode[f.Nodes[0]]
		v.outside = true
		delete(v.env, "GOMAXPROCS")
		delete(v.env, "GOGC")
		// The medium has the modems, and a device leaves them little time.
		byNode[Medium].machine = cmp.Or(byNode[Medium].machine, v.machine)
		if f.Soapy != nil && len(devices) > 0 {
			v.devices, v.uid, v.gid, used = devices, 0, 0, true
		}
	}
	if len(devices) > 0 && !used {
		return fmt.Errorf("no front end of lab %s could use %s: add one with a soapy block", lab.Name, devices[0])
	}
	return nil
}

func instructions(s *stack) []string {
	notes := []string{"Written by trunklab export. It holds the lab's files, and so its subscribers' keys."}
	if s.Engine == Kubernetes {
		return append(notes, "It needs a token of at least 16 characters:",
			fmt.Sprintf("  kubectl create secret generic %s --from-literal=%s=\"$%s\"", s.secretName(), secretKey, TokenVariable))
	}
	return append(notes, "Deploy it with a token of at least 16 characters in "+TokenVariable+".")
}

func omissions(lab *plan.Lab) (notes []string) {
	const note = "Left out, as a cluster's wires are modelled: %q."
	for _, p := range lab.Published {
		notes = append(notes, fmt.Sprintf(note, p.Name))
	}
	for _, i := range lab.Interfaces {
		notes = append(notes, fmt.Sprintf(note, i.Name))
	}
	return notes
}
