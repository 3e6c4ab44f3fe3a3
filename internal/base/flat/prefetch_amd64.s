#include "textflag.h"

TEXT ·prefetch(SB), NOSPLIT, $0-32
	MOVQ base+0(FP), AX
	MOVQ stride+8(FP), BX
	MOVQ indices+16(FP), SI
	MOVQ count+24(FP), CX

next:
	MOVL       (SI), DX
	IMULQ      BX, DX
	SHRQ       $3, DX
	PREFETCHT0 (AX)(DX*1)
	ADDQ       $4, SI
	DECQ       CX
	JNZ        next
	RET
