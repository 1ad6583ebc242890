//go:build !purego

#include "textflag.h"

// These are the loops of kernels.go, eight values at a time.

// TIMES sets (outr, outi) to (xr + i·xi)·(wr + i·wi).
#define TIMES(xr, xi, wr, wi, outr, outi) \
	VMULPS       wr, xr, outr; \
	VMULPS       wi, xr, outi; \
	VFNMADD231PS wi, xi, outr; \
	VFMADD231PS  wr, xi, outi

// func taperAVX(dst, src, window []float32, offset float32)
TEXT ·taperAVX(SB), NOSPLIT, $0-76
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         src_base+24(FP), SI
	MOVQ         window_base+48(FP), DX
	VBROADCASTSS offset+72(FP), Y1
	XORQ         AX, AX
	JMP          test

loop:
	VMOVUPS (SI)(AX*4), Y0
	VSUBPS  Y1, Y0, Y0
	VMULPS  (DX)(AX*4), Y0, Y0
	VMOVUPS Y0, (DI)(AX*4)
	ADDQ    $8, AX

test:
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

// func radix2AVX(re, im, twiddles []float32)
TEXT ·radix2AVX(SB), NOSPLIT, $0-72
	MOVQ re_base+0(FP), SI
	MOVQ re_len+8(FP), BX
	MOVQ im_base+24(FP), DI
	MOVQ twiddles_base+48(FP), DX
	SHLQ $1, BX                   // bytes in a half
	MOVQ BX, CX

loop:
	VMOVUPS (SI), Y0
	VMOVUPS (DI), Y1
	VMOVUPS (SI)(BX*1), Y2
	VMOVUPS (DI)(BX*1), Y3
	VADDPS  Y2, Y0, Y4
	VADDPS  Y3, Y1, Y5
	VSUBPS  Y2, Y0, Y0
	VSUBPS  Y3, Y1, Y1
	TIMES(Y0, Y1, (DX), 32(DX), Y2, Y3)
	VMOVUPS Y4, (SI)
	VMOVUPS Y5, (DI)
	VMOVUPS Y2, (SI)(BX*1)
	VMOVUPS Y3, (DI)(BX*1)
	ADDQ    $32, SI
	ADDQ    $32, DI
	ADDQ    $64, DX
	SUBQ    $32, CX
	JNZ     loop
	VZEROUPPER
	RET

// func radix4AVX(re, im, twiddles []float32, quarter int)
TEXT ·radix4AVX(SB), NOSPLIT, $0-80
	MOVQ re_base+0(FP), SI
	MOVQ re_len+8(FP), R8
	MOVQ im_base+24(FP), DI
	MOVQ quarter+72(FP), BX
	LEAQ (SI)(R8*4), R8     // the end of re
	SHLQ $2, BX             // bytes in a quarter
	LEAQ (BX)(BX*2), R9     // and in three

transform:
	MOVQ twiddles_base+48(FP), DX
	MOVQ BX, CX

butterfly:
	VMOVUPS (SI), Y0
	VMOVUPS (DI), Y1
	VMOVUPS (SI)(BX*1), Y2
	VMOVUPS (DI)(BX*1), Y3
	VMOVUPS (SI)(BX*2), Y4
	VMOVUPS (DI)(BX*2), Y5
	VMOVUPS (SI)(R9*1), Y6
	VMOVUPS (DI)(R9*1), Y7
	VADDPS  Y4, Y0, Y8     // t0 = a + c
	VADDPS  Y5, Y1, Y9
	VSUBPS  Y4, Y0, Y0     // t1 = a − c
	VSUBPS  Y5, Y1, Y1
	VADDPS  Y6, Y2, Y10    // t2 = b + d
	VADDPS  Y7, Y3, Y11
	VSUBPS  Y7, Y3, Y4     // t3 = −i·(b − d)
	VSUBPS  Y2, Y6, Y5

	VADDPS  Y10, Y8, Y2
	VADDPS  Y11, Y9, Y3
	VMOVUPS Y2, (SI)
	VMOVUPS Y3, (DI)

	VSUBPS  Y10, Y8, Y2
	VSUBPS  Y11, Y9, Y3
	TIMES(Y2, Y3, (DX), 32(DX), Y6, Y7)
	VMOVUPS Y6, (SI)(BX*1)
	VMOVUPS Y7, (DI)(BX*1)

	VADDPS  Y4, Y0, Y2
	VADDPS  Y5, Y1, Y3
	TIMES(Y2, Y3, 64(DX), 96(DX), Y6, Y7)
	VMOVUPS Y6, (SI)(BX*2)
	VMOVUPS Y7, (DI)(BX*2)

	VSUBPS  Y4, Y0, Y2
	VSUBPS  Y5, Y1, Y3
	TIMES(Y2, Y3, 128(DX), 160(DX), Y6, Y7)
	VMOVUPS Y6, (SI)(R9*1)
	VMOVUPS Y7, (DI)(R9*1)

	ADDQ $32, SI
	ADDQ $32, DI
	ADDQ $192, DX
	SUBQ $32, CX
	JNZ  butterfly

	ADDQ R9, SI
	ADDQ R9, DI
	CMPQ SI, R8
	JCS  transform
	VZEROUPPER
	RET

// func finishAVX(re, im, sum []float32, table *[7]vector)
TEXT ·finishAVX(SB), NOSPLIT, $0-80
	MOVQ    re_base+0(FP), SI
	MOVQ    re_len+8(FP), CX
	MOVQ    im_base+24(FP), DI
	MOVQ    sum_base+48(FP), DX
	MOVQ    table+72(FP), AX
	VMOVUPS (AX), Y8
	VMOVUPS 32(AX), Y9
	VMOVUPS 64(AX), Y10
	VMOVUPS 96(AX), Y11
	VMOVUPS 128(AX), Y12
	VMOVUPS 160(AX), Y13
	VMOVUPS 192(AX), Y14
	XORQ    AX, AX

	// Each stage swaps partners within the register, and adds or subtracts by its row of signs.
loop:
	VMOVUPS     (SI)(AX*4), Y0
	VMOVUPS     (DI)(AX*4), Y1
	VPERM2F128  $1, Y0, Y0, Y2
	VPERM2F128  $1, Y1, Y1, Y3
	VFMADD231PS Y8, Y0, Y2
	VFMADD231PS Y8, Y1, Y3
	TIMES(Y2, Y3, Y9, Y10, Y0, Y1)
	VPERMILPS   $0x4E, Y0, Y2
	VPERMILPS   $0x4E, Y1, Y3
	VFMADD231PS Y11, Y0, Y2
	VFMADD231PS Y11, Y1, Y3
	TIMES(Y2, Y3, Y12, Y13, Y0, Y1)
	VPERMILPS   $0xB1, Y0, Y2
	VPERMILPS   $0xB1, Y1, Y3
	VFMADD231PS Y14, Y0, Y2
	VFMADD231PS Y14, Y1, Y3
	VMOVUPS     (DX)(AX*4), Y0
	VFMADD231PS Y2, Y2, Y0
	VFMADD231PS Y3, Y3, Y0
	VMOVUPS     Y0, (DX)(AX*4)
	ADDQ        $8, AX
	CMPQ        AX, CX
	JLT         loop
	VZEROUPPER
	RET
