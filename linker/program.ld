/* A system program, at the start of sys::layout::PROGRAM.
 *
 * Each segment starts a page, so that the kernel can map it straight from the boot archive.
 */
ENTRY(_start)

PHDRS {
    code PT_LOAD FLAGS(5);
    constants PT_LOAD FLAGS(4);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    . = 2M;
    .text : { *(.text .text.*) } :code

    . = ALIGN(4K);
    .rodata : { *(.rodata .rodata.* .data.rel.ro .data.rel.ro.* .got) } :constants

    /* With a page table to themselves, the pages above stay shared with a forked child for good. */
    . = ALIGN(2M);
    .data : { *(.data .data.*) } :data
    /* The heap's big table goes last, so that the small statics share as few pages as can be. */
    .bss : { *(.bss .bss.* COMMON) *(.sbss.heap) } :data

    . = ALIGN(4K);
    __heap_start = .;
    ASSERT(. <= 64M, "a program's code and static data are limited to 62 MiB")

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .comment .note .note.*) }
}
