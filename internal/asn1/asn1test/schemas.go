package asn1test

import (
	"trunklab/internal/asn1/ap"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/son"
	"trunklab/internal/t1ap"
)

// Schemas returns every schema of the project, by the name of its package.
func Schemas() map[string]Schema {
	air := []any{new(rrc.VarShortMACInput), new(rrc.HandoverPreparationInformation), new(rrc.HandoverCommand), new(rrc.GroupCallConfigRecords)}
	for _, c := range rrc.Channels() {
		air = append(air, c.NewPDU())
	}
	var mesh []any
	for _, c := range son.Channels() {
		mesh = append(mesh, c.NewPDU())
	}
	t1, _ := t1ap.NewCodec(nil, nil) // Only overrides can be wrong.
	return map[string]Schema{
		"rrc":  {Source: rrc.Schema, Roots: air},
		"son":  {Source: son.Schema, Roots: mesh},
		"s1ap": {Source: s1ap.Schema, Roots: roots(s1ap.Messages()), Codec: s1ap.Codec()},
		"t1ap": {Source: t1ap.Schema, Roots: append(roots(t1ap.Messages()), new(t1ap.GroupResources)), Codec: t1},
	}
}

func roots(messages []ap.Message) (all []any) {
	for _, m := range messages {
		all = append(all, m)
	}
	return all
}
