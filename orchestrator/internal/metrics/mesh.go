package metrics

import "trunklab/orchestrator/internal/view"

func (s *scrape) mesh(m view.MeshFigures) {
	s.gauge("mesh_nodes_connected", "Nodes of a mesh that are in a network.", float64(m.Connected), "mesh", m.Name)
	s.gauge("mesh_subnets", "Masters of a mesh: one, unless it has split.", float64(m.Subnets), "mesh", m.Name)
	s.gauge("mesh_dynamic_frames", "Dynamic frames held, once for each holder.", float64(m.DynamicFrames), "mesh", m.Name)
	s.counter("mesh_blocks_total", "Transport blocks sent, retransmissions included.", float64(m.Blocks), "mesh", m.Name)
	s.counter("mesh_retransmissions_total", "HARQ retransmissions.", float64(m.Retransmissions), "mesh", m.Name)
	s.counter("mesh_bytes_total", "Bytes in transport blocks.", float64(m.Bytes), "mesh", m.Name)
}
