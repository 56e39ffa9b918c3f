package nas

import "reflect"

// Messages returns an empty message of each kind.
func Messages() (all []Message) {
	for _, k := range kinds {
		all = append(all, reflect.New(k.of).Interface().(Message))
	}
	return all
}
