package block

import (
	"testing"

	"trunklab/internal/lte"
)

func TestAMaskHasExactlyItsBlocks(t *testing.T) {
	for first := range lte.MaxPRBs {
		for count := 0; first+count <= lte.MaxPRBs; count++ {
			k := maskOf(lte.Blocks{First: first, Count: count})
			if k.count() != count || count > 0 && (!k.has(first) || !k.has(first+count-1)) {
				t.Fatalf("%d blocks from %d: %x", count, first, k)
			}
		}
	}
}
