//! A separate heap for each board, managed by the allocator that the firmware uses.
//!
//! That allocator is first-fit. The highest offset that it ever allocates is therefore the size of
//! the smallest heap that would have been enough, including fragmentation.

#![allow(unsafe_code)]

use alloc::boxed::Box;
use core::alloc::Layout;
use core::cell::{Cell, RefCell};
use core::ptr::NonNull;

use linked_list_allocator::Heap;

const BOARDS: usize = meshbed_board::limits::MEASURED_NODES as usize;
const ARENA_BYTES: usize = 1 << 20;

pub struct Arenas {
    heaps: [RefCell<Heap>; BOARDS],
    /// Where the first heap starts. The others follow it.
    base: Cell<usize>,
    /// The board whose code is running.
    pub current: Cell<Option<usize>>,
    /// The highest offset allocated in any heap.
    pub peak_bytes: Cell<usize>,
}

impl Arenas {
    pub const fn new() -> Self {
        let heaps = [const { RefCell::new(Heap::empty()) }; BOARDS];
        Self {
            heaps,
            base: Cell::new(usize::MAX),
            current: Cell::new(None),
            peak_bytes: Cell::new(0),
        }
    }

    /// Allocates the heaps' memory from the ordinary allocator. It is never freed.
    pub fn init(&self) {
        let memory = Box::leak(Box::new_uninit_slice(BOARDS * ARENA_BYTES));
        self.base.set(memory.as_ptr().addr());
        for (heap, arena) in self.heaps.iter().zip(memory.chunks_mut(ARENA_BYTES)) {
            heap.borrow_mut().init_from_slice(arena);
        }
    }

    /// Allocates from the current board's heap. `None` if no board's code is running.
    pub fn allocate(&self, layout: Layout) -> Option<*mut u8> {
        let mut heap = self.heaps[self.current.get()?].borrow_mut();
        let Ok(block) = heap.allocate_first_fit(layout) else { return Some(core::ptr::null_mut()) };
        let end = block.addr().get() + layout.size() - heap.bottom().addr();
        self.peak_bytes.set(self.peak_bytes.get().max(end));
        Some(block.as_ptr())
    }

    /// Frees the block if it belongs to a board's heap, and returns whether it did.
    ///
    /// # Safety
    ///
    /// As for `GlobalAlloc::dealloc`.
    pub unsafe fn free(&self, block: *mut u8, layout: Layout) -> bool {
        let offset = block.addr().checked_sub(self.base.get());
        let Some(heap) = offset.and_then(|offset| self.heaps.get(offset / ARENA_BYTES)) else {
            return false;
        };
        // SAFETY: the block lies in this heap, and so came from it.
        unsafe { heap.borrow_mut().deallocate(NonNull::new_unchecked(block), layout) };
        true
    }
}
