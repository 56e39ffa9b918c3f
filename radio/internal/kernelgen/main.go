// Command kernelgen writes the AVX2 kernels of the package that go generate runs it in.
// Each kernel has a twin in Go, which says what it computes.
package main

import (
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	kernels, ok := map[string]func(){"coding": coding, "fft": fft, "qam": qam}[os.Getenv("GOPACKAGE")]
	if !ok {
		log.Fatal("kernelgen has no kernels for this package: run it through go generate")
	}
	build.ConstraintExpr("amd64,!purego")
	kernels()
	build.Generate()
}

// rowBytes is the size of a vector.
const rowBytes = 32

func kernel(name, parameters string, body func()) {
	build.TEXT(name+"AVX2", build.NOSPLIT, "func("+parameters+")")
	build.Pragma("noescape")
	body()
	build.VZEROUPPER()
	build.RET()
}

// word, base and length load a parameter, or part of a slice, into a register.
func word(name string) reg.Register   { return build.Load(build.Param(name), build.GP64()) }
func base(name string) reg.Register   { return build.Load(build.Param(name).Base(), build.GP64()) }
func length(name string) reg.Register { return build.Load(build.Param(name).Len(), build.GP64()) }

func at(pointer reg.Register, offset int) operand.Mem {
	return operand.Mem{Base: pointer, Disp: offset}
}

func advance(bytes int, pointers ...reg.Register) {
	for _, p := range pointers {
		build.ADDQ(operand.I32(bytes), p)
	}
}

// repeat runs body for each whole step in count, which it uses up.
func repeat(label string, count reg.Register, step int, body func()) {
	build.JMP(operand.LabelRef(label + "Test"))
	build.Label(label)
	body()
	build.Label(label + "Test")
	build.SUBQ(operand.U8(step), count)
	build.JGE(operand.LabelRef(label))
}

// apply returns a new vector from an instruction. The operands are in the order of
// mathematics, which is the reverse of the assembler's; the last may be in memory.
func apply(instruction func(...operand.Op), operands ...operand.Op) reg.VecVirtual {
	result := build.YMM()
	all := []operand.Op{result}
	for _, o := range operands {
		all = append([]operand.Op{o}, all...)
	}
	instruction(all...)
	return result
}

func load(from operand.Mem) reg.VecVirtual {
	v := build.YMM()
	build.VMOVDQU(from, v)
	return v
}

// words returns a constant vector. A single value fills it.
func words(name string, values ...int) operand.Mem {
	return constant(name, 2, func(i int) operand.Constant { return operand.U16(values[i%len(values)]) })
}

// doubleWords is words with eight elements.
func doubleWords(name string, values ...int) operand.Mem {
	return constant(name, 4, func(i int) operand.Constant { return operand.U32(values[i%len(values)]) })
}

func constant(name string, size int, value func(i int) operand.Constant) operand.Mem {
	m := build.GLOBL(name, build.RODATA|build.NOPTR)
	for i := range rowBytes / size {
		build.DATA(size*i, value(i))
	}
	return m
}
