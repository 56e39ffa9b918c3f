package event

// SamplesMissed reports what a node's front end has missed since its last such event.
// The runtime emits it.
type SamplesMissed struct {
	FrontEnd string `json:"front_end"`
	// Late samples reached the device after they were due on the air.
	Late int `json:"late"`
	// Lost samples were received by the device, and dropped before they were read.
	Lost int `json:"lost"`
}

func (SamplesMissed) Kind() string { return "samples_missed" }
