// From the loader to Rust: leave EL2, map the kernel, turn the MMU on.
//
// All of this is one page that runs wherever it was loaded. Until the MMU is on, memory is uncached and
// exclusives do not work, so there is no stack, no lock and no Rust.

.section .text.head, "ax"
.global _start, secondary_entry

.equ SCTLR_OFF,  0x30D00802     // The RES1 bits, and alignment checks, which QEMU would leave out.
// M, C, SA, SA0, I; for EL0 DC ZVA, CTR_EL0, WFE and cleaning caches; and nothing writable runs.
.equ SCTLR_ON,   0x30D00800 | 1 | 1 << 2 | 3 << 3 | 1 << 12 | 3 << 14 | 1 << 18 | 1 << 19 | 1 << 26
.equ MAIR,       0x4404FF       // Write-back RAM, nGnRE devices, uncached RAM.
.equ WALKS,      0x3500         // Write-back, inner shareable.
// Two halves of 39 bits with 4 KiB pages, and 16-bit ASIDs.
.equ TCR,        (25 | WALKS) | (25 | WALKS) << 16 | 2 << 30 | 1 << 36
.equ USER_T0SZ,  34             // 1 GiB.
.equ RAM_PAGE,   0x703 | 1 << 54
.equ READ_ONLY,  1 << 7
.equ NO_EXECUTE, 1 << 53

// Maps the pages from x1 up to \end through the entries from x2 on.
.macro map_until end, attributes
    adrp    x3, \end
    ldr     x4, =\attributes
1:  orr     x5, x1, x4
    str     x5, [x2], #8
    add     x1, x1, #4096
    cmp     x1, x3
    b.lo    1b
.endm

// The arm64 Image header.
_start:
    b       primary_entry
    .long   0
    .quad   0x80000             // text_offset
    .quad   __size              // image_size, which the builder raises to cover the boot archive
    .quad   0xA                 // Little-endian, 4 KiB pages, anywhere in RAM.
    .quad   0, 0, 0
    .long   0x644D5241
    .long   0

primary_entry:
    mov     x19, x0
    bl      enter_el1
    adr     x20, _start

    adrp    x0, {tables}
    ldr     x1, =_start
    bl      link_tables
    mov     x1, x20
    map_until __constants, RAM_PAGE | READ_ONLY
    map_until __data, RAM_PAGE | READ_ONLY | NO_EXECUTE
    map_until __end, RAM_PAGE | NO_EXECUTE

    // This page, where it lies.
    adrp    x0, {tables} + 3 * 4096
    mov     x1, x20
    bl      link_tables
    ldr     x4, =RAM_PAGE | READ_ONLY
    orr     x4, x4, x20
    str     x4, [x2]

    // The tables were written past the caches, which may hold older lines.
    dmb     sy
    adrp    x0, {tables}
    add     x1, x0, #6 * 4096
1:  dc      ivac, x0
    add     x0, x0, #64
    cmp     x0, x1
    b.lo    1b
    dsb     sy

    ldr     x21, ={primary}
    b       enable_mmu

secondary_entry:
    bl      enter_el1
    ldr     x21, ={secondary}
    b       enable_mmu

// Chains the three tables at x0 for the address x1, and returns in x2 where its page's entry is.
link_tables:
    add     x3, x0, #4096
    ubfx    x4, x1, #30, #9
    orr     x5, x3, #3
    str     x5, [x0, x4, lsl #3]
    add     x2, x3, #4096
    ubfx    x4, x1, #21, #9
    orr     x5, x2, #3
    str     x5, [x3, x4, lsl #3]
    ubfx    x4, x1, #12, #9
    add     x2, x2, x4, lsl #3
    ret

// Returns at EL1 with all exceptions masked. No register is trusted to have a useful reset value.
enter_el1:
    // The counters come first, so that a boot is counted from here.
    msr     pmccfiltr_el0, xzr
    mov     x0, #0x08           // Instructions retired.
    msr     pmevtyper0_el0, x0
    mov     x0, #0x03           // Level 1 data cache refills.
    msr     pmevtyper1_el0, x0
    mov     x0, #-1
    msr     pmintenclr_el1, x0
    ldr     x0, =1 << 31 | 3
    msr     pmcntenset_el0, x0
    mov     x0, #0x47           // Enable, reset all, and count cycles in 64 bits.
    msr     pmcr_el0, x0

    ldr     x0, =SCTLR_OFF
    msr     sctlr_el1, x0
    mrs     x0, CurrentEL
    cmp     x0, #2 << 2
    b.eq    1f
    msr     daifset, #0xF
    msr     spsel, #1
    isb
    ret

1:  mov     x0, #1 << 31        // EL1 is AArch64, and nothing traps.
    msr     hcr_el2, x0
    mov     x0, #3
    msr     cnthctl_el2, x0
    msr     cntvoff_el2, xzr
    mov     x0, #0x33FF
    msr     cptr_el2, x0
    msr     hstr_el2, xzr
    msr     vttbr_el2, xzr
    mrs     x0, pmcr_el0        // All counters are EL1's.
    ubfx    x0, x0, #11, #5
    msr     mdcr_el2, x0
    mrs     x0, midr_el1
    msr     vpidr_el2, x0
    mrs     x0, mpidr_el1
    msr     vmpidr_el2, x0
    mov     x0, #0x3C5          // EL1h, all masked.
    msr     spsr_el2, x0
    msr     elr_el2, x30
    eret

// Goes on to the Rust function x21 with the arguments x19 and x20.
enable_mmu:
    ldr     x0, =MAIR
    msr     mair_el1, x0
    ldr     x2, =TCR
    mrs     x0, id_aa64mmfr0_el1
    bfi     x2, x0, #32, #3     // As many physical address bits as there are.
    msr     tcr_el1, x2
    adrp    x0, {tables}
    msr     ttbr1_el1, x0
    adrp    x0, {tables} + 3 * 4096
    msr     ttbr0_el1, x0
    adrp    x3, {tables} + 6 * 4096
    ldr     x0, =vectors
    msr     vbar_el1, x0
    isb
    tlbi    vmalle1
    dsb     nsh
    ldr     x0, =SCTLR_ON
    msr     sctlr_el1, x0
    isb
    ic      iallu
    dsb     nsh
    isb
    ldr     x0, =1f
    br      x0

    // The identity mapping gives way to an empty address space.
1:  msr     ttbr0_el1, x3
    isb
    mov     x0, #USER_T0SZ
    bfi     x2, x0, #0, #6
    msr     tcr_el1, x2
    isb
    tlbi    vmalle1
    dsb     nsh
    isb

    // Each core takes the next stack, and keeps its top in TPIDR_EL1.
    ldr     x0, ={stacks_taken}
2:  ldxr    x1, [x0]
    add     x1, x1, #1
    stxr    w2, x1, [x0]
    cbnz    w2, 2b
    ldr     x0, ={stacks}
    mov     x2, #{stack_size}
    madd    x0, x1, x2, x0
    msr     tpidr_el1, x0
    mov     sp, x0

    mov     x0, x19
    mov     x1, x20
    br      x21

.ltorg
