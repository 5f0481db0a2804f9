// Into the kernel. While a thread runs, SP_EL1 points at its `Registers`, and they are saved there.

.macro from_thread handler
.balign 128
    stp     x0, x1, [sp, #0]
    stp     x2, x3, [sp, #16]
    stp     x4, x5, [sp, #32]
    stp     x6, x7, [sp, #48]
    stp     x8, x9, [sp, #64]
    stp     x10, x11, [sp, #80]
    stp     x12, x13, [sp, #96]
    stp     x14, x15, [sp, #112]
    stp     x16, x17, [sp, #128]
    stp     x18, x19, [sp, #144]
    stp     x20, x21, [sp, #160]
    stp     x22, x23, [sp, #176]
    stp     x24, x25, [sp, #192]
    stp     x26, x27, [sp, #208]
    stp     x28, x29, [sp, #224]
    mrs     x9, sp_el0
    stp     x30, x9, [sp, #240]
    mrs     x9, elr_el1
    mrs     x10, spsr_el1
    stp     x9, x10, [sp, #256]
    mrs     x9, tpidr_el1
    mov     sp, x9
    b       \handler
.endm

// A bug of ours, or a failure of the machine. The stack may be what went wrong, so start it afresh.
.macro fatal kind
.balign 128
    mov     x0, #\kind
    mov     x1, x30
    mrs     x9, tpidr_el1
    mov     sp, x9
    b       {fatal}
.endm

.section .text.vectors, "ax"
.balign 2048
.global vectors
vectors:
.rept 2                         // From EL1, on either stack pointer.
    fatal 0
    fatal 1
    fatal 2
    fatal 3
.endr
    from_thread {synchronous}
    from_thread {interrupt}
    fatal 2
    fatal 3
    fatal 0                     // From AArch32, which no thread can enter.
    fatal 1
    fatal 2
    fatal 3
