//go:build unix

package main

import (
	"fmt"
	"path/filepath"
)

var benchmarks = map[string]func(*bench, table) error{
	"unicast": unicast, "group": group, "city": city, "mesh": mesh, "scaling": scaling, "capture": capture,
}

var order = []string{"unicast", "group", "city", "mesh", "scaling", "capture"}

// labSeconds is the duration of the scenarios of sites.hcl, and of the city's.
const labSeconds = 60

// unicast compares the two simulations alone: each program's start and set-up are taken off.
func unicast(b *bench, t table) error {
	lab := b.given("bench.hcl", b.own("sites.hcl"))
	commands := [][]string{b.command("test", scenario(lab, "unicast")...), b.command("validate", lab)}
	if b.ns3 != "" {
		peer, err := b.peer()
		if err != nil {
			return err
		}
		commands = append(commands, peer...)
	}
	c, err := b.costs(commands...)
	if err != nil {
		return err
	}
	speed := labSeconds / (c[0].seconds - c[1].seconds)
	t.plain("Speed", labSeconds/c[0].seconds, " × real time")
	t.plain("Memory", c[0].megabytes, " MB")
	t.plain("Speed, without set-up", speed, " × real time")
	if b.ns3 == "" {
		t.row("Speed over that of ns-3", "not measured: set NS3", "")
		return nil
	}
	peer := peerSeconds / (c[2].seconds - c[3].seconds)
	t.plain("Speed of ns-3, without set-up", peer, " × real time")
	t.atLeast("Speed over that of ns-3, both without set-up", speed/peer, 300, " ×")
	return nil
}

func group(b *bench, t table) error {
	c, err := b.test(scenario(b.given("bench.hcl", b.own("sites.hcl")), "group", "ues_per_site=300"))
	if err != nil {
		return err
	}
	t.atLeast("Speed", labSeconds/c[0].seconds, 5, " × real time")
	t.atMost("Memory", c[0].megabytes, 500, " MB")
	return nil
}

func city(b *bench, t table) error {
	const talk, brief = 40, 5
	c, err := b.test(scenario("city", "rush-hour"), scenario("city", "rush-hour", fmt.Sprint("talk_seconds=", brief)))
	if err != nil {
		return err
	}
	t.atLeast("Speed, with loading and attaching", labSeconds/c[0].seconds, 1, " × real time")
	t.atLeast("Speed while all calls are up", (talk-brief)/(c[0].seconds-c[1].seconds), 1, " × real time")
	t.atMost("Memory", c[0].megabytes, 2000, " MB")
	return nil
}

func mesh(b *bench, t table) error {
	const busy = 300
	c, err := b.test(scenario(b.own("mesh.hcl"), "busy", fmt.Sprint("busy_seconds=", busy)))
	if err != nil {
		return err
	}
	t.atLeast("Speed, counting only the busy seconds", busy/c[0].seconds, 100, " × real time")
	return nil
}

func scaling(b *bench, t table) error {
	sites := b.own("sites.hcl")
	c, err := b.test(
		scenario(sites, "group", "ues_per_site=30"), scenario(sites, "group", "ues_per_site=300"),
		scenario(sites, "unicast"), scenario(sites, "unicast", fmt.Sprint("seconds=", 10*labSeconds)),
	)
	if err != nil {
		return err
	}
	t.atMost("Time of `group`, 2,100 UEs over 210", c[1].seconds/c[0].seconds, 12, " ×")
	t.atMost("Time of `unicast`, 600 s over 60 s", c[3].seconds/c[2].seconds, 12, " ×")
	// The peak varies by a few percent with the timing of the collector.
	t.atMost("Memory of `unicast`, 600 s over 60 s", c[3].megabytes/c[2].megabytes, 1.1, " ×")
	return nil
}

func capture(b *bench, t table) error {
	// These runs are short, and so noisy.
	often := *b
	often.repeats *= 5
	lab := b.given("first-call.hcl", "starter")
	c, err := often.test([]string{lab}, []string{lab, "--out", filepath.Join(b.work, "out")})
	if err != nil {
		return err
	}
	t.atMost("Time without files", c[0].seconds, 0.3, " s")
	t.atMost("Time with capture, events and reports", c[1].seconds, 0.3, " s")
	t.atMost("The second over the first", c[1].seconds/c[0].seconds, 2, " ×")
	return nil
}
