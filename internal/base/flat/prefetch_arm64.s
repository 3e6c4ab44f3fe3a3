#include "textflag.h"

TEXT ·prefetch(SB), NOSPLIT, $0-32
	MOVD base+0(FP), R0
	MOVD stride+8(FP), R1
	MOVD indices+16(FP), R2
	MOVD count+24(FP), R3

next:
	MOVWU.P 4(R2), R4
	MUL     R1, R4, R4
	ADD     R4>>3, R0, R4
	PRFM    (R4), PLDL1KEEP
	SUBS    $1, R3, R3
	BNE     next
	RET
