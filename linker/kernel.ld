/* The kernel, in the last GiB of the address space. It may be loaded at any page of physical memory. */
ENTRY(_start)

PHDRS {
    code PT_LOAD FLAGS(5);
    constants PT_LOAD FLAGS(4);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    . = 0xFFFFFFFFC0000000;
    .text : {
        KEEP(*(.text.head))
        ASSERT(. - _start <= 4K, "only one page is mapped where it lies while the MMU comes on");
        *(.text .text.*)
    } :code

    . = ALIGN(4K);
    __constants = .;
    .rodata : { *(.rodata .rodata.* .data.rel.ro .data.rel.ro.* .got) } :constants

    . = ALIGN(4K);
    __data = .;
    .data : { *(.data .data.*) } :data
    /* The Image holds these zeros, since the boot archive follows them. */
    .bss : { *(.bss .bss.* COMMON) } :data

    . = ALIGN(4K);
    __end = .;
    __size = ABSOLUTE(__end - _start);
    ASSERT(__size <= 2M, "one page table maps the kernel")

    /DISCARD/ : { *(.eh_frame .eh_frame_hdr .comment .note .note.*) }
}

INCLUDE defmt.x
