//! Links with esp-hal's memory layout.

fn main() {
    println!("cargo::rustc-link-arg-bins=-Tlinkall.x");
}
