package uu

import (
	"reflect"

	"trunklab/internal/rrc"
)

// NeighbourTDRBs returns the TDRBList of NeighbourCellConfigInfo (TS 02.004, 12.5.2):
// nil if a neighbour's TTCHs are the serving cell's, and otherwise all of them, with
// the configuration of those that differ.
func NeighbourTDRBs(neighbour, serving []rrc.TDRBToAdd) (list []rrc.TDRB) {
	if reflect.DeepEqual(neighbour, serving) {
		return nil
	}
	for _, t := range neighbour {
		item := rrc.TDRB{TrunkingEPSBearerIdentity: &t.TrunkingEPSBearerIdentity}
		if e := explicit(&t.TDRBConfig); !reflect.DeepEqual(e, configOf(serving, t.TrunkingEPSBearerIdentity)) {
			item.TDRBIdentity, item.LogicalChannelIdentity = &e.TDRBIdentity, &e.LogicalChannelIdentity
			item.PDCPConfig, item.RLCConfig = &e.PDCPConfig, &e.RLCConfig
		}
		list = append(list, item)
	}
	return list
}

// TDRBsOfNeighbour is the inverse of NeighbourTDRBs.
func TDRBsOfNeighbour(list []rrc.TDRB, serving []rrc.TDRBToAdd) (neighbour []rrc.TDRBToAdd) {
	if list == nil {
		return serving
	}
	for _, item := range list {
		if item.TrunkingEPSBearerIdentity == nil {
			continue
		}
		e := configOf(serving, *item.TrunkingEPSBearerIdentity)
		Replace(&e.TDRBIdentity, item.TDRBIdentity)
		Replace(&e.LogicalChannelIdentity, item.LogicalChannelIdentity)
		Replace(&e.PDCPConfig, item.PDCPConfig)
		Replace(&e.RLCConfig, item.RLCConfig)
		neighbour = append(neighbour, rrc.TDRBToAdd{
			TrunkingEPSBearerIdentity: *item.TrunkingEPSBearerIdentity, TDRBConfig: rrc.TDRBConfig{GroupResourceExplicitConfig: &e},
		})
	}
	return neighbour
}

// configOf returns the configuration of a bearer in a list, or the zero value.
func configOf(list []rrc.TDRBToAdd, bearer int) rrc.TDRBExplicitConfig {
	for i := range list {
		if list[i].TrunkingEPSBearerIdentity == bearer {
			return explicit(&list[i].TDRBConfig)
		}
	}
	return rrc.TDRBExplicitConfig{}
}

func explicit(t *rrc.TDRBConfig) rrc.TDRBExplicitConfig {
	if t.GroupResourceExplicitConfig != nil {
		return *t.GroupResourceExplicitConfig
	}
	return *DefaultTDRB(*t.GroupResourceIndex)
}

// Replace applies an optional field, whose absence means no change.
func Replace[T any](old, given *T) {
	if given != nil {
		*old = *given
	}
}
