//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func dot(taps, x []int16) int32
TEXT ·dot(SB), NOSPLIT, $0-52
	MOVQ taps_base+0(FP), AX
	MOVQ taps_len+8(FP), CX
	MOVQ x_base+24(FP), BX
	PXOR X0, X0

next:
	MOVOU   -16(AX)(CX*2), X1
	MOVOU   -16(BX)(CX*2), X2
	PMADDWL X2, X1
	PADDL   X1, X0
	SUBQ    $const_dotLanes, CX
	JGT     next

	PSHUFL $0x0e, X0, X1
	PADDL  X1, X0
	PSHUFL $0x01, X0, X1
	PADDL  X1, X0
	MOVL   X0, ret+48(FP)
	RET
