package event

// Baseband is a look at one subframe that a radio received at iq fidelity. Each
// receiver gives a few a second at most.
type Baseband struct {
	CentreMHz float64 `json:"centre_mhz"`
	// RateHz is the sample rate, and so the width of the spectrum.
	RateHz int `json:"rate_hz"`
	// SpectrumDBm has the power in each of a number of equal bins, from the lowest frequency up.
	SpectrumDBm []int `json:"spectrum_dbm"`
	// Channel is "pdsch" or "pusch", and Modulation "qpsk", "16qam" or "64qam". They are
	// empty, like Constellation, if no block has been received since the last look.
	Channel    string `json:"channel,omitempty"`
	Modulation string `json:"modulation,omitempty"`
	// Constellation has I and Q of equalised symbols in hundredths: a magnitude of 100 is the mean power.
	Constellation [][2]int `json:"constellation,omitempty"`
	// SINRdB is that of the block, as the receiver estimates it.
	SINRdB int `json:"sinr_db"`
}

func (Baseband) Kind() string { return "baseband" }
