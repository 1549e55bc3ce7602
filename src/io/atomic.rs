//! Writing a file so that a reader, or a crash, finds either the old one or the whole new one.

use crate::error::{Error, ErrorKind, Result};
use rustix::fs::{OFlags, fcntl_getfl, fcntl_setfl};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use tempfile::{NamedTempFile, TempPath};

/// The longest chain of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;
/// How long a named pipe may lack a reader: time for one that was started along with the host.
const READER_WAIT: Duration = Duration::from_secs(3);

/// Tells apart the temporary files of handles that write from several threads.
static NEXT_TEMPORARY: AtomicU64 = AtomicU64::new(0);

/// Gives `write` a buffered temporary file beside `path`, which then takes the place of `path`.
///
/// A symbolic link is followed and kept. A device or a pipe cannot be replaced, so it is written to.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let outcome = replaceable(path).and_then(|target| match target {
        Some(target) => replace(&target, write),
        None => write_buffered(&open_stream(path)?, write),
    });
    outcome.map_err(|cause| write_error(path, &cause))
}

pub(crate) fn write_error(path: &Path, cause: &io::Error) -> Error {
    let message = format!(
        "cannot write \"{}\": {cause}; check that its folder exists, may be written to and has room",
        path.display()
    );
    Error::new(ErrorKind::Io, message)
}

/// The ordinary file, present or not, at the end of any symbolic links from `path`. `None` stands
/// for something else: a folder, a device, a pipe, or an open descriptor such as `/dev/stdout`.
pub(super) fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return Ok(None);
    }
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else {
            return Ok(Some(path));
        };
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder.starts_with("/proc") {
            return Ok(None);
        }
        path = folder.join(next);
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}

pub(super) fn folder_of(path: &Path) -> &Path {
    let folder = path.parent().filter(|folder| *folder != Path::new(""));
    folder.unwrap_or(Path::new("."))
}

/// Opens what cannot be replaced. A plain `open` would wait for ever on a pipe that nobody reads.
fn open_stream(path: &Path) -> io::Result<File> {
    let is_pipe = fs::metadata(path)?.file_type().is_fifo();
    let mut options = File::options();
    options
        .append(true)
        .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY);
    let start = Instant::now();
    let file = loop {
        match options.open(path) {
            Err(error) if is_pipe && error.raw_os_error() == Some(libc::ENXIO) => {
                if start.elapsed() > READER_WAIT {
                    return Err(io::Error::other("it is a pipe that no program reads"));
                }
                std::thread::sleep(READER_WAIT / 300);
            }
            opened => break opened?,
        }
    };
    fcntl_setfl(&file, fcntl_getfl(&file)? - OFlags::NONBLOCK)?;
    Ok(file)
}

fn write_buffered(
    file: &File,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, file);
    write(&mut buffered)?;
    buffered.flush()
}

fn replace(target: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let folder = folder_of(target);
    let temporary = create_temporary(folder)?;
    let file = temporary.as_file();
    write_buffered(file, write)?;
    if let Ok(old) = fs::metadata(target) {
        // Some file systems have no permissions; the data matter more.
        let _ = file.set_permissions(old.permissions());
    }
    file.sync_all()?;
    temporary.persist(target)?;
    // This makes the rename outlive a power cut, where the file system allows it.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

/// A file that is removed again unless it is persisted.
///
/// The name is not left to `tempfile::Builder`. Its random numbers ask for the present thread, which
/// leaves a destructor on the host's thread, and that crashes once the library has been unloaded.
fn create_temporary(folder: &Path) -> io::Result<NamedTempFile> {
    loop {
        let number = NEXT_TEMPORARY.fetch_add(1, Ordering::Relaxed);
        let path = folder.join(format!(".chimflow-{}-{number}.tmp", std::process::id()));
        match File::create_new(&path) {
            Ok(file) => {
                let path = TempPath::try_from_path(path)?;
                return Ok(NamedTempFile::from_parts(file, path));
            }
            // Another machine that shares the folder may run a process with the same number.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(error) => return Err(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::symlink;

    fn write(path: &Path, bytes: &[u8]) -> Result<()> {
        write_atomically(path, |out| out.write_all(bytes))
    }

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, path) = (scratch.path(), scratch.path().join("state"));
        write(&path, b"old").unwrap();
        let error = write_atomically(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        })
        .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io);
        assert!(error.message().contains("state"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder).unwrap().count(), 1);

        assert!(write(folder, b"").is_err());
        assert!(write(&folder.join("absent/state"), b"").is_err());
    }

    #[test]
    fn links_are_followed_and_kept_even_if_they_dangle() {
        let scratch = tempfile::tempdir().unwrap();
        let at = |name: &str| scratch.path().join(name);
        fs::create_dir(at("far")).unwrap();
        symlink("far/second", at("first")).unwrap();
        symlink("file", at("far/second")).unwrap();
        for bytes in [b"old", b"new"] {
            write(&at("first"), bytes).unwrap();
            assert_eq!(fs::read(at("far/file")).unwrap(), bytes);
        }
        symlink("circle", at("circle")).unwrap();
        symlink("absent/file", at("astray")).unwrap();
        assert!(write(&at("circle"), b"").is_err() && write(&at("astray"), b"").is_err());
        for link in ["first", "far/second", "circle", "astray"] {
            assert!(at(link).is_symlink());
        }
    }

    #[test]
    fn pipes_and_descriptors_are_written_to_or_refused() {
        let scratch = tempfile::tempdir().unwrap();
        let pipe = scratch.path().join("pipe");
        rustix::fs::mkfifoat(rustix::fs::CWD, &pipe, rustix::fs::Mode::RWXU).unwrap();
        assert!(write(&pipe, b"").unwrap_err().message().contains("pipe"));
        // This is more than a pipe holds, so the writer has to wait for the reader.
        let bytes = vec![7; 1 << 20];
        std::thread::scope(|scope| {
            let reader = scope.spawn(|| fs::read(&pipe).unwrap());
            write(&pipe, &bytes).unwrap();
            assert!(reader.join().unwrap() == bytes);
        });
        assert!(fs::metadata(&pipe).unwrap().file_type().is_fifo());

        // As with /dev/stdout when the output goes to a log.
        let mut log = NamedTempFile::new_in(&scratch).unwrap();
        log.write_all(b"log, ").unwrap();
        write(format!("/dev/fd/{}", log.as_raw_fd()).as_ref(), b"more").unwrap();
        assert_eq!(fs::read(&log).unwrap(), b"log, more");
    }
}
