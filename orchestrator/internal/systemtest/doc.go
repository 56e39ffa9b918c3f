// Package systemtest tests whole labs on the embedded runtime: every node, layer
// and interface together. It has nothing but tests.
package systemtest
