//go:build soapy

package main

/*
#cgo LDFLAGS: -lSoapySDR
#include <stdlib.h>
#include <SoapySDR/Device.h>
#include <SoapySDR/Modules.h>
*/
import "C"

import (
	"cmp"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"trunklab/internal/sdr"
)

// The library keeps its last error for each thread, so main must stay on one.
func init() { runtime.LockOSThread() }

// check turns the status of a call into an error.
func check(status C.int, what string) error {
	if status != 0 {
		return fmt.Errorf("%s: %s", what, C.GoString(C.SoapySDRDevice_lastError()))
	}
	return nil
}

// text returns a C string that is never freed: there are a few, for the life of the program.
func text(s string) *C.char { return C.CString(s) }

// names returns the list that a call gives, and frees it.
func names(list func(length *C.size_t) **C.char) []string {
	var length C.size_t
	first := list(&length)
	defer C.SoapySDRStrings_clear(&first, length) //nolint:gocritic // It objects to the check that cgo adds.
	all := []string{}
	for _, name := range unsafe.Slice(first, length) {
		all = append(all, C.GoString(name))
	}
	return all
}

func inventory(filter string) sdr.Inventory {
	found := sdr.Inventory{Devices: []sdr.Device{}, Modules: names(func(n *C.size_t) **C.char { return C.SoapySDR_listModules(n) })}
	var length C.size_t
	first := C.SoapySDRDevice_enumerateStrArgs(text(filter), &length)
	defer C.SoapySDRKwargsList_clear(first, length)
	for _, each := range unsafe.Slice(first, length) {
		args, values := map[string]string{}, unsafe.Slice(each.vals, each.size)
		for i, key := range unsafe.Slice(each.keys, each.size) {
			args[C.GoString(key)] = C.GoString(values[i])
		}
		found.Devices = append(found.Devices, describe(args))
	}
	return found
}

// describe selects a device by its serial number, or else by all that its driver says of it.
func describe(args map[string]string) sdr.Device {
	selectors := []string{"driver=" + args["driver"]}
	for _, key := range slices.Sorted(maps.Keys(args)) {
		if key == "serial" || args["serial"] == "" && key != "driver" && key != "label" && !strings.Contains(args[key], ",") {
			selectors = append(selectors, key+"="+args[key])
		}
	}
	return sdr.Device{Driver: args["driver"], Label: cmp.Or(args["label"], args["driver"]), Device: strings.Join(selectors, ",")}
}
