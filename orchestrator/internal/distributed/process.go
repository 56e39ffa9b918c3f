// Package distributed runs a lab as processes that speak over sockets: hosts, each
// with one or more nodes, and the medium, which has the radio and keeps time. It
// does not know what starts them.
//
// They move in lockstep. At each instant the medium wakes the hosts that have
// something due, and goes on once all of them have answered and the wall clock
// has caught up. Wired traffic goes from host to host on real sockets or, in a
// [Cluster], through the medium.
package distributed

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strings"

	"trunklab/internal/plan"
	"trunklab/orchestrator/internal/fault"
	"trunklab/orchestrator/internal/roster"
)

// MediumName is the name of the medium's process, and the origin of its events.
const MediumName = "medium"

// Endpoint is where the medium listens, in the terms of package net.
type Endpoint struct{ Network, Address string }

// Process is one of a lab's processes.
type Process struct {
	// Name is MediumName, the name of its only node, or that of its nodes' block.
	Name  string
	Nodes []roster.Entry
	// Config is the content of the file to give to Serve.
	Config []byte
}

// configHeader starts a configuration. Its number also stands for the protocol.
const configHeader = "trunklab process 1\n"

// config is all that a process knows of the lab.
type config struct {
	Name   string
	Medium Endpoint
	Seed   uint64
	// Nodes is for a host, and the rest for the medium.
	Nodes   []roster.Entry
	Radio   plan.Radio
	Members []membership
	Cells   []fault.Cell

	// In a cluster the wires are Modelled, and a host opens the FrontEnds of its nodes.
	Modelled, Punctual bool
	Relays             []relay
	FrontEnds          []plan.FrontEnd
}

// membership is what the medium knows of a node. Those of one host are in that host's order.
type membership struct {
	Name, Host string
	Powered    bool
	Address    netip.Addr
	Port       port
}

// Split divides a lab into processes, the medium first. The nodes of one block
// share a host unless they need a network of their own.
func Split(lab *plan.Lab, seed uint64, at Endpoint) ([]Process, error) {
	var all []Process
	for _, c := range divide(lab, hostOf) {
		c.Medium, c.Seed = at, seed
		data, err := c.encode()
		if err != nil {
			return nil, err
		}
		all = append(all, Process{c.Name, c.Nodes, data})
	}
	return all, nil
}

func hostOf(e roster.Entry) string {
	if e.Address.IsValid() || e.TUN {
		return e.Name
	}
	block, _, _ := strings.Cut(e.Name, "[")
	return block
}

// divide returns the medium's configuration, and then the hosts'.
func divide(lab *plan.Lab, hostOf func(roster.Entry) string) []*config {
	medium := config{Name: MediumName, Radio: lab.Radio, Cells: fault.CellsOf(lab)}
	configs, byName := []*config{&medium}, map[string]*config{}
	for _, e := range roster.Of(lab) {
		name := hostOf(e)
		if byName[name] == nil {
			byName[name] = &config{Name: name}
			configs = append(configs, byName[name])
		}
		byName[name].Nodes = append(byName[name].Nodes, e)
		medium.Members = append(medium.Members, membership{e.Name, name, e.Powered, e.Address, portOf(lab, e.Name)})
	}
	return configs
}

func (c *config) encode() ([]byte, error) {
	file := bytes.NewBufferString(configHeader)
	if err := gob.NewEncoder(file).Encode(c); err != nil {
		return nil, unsendable(err)
	}
	return file.Bytes(), nil
}

func parseConfig(data []byte) (*config, error) {
	body, ok := bytes.CutPrefix(data, []byte(configHeader))
	if !ok {
		return nil, errors.New("this version of trunklab did not write it")
	}
	var c config
	if err := gob.NewDecoder(bytes.NewReader(body)).Decode(&c); err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return &c, nil
}

// Serve is the process that the file describes. It returns nil when the lab or ctx ends.
func Serve(ctx context.Context, file string) error {
	data, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	c, err := parseConfig(data)
	if err != nil {
		return fmt.Errorf("%s is not the configuration of a process: %w", file, err)
	}
	shedStartUp()
	if c.Name == MediumName {
		return serveMedium(ctx, c)
	}
	return serveHost(ctx, c, realWire)
}
