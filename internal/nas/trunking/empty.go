package trunking

// Messages returns an empty message of each kind.
func Messages() (all []Message) {
	for _, k := range kinds {
		if k.empty != nil {
			all = append(all, k.empty())
		}
	}
	return all
}
