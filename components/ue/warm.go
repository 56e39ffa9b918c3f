package ue

import "trunklab/internal/warm"

// Note implements warm.Noter, for a group's paging and its speech.
func (h *handset) Note(s *warm.Set) {
	a := h.access
	warm.Add(s, &h.access)
	warm.Span(s, &a.UE, &a.meter.reported)
	warm.Add(s, a.cell)
	h.upper.Note(s)
	if g := a.group; g != nil {
		warm.Span(s, &g.access, &g.lull)
		g.bearers.Note(s)
	}
}
