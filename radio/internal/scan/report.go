package scan

// Cell is what a recording shows of one cell.
type Cell struct {
	PCI int `json:"pci"`
	// Duplex is "tdd" or "fdd".
	Duplex string `json:"duplex"`
	// Ports, PRBs, SFN and MIB are nil unless the PBCH was read. SFN is the frame
	// that MIB, in hex, came in.
	Ports *int    `json:"ports"`
	PRBs  *int    `json:"prbs"`
	SFN   *int    `json:"sfn"`
	MIB   *string `json:"mib"`
	// CFI is the commonest control format indicator.
	CFI int `json:"cfi,omitempty"`
	// TDD and Special are the frame structure that SIB1 announces.
	TDD     *int `json:"tdd_config,omitempty"`
	Special *int `json:"special_subframe,omitempty"`
	// FrameStart is the recording's sample at which the first whole frame begins.
	FrameStart int64 `json:"frame_start"`
	// OffsetHz, RSRPdB and SINRdB are means. RSRPdB is the share of one reference
	// signal's subcarrier in the power of the samples, relative to a magnitude of 1.
	OffsetHz float64 `json:"offset_hz"`
	RSRPdB   float64 `json:"rsrp_dbfs"`
	SINRdB   float64 `json:"sinr_db"`
	// Note says why less was decoded than might be expected.
	Note   string  `json:"note,omitempty"`
	Blocks []Block `json:"blocks"`
}

// Block is a transport block that passed its CRC.
type Block struct {
	SFN      int `json:"sfn"`
	Subframe int `json:"subframe"`
	RNTI     int `json:"rnti"`
	// Kind is "si", "paging", "trunking_paging", "random_access" or "dedicated".
	Kind string `json:"kind"`
	// DCI is the format that announced the block.
	DCI string `json:"dci"`
	CFI int    `json:"cfi"`
	Hex string `json:"hex"`
}
