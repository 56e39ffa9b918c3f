package main

import "testing"

func TestTheHeapIsAnUnbrokenRunOfWritableMappings(t *testing.T) {
	const maps = `1000-2000 rw-p 00000000 00:00 0
4000-5000 rw-p 00000000 00:00 0
5000-7000 rw-p 00000000 00:00 0 [anon: Go: heap]
7000-8000 ---p 00000000 00:00 0
8000-9000 rw-p 00000000 00:00 0
`
	for address, want := range map[uintptr][2]uintptr{
		0x1000: {0x1000, 0x2000}, 0x2000: {}, 0x4800: {0x4000, 0x7000}, 0x6fff: {0x4000, 0x7000}, 0x7000: {}, 0x8000: {0x8000, 0x9000},
	} {
		if start, end := regionAround(maps, address); [2]uintptr{start, end} != want {
			t.Errorf("%x is in %x-%x, want %x", address, start, end, want)
		}
	}
}
