//! Links for QEMU's `virt` board.

fn main() {
    println!("cargo::rerun-if-changed=virt.x");
    println!("cargo::rustc-link-arg-bins=-T{}/virt.x", env!("CARGO_MANIFEST_DIR"));
}
