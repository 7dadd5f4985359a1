//go:build !purego

#include "textflag.h"

// Some processors take a short cut to the root of a round number.
DATA operand<>+0(SB)/8, $1.2345678901234567
GLOBL operand<>(SB), RODATA|NOPTR, $8

// The results are never read, so no instruction waits for another.
#define SUM_AND_PRODUCT(in, out) VADDPD in, in, out; VMULPD in, in, out
#define TWO_ROOTS(in, out) VSQRTPD in, out; VSQRTPD in, out

#define ROUNDS(PAIR, in, out) \
	VBROADCASTSD operand<>(SB), in; \
round: \
	PAIR(in, out); PAIR(in, out); PAIR(in, out); \
	PAIR(in, out); PAIR(in, out); PAIR(in, out); \
	DECQ CX; \
	JG   round; \
	VZEROUPPER

TEXT ·arithmeticAVX2(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), CX
	ROUNDS(SUM_AND_PRODUCT, Y0, Y1)
	RET

TEXT ·arithmeticAVX512(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), CX
	ROUNDS(SUM_AND_PRODUCT, Z0, Z1)
	RET

TEXT ·rootsAVX2(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), CX
	ROUNDS(TWO_ROOTS, Y0, Y1)
	RET

TEXT ·rootsAVX512(SB), NOSPLIT, $0-8
	MOVQ rounds+0(FP), CX
	ROUNDS(TWO_ROOTS, Z0, Z1)
	RET

#define LOADS(width, out) \
round: \
	VMOVUPD (AX), out; VMOVUPD width(AX), out; \
	VMOVUPD (2*width)(AX), out; VMOVUPD (3*width)(AX), out; \
	ADDQ $(4*width), AX; \
	SUBQ $(4*width), CX; \
	JG   round; \
	VZEROUPPER

TEXT ·loadsAVX2(SB), NOSPLIT, $0-24
	MOVQ data_base+0(FP), AX
	MOVQ data_len+8(FP), CX
	LOADS(32, Y0)
	RET

TEXT ·loadsAVX512(SB), NOSPLIT, $0-24
	MOVQ data_base+0(FP), AX
	MOVQ data_len+8(FP), CX
	LOADS(64, Z0)
	RET
