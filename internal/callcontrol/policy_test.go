package callcontrol

import (
	"testing"

	"trunklab/internal/plan"
)

func TestPriorityPolicies(t *testing.T) {
	u, g := &User{Priority: 10, OrganisationPriority: 30}, &plan.Group{Priority: 20}
	for _, c := range []struct {
		weights map[string]int
		group   *plan.Group
		want    uint8
	}{
		{map[string]int{"user": 1}, g, 11},
		{map[string]int{"group": 5}, g, 21},
		{map[string]int{"organisation": 1}, g, 31},
		{map[string]int{"service": 1}, g, 41},
		{map[string]int{"user": 2, "service": 1}, g, 21},
		{map[string]int{"group": 1}, nil, 11},
		{map[string]int{"user": 1}, &plan.Group{AllCall: true}, 2},
	} {
		control := &Controller{Policy: plan.Priorities{Weights: c.weights, Services: map[string]int{plan.Video: 40}}}
		if got := control.Priority(u, c.group, plan.Video, false); got != c.want || control.Priority(u, c.group, plan.Video, true) != EmergencyPriority {
			t.Errorf("%v: %d, want %d, and 1 in an emergency", c.weights, got, c.want)
		}
	}
}
