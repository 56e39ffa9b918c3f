package event

// Moved reports that a node set off in a straight line. The runtime emits it. The
// node stops at To, unless another Moved comes first; power makes no difference.
type Moved struct {
	// From and To are in metres.
	From [2]float64 `json:"from"`
	To   [2]float64 `json:"to"`
	// Speed is in m/s. With zero, the node is there at once.
	Speed float64 `json:"speed"`
}

// PathChanged reports the new state of the wired or radio path between a node and
// a peer, in both directions. The runtime emits it, for one of the two.
type PathChanged struct {
	Peer string `json:"peer"`
	// State is "cut", "impaired" or "restored".
	State    string  `json:"state"`
	DelayUS  int64   `json:"delay_us,omitempty"`
	JitterUS int64   `json:"jitter_us,omitempty"`
	Loss     float64 `json:"loss,omitempty"`
	RateKbps float64 `json:"rate_kbps,omitempty"`
}

func (Moved) Kind() string       { return "moved" }
func (PathChanged) Kind() string { return "path_changed" }
