// Package lessons holds the lessons that 'trunklab init --lesson' writes.
package lessons

import "embed"

// Files has a lab, N-NAME.hcl, and its text, N-NAME.md, for each lesson. The labs
// include the answers to their exercises.
//
//go:embed [0-9]-*
var Files embed.FS
