/* QEMU's virt board has 128 MiB of RAM from here on. */
ENTRY(_start)
SECTIONS {
  . = 0x80000000;
  .text : { KEEP(*(.text.start)) *(.text*) }
  .rodata : { *(.rodata* .srodata*) }
  .eh_frame : { *(.eh_frame*) }
  .data : { *(.data* .sdata*) }
  .bss : { *(.bss* .sbss*) }
  _stack_top = ALIGN(16) + 1M;
}
