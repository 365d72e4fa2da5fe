//! Huge pages for large arrays, where Linux gives them only on request. numpy asks for them too.
//!
//! A search on millions of arcs otherwise spends a third of its time on page faults and address translation.
//! Allocators that do this for every block, such as mimalloc, double the memory of small solves.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// Smaller blocks would waste too much of their last page.
const LARGE: usize = 4 << 20;
/// A multiple of every page size that Linux uses.
const ALIGNMENT: usize = 64 << 10;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE && !block.is_null() {
        let skipped = block.align_offset(ALIGNMENT);
        let length = (size - skipped) / ALIGNMENT * ALIGNMENT;
        // SAFETY: the range is within the block, and this advice changes no contents. A refusal does no harm.
        unsafe { libc::madvise(block.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: every call goes to the system's allocator unchanged, and its answer comes back unchanged.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
