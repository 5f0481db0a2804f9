// `memcpy` and its kin for all EL0 code. The compiler's own keep to aligned words, and so go byte by
// byte through the short names that make up most of a launch. These are for RAM, not for registers.
//
// A length that is not a power of two is covered by two accesses that overlap: one from the start,
// and one back from the end.

.macro function name
    .global \name
    .type \name, %function
\name:
.endm

// Every path loads a byte before any store can reach it, so the two may be one.
.pushsection .text.memmove, "ax"
.p2align 4
function memcpy
function memmove
    add     x3, x1, x2
    add     x4, x0, x2
    cmp     x2, #32
    b.hi    4f
    cmp     x2, #16
    b.lo    1f
    ldr     q0, [x1]
    ldur    q1, [x3, #-16]
    str     q0, [x0]
    stur    q1, [x4, #-16]
    ret
1:  tbz     x2, #3, 2f
    ldr     x5, [x1]
    ldur    x6, [x3, #-8]
    str     x5, [x0]
    stur    x6, [x4, #-8]
    ret
2:  tbz     x2, #2, 3f
    ldr     w5, [x1]
    ldur    w6, [x3, #-4]
    str     w5, [x0]
    stur    w6, [x4, #-4]
    ret
3:  cbz     x2, 9f
    lsr     x2, x2, #1
    ldrb    w5, [x1]
    ldrb    w6, [x1, x2]
    ldurb   w7, [x3, #-1]
    strb    w5, [x0]
    strb    w6, [x0, x2]
    sturb   w7, [x4, #-1]
9:  ret
4:  ldp     q6, q7, [x3, #-32]
    cmp     x2, #64
    b.hi    5f
    ldp     q0, q1, [x1]
    stp     q0, q1, [x0]
    stp     q6, q7, [x4, #-32]
    ret
5:  sub     x5, x0, x1
    cmp     x5, x2
    b.lo    7f
    ldp     q4, q5, [x3, #-64]
    sub     x3, x3, #64
    mov     x5, x0
6:  ld1     {{v0.16b-v3.16b}}, [x1], #64
    st1     {{v0.16b-v3.16b}}, [x5], #64
    cmp     x1, x3
    b.lo    6b
    stp     q4, q5, [x4, #-64]
    stp     q6, q7, [x4, #-32]
    ret
    // The destination starts inside the source: from the end, then.
7:  ld1     {{v4.16b-v7.16b}}, [x1], #64
8:  ldp     q2, q3, [x3, #-32]
    ldp     q0, q1, [x3, #-64]!
    stp     q2, q3, [x4, #-32]
    stp     q0, q1, [x4, #-64]!
    cmp     x3, x1
    b.hi    8b
    st1     {{v4.16b-v7.16b}}, [x0]
    ret
.size memcpy, . - memcpy
.size memmove, . - memmove
.popsection

.pushsection .text.memset, "ax"
.p2align 4
function memset
    dup     v0.16b, w1
    add     x4, x0, x2
    cmp     x2, #16
    b.hs    3f
    tbz     x2, #3, 1f
    str     d0, [x0]
    stur    d0, [x4, #-8]
    ret
1:  cbz     x2, 9f
2:  strb    w1, [x4, #-1]!
    cmp     x4, x0
    b.ne    2b
9:  ret
3:  cmp     x2, #32
    b.hi    4f
    str     q0, [x0]
    stur    q0, [x4, #-16]
    ret
4:  stp     q0, q0, [x0]
    stp     q0, q0, [x4, #-32]
    cmp     x2, #64
    b.ls    9b
    sub     x4, x4, #64
    mov     x5, x0
5:  stp     q0, q0, [x5, #32]
    stp     q0, q0, [x5], #64
    cmp     x5, x4
    b.lo    5b
    stp     q0, q0, [x4]
    ret
.size memset, . - memset
.popsection

.pushsection .text.memcmp, "ax"
.p2align 4
function bcmp
function memcmp
    subs    x3, x2, #8
    b.lo    4f
    mov     x2, #0
1:  ldr     x4, [x0, x2]
    ldr     x5, [x1, x2]
    add     x2, x2, #8
    cmp     x4, x5
    ccmp    x2, x3, #0b0010, eq
    b.lo    1b
    cmp     x4, x5
    b.ne    2f
    ldr     x4, [x0, x3]
    ldr     x5, [x1, x3]
    // With the first byte as the highest, words compare as their bytes do.
2:  rev     x4, x4
    rev     x5, x5
    cmp     x4, x5
    cset    w0, ne
    cneg    w0, w0, lo
    ret
3:  ldrb    w4, [x0], #1
    ldrb    w5, [x1], #1
    subs    w4, w4, w5
    b.ne    5f
4:  subs    x2, x2, #1
    b.hs    3b
    mov     w4, #0
5:  mov     w0, w4
    ret
.size bcmp, . - bcmp
.size memcmp, . - memcmp
.popsection

.purgem function
