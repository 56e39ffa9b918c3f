package results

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
	return map[string][]string{"rrc": nil, "nas": nil, "s1ap": nil, "t1ap": nil}
}
