//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// MAC adds eight samples, times their real and imaginary taps, to the partial sums in X0 and X1.
#define MAC(offset, re, im) \
	MOVOU   offset(SI), X2 \
	MOVO    X2, X3         \
	PMADDWL re, X2         \
	PMADDWL im, X3         \
	PADDL   X2, X0         \
	PADDL   X3, X1

// func filterSSE2(block *[20]tick, audio *[192]int16, taps *[2][40]int16, scale float32)
TEXT ·filterSSE2(SB), NOSPLIT, $0-28
	MOVQ  block+0(FP), DI
	MOVQ  audio+8(FP), SI
	MOVQ  taps+16(FP), AX
	MOVSS scale+24(FP), X4
	MOVOU 0(AX), X5
	MOVOU 16(AX), X6
	MOVOU 32(AX), X7
	MOVOU 48(AX), X8
	MOVOU 64(AX), X9
	MOVOU 80(AX), X10
	MOVOU 96(AX), X11
	MOVOU 112(AX), X12
	MOVOU 128(AX), X13
	MOVOU 144(AX), X14
	MOVQ  $const_blockTicks, CX

next:
	PXOR X0, X0
	PXOR X1, X1
	MAC(0, X5, X10)
	MAC(16, X6, X11)
	MAC(32, X7, X12)
	MAC(48, X8, X13)
	MAC(64, X9, X14)

	// Fold the four partial sums of each into i and q, side by side.
	MOVO      X0, X2
	PUNPCKLLQ X1, X0
	PUNPCKHLQ X1, X2
	PADDL     X2, X0
	PSHUFL    $0x0e, X0, X2
	PADDL     X2, X0
	CVTPL2PS  X0, X0
	MOVQ      X0, tick_i(DI)

	// Square half of each step between the eight samples in the middle.
	MOVOU    (2*const_filterDelay)(SI), X0
	MOVOU    (2*const_filterDelay-2)(SI), X1
	PSRAW    $1, X0
	PSRAW    $1, X1
	PSUBW    X1, X0
	PMADDWL  X0, X0
	CVTPL2PS X0, X0
	PSHUFL   $0x0e, X0, X1
	ADDPS    X1, X0
	PSHUFL   $0x01, X0, X1
	ADDSS    X1, X0
	MULSS    X4, X0
	MOVSS    X0, tick_wide(DI)
	MOVL     $0, tick_erased(DI)

	ADDQ $(2*const_tickSamples), SI
	ADDQ $tick__size, DI
	DECQ CX
	JNZ  next
	RET
