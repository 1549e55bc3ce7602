//! What the fuzz targets share. `run.sh` builds and runs them.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::Write;
use std::path::Path;

/// No input of 64 KiB has a reason to ask for this much at once.
const HUGE: usize = 512 << 20;

/// Makes a huge allocation a finding, even where the library would have survived its failure.
struct Capped;

#[global_allocator]
static ALLOCATOR: Capped = Capped;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Capped {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if layout.size() > HUGE {
            std::process::abort();
        }
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Lends `read` a file that holds `bytes`.
pub fn with_file(bytes: &[u8], read: impl FnOnce(&Path)) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    read(file.path());
}
