//! Loads the shared object that the host named, and never an earlier one of the same name.

use super::float_environment::as_host;
use crate::Result;
use crate::error::fail;
use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
use std::error::Error;
use std::ffi::{CStr, OsStr};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// A bare name is looked for in the working directory, and then where the system's loader looks.
pub(super) unsafe fn open(path: &Path) -> Result<Library> {
    let is_bare = !path.as_os_str().as_bytes().contains(&b'/');
    let place = if is_bare && !path.is_file() {
        folder_of(load(path, path)?).join(path)
    } else {
        path.to_owned()
    };
    match spelt_with_inode(&place) {
        Ok(spelling) => load(&spelling, path),
        Err(cause) => fail!(
            Io,
            "cannot load {}: {cause}; check the path",
            path.display()
        ),
    }
}

unsafe fn load(spelling: &Path, named: &Path) -> Result<Library> {
    // Binding now reports a missing symbol here; binding lazily would kill the host mid-run.
    match as_host(|| Library::open(Some(spelling), RTLD_NOW | RTLD_LOCAL)) {
        Ok(plugin) => Ok(plugin),
        Err(error) => {
            let cause = error.source().unwrap_or(&error).to_string();
            let own_name = format!("{}: ", spelling.display());
            fail!(
                Io,
                "cannot load {}: {}; check the path, and build it with -shared -fPIC",
                named.display(),
                cause.strip_prefix(&own_name).unwrap_or(&cause)
            )
        }
    }
}

/// Where the loader found a library, which is then released.
unsafe fn folder_of(library: Library) -> PathBuf {
    let mut folder = vec![0_u8; libc::PATH_MAX as usize + 1];
    let handle = library.into_raw();
    libc::dlinfo(handle, libc::RTLD_DI_ORIGIN, folder.as_mut_ptr().cast());
    as_host(|| drop(Library::from_raw(handle)));
    let folder = CStr::from_bytes_until_nul(&folder).unwrap_or_default();
    OsStr::from_bytes(folder.to_bytes()).into()
}

/// An absolute path to the file that no other loaded file has had.
///
/// The loader hands back any library that it has loaded under the same text, without looking at the
/// disk, so a rebuilt file needs another text. The bits of its inode number are therefore spelt
/// into the path as `./` and `/`, which lead nowhere else; an inode is not reused while its file is
/// loaded. Unlike a copy of the file, this keeps `$ORIGIN` right, and shares the plug-in's variables
/// with a host that loads it too.
fn spelt_with_inode(path: &Path) -> std::io::Result<PathBuf> {
    let inode = path.metadata()?.ino();
    let path = std::path::absolute(path)?;
    let mut spelling = path.parent().unwrap_or(&path).as_os_str().to_owned();
    spelling.push("/");
    for bit in 0..u64::BITS - inode.leading_zeros() {
        spelling.push(if inode >> bit & 1 == 1 { "./" } else { "/" });
    }
    spelling.push(path.file_name().unwrap_or_default());
    Ok(spelling.into())
}
