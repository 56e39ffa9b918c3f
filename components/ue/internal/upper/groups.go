package upper

import (
	"trunklab/internal/warm"
)

// Groups implements sap.Upper.
func (u *Upper) Groups() []uint64 { return u.registration.bcds }

// Note implements warm.Noter, for a group's paging and its speech.
func (u *Upper) Note(s *warm.Set) {
	warm.Span(s, &u.listener, &u.devices)
	warm.Add(s, u.devices)
	if warm.Add(s, &u.registration.bcds); len(u.registration.bcds) > 0 {
		warm.Add(s, &u.registration.bcds[0])
	}
}
