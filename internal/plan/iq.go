package plan

import "trunklab/internal/lte"

// IQ is what the radio needs at iq fidelity.
type IQ struct {
	// Cells are those of the lab. They decide the sample rate, and where UEs search.
	Cells []lte.Cell
	// FrontEnds take radios off the virtual channel.
	FrontEnds []FrontEnd
}
