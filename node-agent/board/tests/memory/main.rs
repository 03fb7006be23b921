//! Checks a board's memory limits against the memory that it really uses.
//!
//! Pointers are twice as wide here as on the chip, so this errs on the safe side. `.ci/cross` runs
//! more of the same workloads on the chip's instruction set.

#![allow(unsafe_code)]

extern crate alloc;

mod arenas;
#[path = "../board/harness.rs"]
mod harness;
mod workloads;

use std::alloc::{GlobalAlloc, Layout, System};

use arenas::Arenas;
use workloads::{TOPOLOGIES, allowed_bytes, workloads};

/// More nodes would make the test slow in an unoptimised build.
const NODES: u32 = 8;

thread_local! {
    static ARENAS: Arenas = const { Arenas::new() };
}

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each block is freed by the heap that allocated it. A board's blocks never leave its
// thread.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller upholds the contract of `GlobalAlloc::alloc`.
        ARENAS
            .with(|arenas| arenas.allocate(layout))
            .unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the contract of `GlobalAlloc::dealloc`.
        unsafe {
            if !ARENAS.with(|arenas| arenas.free(block, layout)) {
                System.dealloc(block, layout);
            }
        }
    }
}

#[test]
fn the_node_limit_leaves_room_for_every_protocol_and_wastes_little() {
    ARENAS.with(Arenas::init);
    let [sparse, _, _, dense] = TOPOLOGIES;
    for workload in workloads(NODES, &[sparse, dense]) {
        workload.run(|board| ARENAS.with(|arenas| arenas.current.set(board)));
    }
    let (used, allowed) = (ARENAS.with(|arenas| arenas.peak_bytes.get()), allowed_bytes(NODES));
    assert!((allowed * 3 / 4..=allowed).contains(&used), "{used} bytes of {allowed}");
}
