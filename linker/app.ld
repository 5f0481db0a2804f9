/* An app. Packages keep their addresses, so the start of sys::layout::APP never moves.
 *
 * Each segment starts a page, so that the kernel can map it straight from the package.
 */
ENTRY(morula_app)

PHDRS {
    code PT_LOAD FLAGS(5);
    constants PT_LOAD FLAGS(4);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    . = 320M;
    .text : { *(.text .text.*) } :code

    . = ALIGN(4K);
    .rodata : { *(.rodata .rodata.* .data.rel.ro .data.rel.ro.* .got) } :constants
    /* What the code offers, for `morula pack` to hold against the manifest. */
    .morula.classes : { KEEP(*(.morula.classes)) } :constants

    . = ALIGN(4K);
    .data : { *(.data .data.*) } :data
    .bss : { *(.bss .bss.* COMMON) } :data

    ASSERT(. <= 384M, "an app's code and static data are limited to 64 MiB")

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .comment .note .note.*) }
}
