//! Where the files of one VTK data set go, and how its index names them.

use crate::error::{Result, fail};
use crate::io::atomic::{folder_of, replaceable, write_error};
use std::fs;
use std::path::{Path, PathBuf};

/// The file that the user opens, and the folder that holds the data.
pub(super) struct Index {
    pub path: PathBuf,
    /// It lies beside the file itself, so at the far end of a symbolic link.
    pub folder: PathBuf,
    /// The folder as the index names it.
    route: String,
    /// The folder's name by the path given and by the file itself, which differ for a link.
    folder_names: [String; 2],
}

impl Index {
    pub fn at(path: &Path, extension: &str, folder_suffix: &str) -> Result<Self> {
        let path = with_extension(path, extension)?;
        let io_error = |cause| write_error(&path, &cause);
        let file = replaceable(&path).map_err(io_error)?;
        let file = file.as_ref().unwrap_or(&path);
        let folder_names = [&path, file].map(|named| {
            let stem = portable(named.file_stem().unwrap_or_default().as_encoded_bytes());
            format!("{stem}_{folder_suffix}")
        });
        let [near, far] = [&path, file].map(|named| fs::canonicalize(folder_of(named)));
        let (near, far) = (near.map_err(io_error)?, far.map_err(io_error)?);
        let folder = far.join(&folder_names[1]);
        // Readers take a relative name from the path that was opened, link or not. With the two in
        // different folders, only an absolute name serves both.
        let route = match near == far {
            true => format!("./{}", folder_names[1]),
            false => portable(folder.as_os_str().as_encoded_bytes()),
        };
        if near != far && Path::new(&route) != folder {
            fail!(
                InvalidArgument,
                "\"{}\" links into {far:?}, which a VTK file cannot name; rename that folder, or write to it without the link",
                path.display()
            );
        }
        Ok(Self {
            path,
            folder,
            route,
            folder_names,
        })
    }

    /// How the index names a file in the folder.
    pub fn route_to(&self, name: &str) -> String {
        format!("{}/{name}", self.route)
    }

    /// Whether `route` is how this index names the file, or did when it was reached another way.
    pub fn leads_to(&self, route: &str, name: &str) -> bool {
        let mut folders = self.folder_names.iter();
        folders.any(|folder| route.ends_with(&format!("/{folder}/{name}")))
    }

    pub fn create_folder(&self) -> Result<()> {
        // Only a folder that is absent, perhaps behind a dangling link, could be a new file.
        let created =
            replaceable(&self.folder).and_then(|place| place.map_or(Ok(()), fs::create_dir));
        match created {
            Err(cause) if !self.folder.is_dir() => Err(write_error(&self.folder, &cause)),
            _ => Ok(()),
        }
    }
}

fn with_extension(path: &Path, extension: &str) -> Result<PathBuf> {
    let mut path = path.to_owned();
    if path.file_name().is_none() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
        fail!(
            InvalidArgument,
            "the path \"{}\" names no file; give one such as flow.{extension}",
            path.display()
        );
    }
    if path.extension() != Some(extension.as_ref()) {
        if matches!(replaceable(&path), Ok(None)) && !path.is_dir() {
            fail!(
                Io,
                "\"{}\" is a device or a pipe, and VTK output is several files; give a path such as flow.{extension}",
                path.display()
            );
        }
        path.as_mut_os_string().push(format!(".{extension}"));
    }
    Ok(path)
}

/// A file name as text, with `%XX` for what XML cannot hold or VTK would read as a separator.
fn portable(name: &[u8]) -> String {
    let code =
        |bytes: &[u8]| -> String { bytes.iter().map(|byte| format!("%{byte:02X}")).collect() };
    let mut text = String::new();
    for chunk in name.utf8_chunks() {
        for sign in chunk.valid().chars() {
            if sign.is_control() || matches!(sign, '\\' | '\u{fffe}' | '\u{ffff}') {
                text += &code(sign.to_string().as_bytes());
            } else {
                text.push(sign);
            }
        }
        text += &code(chunk.invalid());
    }
    text
}
