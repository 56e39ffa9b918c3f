package orchestrator

import (
	"encoding/json"
	"io"

	"trunklab/internal/pcap"
	"trunklab/orchestrator/internal/page"
	"trunklab/orchestrator/internal/view"
)

// ChartCapture writes the sequence chart of a pcap or pcapng file, as a page of
// HTML that needs no other file. It shows S1AP, T1AP, SIP and the signalling of GTP-U.
func ChartCapture(w io.Writer, title string, capture io.Reader) error {
	c, err := pcap.Read(capture, pcap.Options{})
	if err != nil {
		return badInput("%s cannot be read: %v", title, err)
	}
	lanes := c.Lanes()
	all := make([]view.Explained, len(c.Messages))
	for i, m := range c.Messages {
		d, x := c.Describe(m), &all[i]
		x.Message = view.Message{
			ID: uint64(i + 1), TimeUS: m.Time.Microseconds(), From: lanes[m.From], To: lanes[m.To], Protocol: m.Protocol, Name: d.Name, Data: m.Data,
		}
		if x.Clause = view.ClauseOf(m.Protocol, d.Name); d.Err != nil {
			x.Error = d.Err.Error()
		} else if x.Decoded, err = json.Marshal(d.Tree()); err != nil {
			return err
		}
	}
	return page.WriteChart(w, title, all)
}
