package event

// FaultSet reports that a step has laid a fault in wait for messages. The runtime
// emits it, for one of the nodes that could send them.
type FaultSet struct {
	// ID counts the lab's faults from 1.
	ID int `json:"id"`
	// Step is the kind of step, such as "drop", and Messages says which it is for.
	Step     string `json:"step"`
	Messages string `json:"messages"`
	// Times is how many it is to hit, or zero for no limit.
	Times int `json:"times,omitempty"`
}

// FaultHit reports that a fault acts on a message of the node.
type FaultHit struct {
	ID   int    `json:"id"`
	Step string `json:"step"`
	// Message is a name such as "t1ap.SetupResponse".
	Message string `json:"message"`
}

// Played reports the end of a play step: at the end of its capture, or at the first difference.
type Played struct {
	Label string `json:"label"`
	// Messages is how many of the capture's were sent or matched.
	Messages   int    `json:"messages"`
	Difference string `json:"difference,omitempty"`
}

func (FaultSet) Kind() string { return "fault_set" }
func (FaultHit) Kind() string { return "fault_hit" }
func (Played) Kind() string   { return "played" }
