//! Writing a file so that a reader, or a crash, finds either the old one or the whole new one.

use crate::error::{Error, ErrorKind, Result};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

/// Tells apart the temporary files of handles that write from several threads.
static NEXT_TEMPORARY: AtomicU64 = AtomicU64::new(0);

/// Gives `write` a buffered temporary file beside `path`, which then takes the place of `path`.
///
/// A symbolic link is followed and kept. A device or a pipe cannot be replaced, so it is written to.
pub(crate) fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let outcome = match fs::metadata(&target) {
        Ok(old) if !old.is_file() => {
            let opened = File::options().write(true).open(&target);
            opened.and_then(|file| write_buffered(&file, write))
        }
        old => replace(&target, old.ok().map(|old| old.permissions()), write),
    };
    outcome.map_err(|cause| write_error(path, &cause))
}

pub(crate) fn write_error(path: &Path, cause: &io::Error) -> Error {
    let message = format!(
        "cannot write \"{}\": {cause}; check that its folder exists, may be written to and has room",
        path.display()
    );
    Error::new(ErrorKind::Io, message)
}

fn write_buffered(
    file: &File,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut buffered = BufWriter::with_capacity(1 << 16, file);
    write(&mut buffered)?;
    buffered.flush()
}

fn replace(
    target: &Path,
    permissions: Option<fs::Permissions>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let folder = target.parent().filter(|folder| *folder != Path::new(""));
    let folder = folder.unwrap_or(Path::new("."));
    let (temporary, file) = create_temporary(folder)?;
    let outcome = write_buffered(&file, write).and_then(|()| {
        if let Some(permissions) = permissions {
            // Some file systems have no permissions; the data matter more.
            let _ = file.set_permissions(permissions);
        }
        file.sync_all()?;
        fs::rename(&temporary, target)
    });
    // Neither of these can change the outcome: the first tidies up, and the second makes the
    // rename outlive a power cut where the file system allows it.
    let _ = match outcome {
        Err(_) => fs::remove_file(&temporary),
        Ok(()) => File::open(folder).and_then(|folder| folder.sync_all()),
    };
    outcome
}

fn create_temporary(folder: &Path) -> io::Result<(PathBuf, File)> {
    loop {
        let number = NEXT_TEMPORARY.fetch_add(1, Ordering::Relaxed);
        let path = folder.join(format!(".chimflow-{}-{number}.tmp", std::process::id()));
        match File::create_new(&path) {
            // Another machine that shares the folder may run a process with the same number.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|file| (path, file)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = std::env::temp_dir().join(format!("chimflow-atomic-{}", std::process::id()));
        fs::create_dir_all(&folder).unwrap();
        let path = folder.join("state");
        write_atomically(&path, |out| out.write_all(b"old")).unwrap();
        let error = write_atomically(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        })
        .unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io);
        assert!(error.message().contains("state"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);

        let link = folder.join("link");
        std::os::unix::fs::symlink(&path, &link).unwrap();
        write_atomically(&link, |out| out.write_all(b"new")).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");

        assert!(write_atomically(&folder, |_| Ok(())).is_err());
        assert!(write_atomically(&folder.join("absent/state"), |_| Ok(())).is_err());
        fs::remove_dir_all(&folder).unwrap();
    }
}
