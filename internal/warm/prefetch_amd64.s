//go:build !purego

#include "textflag.h"

// func prefetch(runs []uintptr)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVQ  runs_base+0(FP), SI
	MOVQ  runs_len+8(FP), CX
	TESTQ CX, CX
	JZ    done

run:
	MOVQ (SI), AX
	MOVQ AX, DX
	ANDQ $63, DX

line:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	DECQ       DX
	JGE        line
	ADDQ       $8, SI
	DECQ       CX
	JNZ        run

done:
	RET
