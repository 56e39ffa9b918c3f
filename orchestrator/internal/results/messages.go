package results

import (
	"slices"

	"trunklab/internal/nas"
	"trunklab/internal/nas/trunking"
	"trunklab/internal/rrc"
	"trunklab/internal/s1ap"
	"trunklab/internal/sip"
	"trunklab/internal/son"
	"trunklab/internal/t1ap"
)

type messageName struct{ protocol, name string }

// knownMessages returns a count of zero for every message that the codecs know.
func knownMessages() map[messageName]int {
	counts := map[messageName]int{}
	for protocol, names := range messageNames() {
		for _, name := range names {
			counts[messageName{protocol, name}] = 0
		}
	}
	return counts
}

func messageNames() map[string][]string {
	return map[string][]string{
		"rrc":  rrc.MessageNames(),
		"nas":  slices.Concat(nas.MessageNames(), trunking.MessageNames()),
		"sip":  sip.MessageNames(),
		"s1ap": s1ap.MessageNames(),
		"son":  son.MessageNames(),
		"t1ap": t1ap.MessageNames(),
	}
}
