#include "textflag.h"

// func readMode() Mode
TEXT ·readMode(SB), NOSPLIT, $0-4
	MRS  FPCR, R0
	MOVW R0, ret+0(FP)
	RET

// func writeMode(m Mode)
TEXT ·writeMode(SB), NOSPLIT, $0-4
	MOVWU m+0(FP), R0
	MSR   R0, FPCR
	RET
