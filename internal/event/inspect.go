package event

// Bearer reports that a UE gained or lost a data radio bearer. All of them end with its connection.
type Bearer struct {
	// ID is the EPS bearer identity.
	ID     int  `json:"id"`
	Active bool `json:"active"`
	// Mode is the RLC mode of an active bearer, "am" or "um".
	Mode string `json:"mode,omitempty"`
}

// Signal reports that the level of a UE's serving cell has changed by 3 dB or more.
type Signal struct {
	RSRPdBm int `json:"rsrp_dbm"`
}

// CellChanged reports that a UE moved to another cell without losing service. CellSelected follows.
type CellChanged struct {
	// How is "handover", "reselection" or "reestablishment".
	How string `json:"how"`
}

// FailSoft reports that an eNB began or ceased to serve its cells without its core.
type FailSoft struct {
	Active bool `json:"active"`
}

func (Bearer) Kind() string      { return "bearer" }
func (Signal) Kind() string      { return "signal" }
func (CellChanged) Kind() string { return "cell_changed" }
func (FailSoft) Kind() string    { return "fail_soft" }
