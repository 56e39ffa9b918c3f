package nas

// Messages returns an empty message of each kind.
func Messages() (all []Message) {
	for _, k := range kinds {
		all = append(all, k.empty())
	}
	return all
}
