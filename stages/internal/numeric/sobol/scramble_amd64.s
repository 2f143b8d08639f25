//go:build !purego

#include "textflag.h"

// The tables of VPSHUFB: one reverses the bytes of each word, the other the bits of a nibble.
DATA bytes<>+0(SB)/8, $0x0405060700010203
DATA bytes<>+8(SB)/8, $0x0c0d0e0f08090a0b
GLOBL bytes<>(SB), RODATA|NOPTR, $16
DATA nibbles<>+0(SB)/8, $0x0e060a020c040800
DATA nibbles<>+8(SB)/8, $0x0f070b030d050901
GLOBL nibbles<>(SB), RODATA|NOPTR, $16

#define SPREAD(value, into) MOVQ value, AX; VMOVQ AX, X0; VPBROADCASTQ X0, into
#define ROUND(add, mul) VPADDD add, Y0, Y0; VPMULLD mul, Y0, Y1; VPXOR Y1, Y0, Y0

// func fillAVX2(s *scramble, dst []float64, base uint32, offsets *uint32)
TEXT ·fillAVX2(SB), NOSPLIT, $32-48
	MOVQ s+0(FP), BX
	MOVQ dst_base+8(FP), DI
	MOVQ dst_len+16(FP), CX
	MOVQ offsets+40(FP), SI
	VPBROADCASTD 0(BX), Y2
	VPBROADCASTD 4(BX), Y3
	VPBROADCASTD 8(BX), Y4
	VPBROADCASTD 12(BX), Y5
	VPBROADCASTD 16(BX), Y6
	VPBROADCASTD 20(BX), Y7
	VPBROADCASTD 24(BX), Y8
	VPBROADCASTD 28(BX), Y9
	MOVL base+32(FP), AX
	VMOVD AX, X0
	VPBROADCASTD X0, Y0
	VMOVDQU Y0, 0(SP)
	VBROADCASTI128 bytes<>(SB), Y10
	VBROADCASTI128 nibbles<>(SB), Y11
	SPREAD($0x0f0f0f0f0f0f0f0f, Y12)
	SPREAD($0x4130000000000000, Y13) // 2²⁰, whose last bit is 2⁻³²
	SPREAD($0x412fffffffffffff, Y14) // 2²⁰ − 2⁻³³

eight:
	VMOVDQU (SI), Y0
	VPXOR 0(SP), Y0, Y0
	ROUND(Y2, Y3)
	ROUND(Y4, Y5)
	ROUND(Y6, Y7)
	ROUND(Y8, Y9)

	// Reverse the bits.
	VPSHUFB Y10, Y0, Y0
	VPSRLD $4, Y0, Y1
	VPAND Y12, Y0, Y0
	VPAND Y12, Y1, Y1
	VPSHUFB Y0, Y11, Y0
	VPSHUFB Y1, Y11, Y1
	VPSLLD $4, Y0, Y0
	VPOR Y1, Y0, Y0

	// Make them the last of a float, which gives (x + ½)/2³² exactly.
	VEXTRACTI128 $1, Y0, X1
	VPMOVZXDQ X0, Y0
	VPMOVZXDQ X1, Y1
	VPOR Y13, Y0, Y0
	VPOR Y13, Y1, Y1
	VSUBPD Y14, Y0, Y0
	VSUBPD Y14, Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ $32, SI
	ADDQ $64, DI
	SUBQ $8, CX
	JG eight
	VZEROUPPER
	RET
