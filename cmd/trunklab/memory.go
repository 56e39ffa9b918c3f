package main

import (
	"os"
	"runtime/debug"
)

// gcPercent lets the heap grow to three and a half times what is live.
const gcPercent = 250

// spendMemory trades memory for speed, in a command that runs labs as fast as it can.
// Nodes in containers have a memory budget, and do not call it.
func spendMemory() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	askForHugePages()
}
