//! A heap for each board, under the allocator that the firmware uses.
//!
//! That allocator takes the first hole that fits. The furthest byte that it ever hands out is therefore
//! the smallest heap that would have done, with all the holes counted.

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
    /// The board that is at work.
    pub current: Cell<Option<usize>>,
    /// The furthest that any has reached.
    pub reach: Cell<usize>,
}

impl Arenas {
    pub const fn new() -> Self {
        let heaps = [const { RefCell::new(Heap::empty()) }; BOARDS];
        Self { heaps, base: Cell::new(usize::MAX), current: Cell::new(None), reach: Cell::new(0) }
    }

    /// Takes the heaps' memory from the usual allocator, for good.
    pub fn open(&self) {
        let memory = Box::leak(Box::new_uninit_slice(BOARDS * ARENA_BYTES));
        self.base.set(memory.as_ptr().addr());
        for (heap, arena) in self.heaps.iter().zip(memory.chunks_mut(ARENA_BYTES)) {
            heap.borrow_mut().init_from_slice(arena);
        }
    }

    /// `None` if no board is at work.
    pub fn allocate(&self, layout: Layout) -> Option<*mut u8> {
        let mut heap = self.heaps[self.current.get()?].borrow_mut();
        let Ok(block) = heap.allocate_first_fit(layout) else { return Some(core::ptr::null_mut()) };
        let end = block.addr().get() + layout.size() - heap.bottom().addr();
        self.reach.set(self.reach.get().max(end));
        Some(block.as_ptr())
    }

    /// Says whether the block was a board's.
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
