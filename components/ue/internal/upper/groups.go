package upper

import "trunklab/internal/ident"

// Groups implements sap.Upper.
func (u *Upper) Groups() []ident.GroupID { return u.registration.groups }
