//! Keeps a case that is too large for the memory from ending in an abort, or in the kernel's killing of a process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;

use robin_fsi_case::{Case, OwnParticipant};
use robin_fsi_input::Result;

/// The estimate may be too high by up to the inverse of this factor, and a case that fits must never be refused.
const SURE_FRACTION: f64 = 0.7;
const REMEDY: &str = "use a coarser mesh, solver.method = \"iterative\", or --ranks on several machines";

/// Refuses a case that cannot run in the `available` bytes, which were free before it was loaded.
pub fn check_fits(case: &Case, available: f64) -> Result<()> {
    let bytes = |participant: &OwnParticipant| participant.setup.least_bytes();
    let needed: f64 = case.participants.iter().map(bytes).sum();
    let largest = case.participants.iter().max_by(|a, b| bytes(a).total_cmp(&bytes(b)));
    let Some(largest) = largest.filter(|_| SURE_FRACTION * needed > available) else { return Ok(()) };
    let [needed, available] = [needed, available].map(|bytes| bytes / 1e9);
    let message = format!("the run needs about {needed:.2} GB of memory, and {available:.2} GB are available");
    Err(largest.document.root().at("mesh").error(message).help(REMEDY))
}

/// The system's allocator, except that a failure ends the program with a message and the exit code 1.
pub struct ReportingAllocator;

fn or_exit(pointer: *mut u8) -> *mut u8 {
    if pointer.is_null() {
        // Nothing here may allocate. The files of a run are valid at every moment, so nothing is lost.
        drop(writeln!(std::io::stderr(), "error: there is not enough memory for this case\nhelp: {REMEDY}"));
        signal_hook::low_level::exit(1);
    }
    pointer
}

#[expect(unsafe_code, reason = "an allocator can only be written as an unsafe trait")]
// SAFETY: every call goes to the system's allocator unchanged, and none unwinds.
unsafe impl GlobalAlloc for ReportingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract, which is the same.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`.
        or_exit(unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}
