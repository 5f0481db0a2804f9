// `memcpy` and `memset`, 16 bytes at a time. The compiler's own keep to aligned words, as code that may
// run with the MMU off must; ours run only on RAM with the MMU on.

.macro move_16 offset
    ldp     x4, x5, [x1, #\offset]
    stp     x4, x5, [x3, #\offset]
.endm

// Copies the part that one bit of the length stands for.
.macro move_bit bit, load, store, register
    tbz     x2, #\bit, 9f
    \load   \register, [x1], #1 << \bit
    \store  \register, [x3], #1 << \bit
9:
.endm

.section .text.memcpy, "ax"
.global memcpy, copy_bytes
.type memcpy, %function
memcpy:
copy_bytes:
    mov     x3, x0
    lsr     x6, x2, #8
    cbz     x6, 2f
1:
.irp offset, 0, 16, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176, 192, 208, 224, 240
    move_16 \offset
.endr
    add     x1, x1, #256
    add     x3, x3, #256
    subs    x6, x6, #1
    b.ne    1b
2:  ands    x6, x2, #0xF0
    b.eq    4f
3:  ldp     x4, x5, [x1], #16
    stp     x4, x5, [x3], #16
    subs    x6, x6, #16
    b.ne    3b
4:  move_bit 3, ldr, str, x4
    move_bit 2, ldr, str, w4
    move_bit 1, ldrh, strh, w4
    move_bit 0, ldrb, strb, w4
    ret
.size memcpy, . - memcpy

.section .text.memset, "ax"
.global memset
.type memset, %function
memset:
    mov     x3, x0
    and     x1, x1, #0xFF
    mov     x4, #0x0101010101010101
    mul     x1, x1, x4
    lsr     x6, x2, #4
    cbz     x6, 2f
1:  stp     x1, x1, [x3], #16
    subs    x6, x6, #1
    b.ne    1b
2:  ands    x2, x2, #15
    b.eq    4f
3:  strb    w1, [x3], #1
    subs    x2, x2, #1
    b.ne    3b
4:  ret
.size memset, . - memset
