//! Runs the workloads of meshbed-board's test `memory` with 32-bit pointers, under qemu-user.
//!
//! It prints the peak heap use of any board, and fails if that exceeds what the limits allow.

#![no_std]
#![no_main]

extern crate alloc;

#[path = "../../../board/tests/memory/arenas.rs"]
mod arenas;
#[path = "../../../board/tests/board/harness.rs"]
mod harness;
#[path = "../../../board/tests/memory/workloads.rs"]
mod workloads;

use core::alloc::{GlobalAlloc, Layout};
use core::arch::asm;
use core::cell::RefCell;
use core::fmt::Write;
use core::ptr::{NonNull, null_mut};

use arenas::Arenas;
use meshbed_board::limits::MEASURED_NODES;
use rlsf::Tlsf;
use workloads::{TOPOLOGIES, allowed_bytes, workloads};

const NODES: [u32; 3] = [3, 12, MEASURED_NODES];
const HEAP_BYTES: usize = 128 << 20;
// Linux's system calls.
const WRITE: usize = 64;
const EXIT: usize = 93;

static mut HEAP: [u8; HEAP_BYTES] = [0; HEAP_BYTES];

struct Allocator {
    arenas: Arenas,
    /// The heap of everything but the boards. Its allocator is faster than theirs.
    others: RefCell<Tlsf<'static, u32, u8, 28, 8>>,
}

#[global_allocator]
static ALLOCATOR: Allocator =
    Allocator { arenas: Arenas::new(), others: RefCell::new(Tlsf::new()) };

// SAFETY: there is one thread.
unsafe impl Sync for Allocator {}

// SAFETY: each block is freed by the heap that allocated it.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.arenas.allocate(layout).unwrap_or_else(|| {
            self.others.borrow_mut().allocate(layout).map_or(null_mut(), NonNull::as_ptr)
        })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller upholds the contract of `GlobalAlloc::dealloc`.
        unsafe {
            if !self.arenas.free(block, layout) {
                self.others.borrow_mut().deallocate(NonNull::new_unchecked(block), layout.align());
            }
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    // SAFETY: nothing else uses this memory.
    let memory = unsafe { core::slice::from_raw_parts_mut((&raw mut HEAP).cast(), HEAP_BYTES) };
    ALLOCATOR.others.borrow_mut().insert_free_block(memory);
    ALLOCATOR.arenas.init();
    let mut all_fit = true;
    for nodes in NODES {
        let measured = workloads(nodes, &TOPOLOGIES).into_iter().map(|workload| {
            workload.run(|board| ALLOCATOR.arenas.current.set(board));
            (ALLOCATOR.arenas.peak_bytes.take(), workload)
        });
        let (used, worst) = measured.max_by_key(|(used, _)| *used).expect("there are protocols");
        let allowed = allowed_bytes(nodes);
        let _ = writeln!(Console, "{used} bytes of {allowed} for {worst:?}");
        all_fit &= used <= allowed;
    }
    exit(all_fit)
}

#[panic_handler]
fn panic(panic: &core::panic::PanicInfo) -> ! {
    let _ = writeln!(Console, "{panic}");
    exit(false)
}

fn exit(has_passed: bool) -> ! {
    // SAFETY: the `exit` system call touches no memory, and does not return.
    unsafe { asm!("ecall", in("a7") EXIT, in("a0") usize::from(!has_passed), options(noreturn)) }
}

struct Console;

impl Write for Console {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        let (standard_output, start) = (1usize, text.as_ptr());
        // SAFETY: the `write` system call only reads the bytes of `text`.
        unsafe {
            asm!("ecall", in("a7") WRITE, inout("a0") standard_output => _, in("a1") start, in("a2") text.len());
        }
        Ok(())
    }
}
