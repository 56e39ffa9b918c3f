package sweep

import "slices"

// exhaustive is the most steps of which every subset is tried.
const exhaustive = 6

// Minimise returns a part of the steps that still fails, from which no step can
// be left out. first returns the index of the first candidate that fails, or -1.
//
// It is delta debugging (Zeller and Hildebrandt, 2002), which drops ever smaller
// stretches. That cannot drop two distant steps that only go together, such as a
// cut and its restore, so a short result is searched through as well.
func Minimise(steps []int, first func(candidates [][]int) (int, error)) ([]int, error) {
	for size := len(steps); size > 0 && len(steps) > 0; {
		var candidates [][]int
		for i := 0; i < len(steps); i += size {
			candidates = append(candidates, slices.Concat(steps[:i], steps[min(i+size, len(steps)):]))
		}
		switch i, err := first(candidates); {
		case err != nil:
			return nil, err
		case i >= 0:
			steps = candidates[i]
			size = min(size, len(steps))
		case size == 1:
			size = 0
		default:
			size = (size + 1) / 2
		}
	}
	if len(steps) > exhaustive {
		return steps, nil
	}
	candidates := [][]int{nil}
	for _, step := range steps {
		for _, subset := range candidates {
			candidates = append(candidates, append(slices.Clone(subset), step))
		}
	}
	candidates = slices.DeleteFunc(candidates, func(subset []int) bool { return len(subset) >= len(steps)-1 })
	slices.SortStableFunc(candidates, func(a, b []int) int { return len(a) - len(b) })
	i, err := first(candidates)
	if i >= 0 {
		steps = candidates[i]
	}
	return steps, err
}
