//! Asks the operating system whether memory is about to run out.

/// Whether an array of this size would leave memory to spare.
///
/// Between the arrays whose failure is reported come smaller ones (edges, lists, messages) whose
/// failure would abort the host. So a large array is refused while there is still room for those.
pub(crate) fn has_room(bytes: usize) -> bool {
    const SMALL: usize = 16 << 10;
    const SPARE: usize = 4 << 20;
    if bytes < SMALL {
        return true;
    }
    let size = bytes.saturating_mul(2).saturating_add(SPARE);
    let (access, kind) = (
        libc::PROT_READ | libc::PROT_WRITE,
        libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
    );
    // SAFETY: the mapping is new, and is removed untouched.
    unsafe {
        let trial = libc::mmap(std::ptr::null_mut(), size, access, kind, -1, 0);
        trial != libc::MAP_FAILED && libc::munmap(trial, size) == 0
    }
}
