package modem

// KeepTogether is called between subframes for UEs that share a front end. Those without
// a cell take the timing of one that has it. Left to themselves they could lock whole
// frames apart, and what the slower one sent would always be too late.
func KeepTogether(all []*Terminal) {
	var leader *Terminal
	for _, t := range all {
		if t.locked() && (leader == nil || t.origin > leader.origin) {
			leader = t
		}
	}
	for _, t := range all {
		// A search under way cannot be wound back.
		if leader != nil && !t.locked() && (t.origin < leader.origin || t.cells.scanning == nil) {
			t.origin = leader.origin
		}
	}
}

func (t *Terminal) locked() bool { return t.serving != nil && t.serving.rx != nil }
