package event

import "strconv"

// CellName takes the cell's name from those of the lab. One that it lacks was heard through
// a front end, and is named by its identity.
func (e CellSelected) CellName(names map[uint32]string) string {
	if name, ok := names[e.CellID]; ok {
		return name
	}
	return "outside." + strconv.Itoa(int(e.CellID))
}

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
