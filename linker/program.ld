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
    /* The first small blocks share a page with the statics, which a forked child copies anyway. */
    .bss : { *(.bss .bss.* COMMON) *(.sbss.slab) *(.sbss.heap) } :data

    /* The child copies that page's table too, at a cost for each entry: the heap would fill it. */
    . = ALIGN(2M);
    __heap_start = .;
    ASSERT(. <= 64M, "a program's code and static data are limited to 62 MiB")

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .comment .note .note.*) }
}
