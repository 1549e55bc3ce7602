//! VTK XML output: a `.vts` file for each block, a `.vtm` file that gathers them, and a `.pvd`
//! file that lists those in time. An index is written after the files it names.

use super::atomic::{write_atomically, write_error};
use super::block_view::{BlockView, blocks_to_write};
use crate::error::{Result, fail, try_vec};
use crate::{Field, Role, Solver};
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use std::fmt::Write as _;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The bit of `vtkGhostType` that hides a cell.
const HIDDEN_CELL: u8 = 32;

impl Solver {
    /// Writes the present flow as `NAME.vtm`, with its blocks in the folder `NAME_blocks`.
    ///
    /// The cell arrays are `velocity`, `pressure`, `vorticity`, `role` and `weight`. Holes are hidden.
    pub fn write_vtk(&mut self, path: &Path) -> Result<()> {
        let index = Index::at(path, "vtm", "blocks")?;
        self.write_blocks(
            &index,
            &index.path,
            &format!("./{}/", index.folder_name),
            "",
        )
    }

    /// Adds the present flow to the time series `NAME.pvd`, whose frames are in `NAME_frames`.
    ///
    /// Frames at or after the present time leave the series, so a run that restarts or rolls back
    /// simply goes on appending.
    pub fn append_vtk(&mut self, path: &Path) -> Result<()> {
        let index = Index::at(path, "pvd", "frames")?;
        let mut times = index.read_times()?;
        let listed = times.len();
        times.retain(|&time| time < self.time());
        let write_list = |times: &[f64]| write_text(&index.path, &index.series(times));
        if times.len() < listed {
            // The list must never name a frame that is being overwritten, nor lose one to a
            // set-up that has no flow to give.
            BlockArrays::of(self, 0)?;
            write_list(&times)?;
        }
        let frame = format!("{:06}", times.len());
        let gathering = index.folder().join(format!("{frame}.vtm"));
        self.write_blocks(&index, &gathering, "", &format!("{frame}_"))?;
        times.push(self.time());
        write_list(&times)
    }

    /// Writes the blocks into the index's folder, and the file `gathering` that reaches them by `route`.
    fn write_blocks(
        &mut self,
        index: &Index,
        gathering: &Path,
        route: &str,
        prefix: &str,
    ) -> Result<()> {
        let mut entries = String::new();
        for block in 0..blocks_to_write(self)? {
            let arrays = BlockArrays::of(self, block)?;
            let name = format!("{prefix}block{block}.vts");
            index.create_folder()?;
            write_atomically(&index.folder().join(&name), |out| arrays.write(out))?;
            let file = escaped(&format!("{route}{name}"));
            entries +=
                &format!("<DataSet index=\"{block}\" name=\"block {block}\" file=\"{file}\"/>\n");
        }
        let kind = "vtkMultiBlockDataSet";
        let (opening, time) = (opening(kind), time_value(self.time()));
        write_text(
            gathering,
            &format!("{opening}<{kind}>\n{entries}</{kind}>\n{time}</VTKFile>\n"),
        )
    }
}

/// The file that the user opens, and the folder beside it that holds the data.
struct Index {
    path: PathBuf,
    folder_name: String,
}

impl Index {
    fn at(path: &Path, extension: &str, folder_suffix: &str) -> Result<Self> {
        let mut path = path.to_owned();
        if path.file_name().is_none() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
            fail!(
                InvalidArgument,
                "the path \"{}\" names no file; give one such as flow.{extension}",
                path.display()
            );
        }
        if path.extension() != Some(extension.as_ref()) {
            path.as_mut_os_string().push(format!(".{extension}"));
        }
        let stem = portable(path.file_stem().unwrap_or_default().as_encoded_bytes());
        let folder_name = format!("{stem}_{folder_suffix}");
        Ok(Self { path, folder_name })
    }

    fn folder(&self) -> PathBuf {
        self.path.with_file_name(&self.folder_name)
    }

    fn create_folder(&self) -> Result<()> {
        match fs::create_dir(self.folder()) {
            Err(cause) if cause.kind() != io::ErrorKind::AlreadyExists => {
                Err(write_error(&self.path, &cause))
            }
            _ => Ok(()),
        }
    }

    fn series(&self, times: &[f64]) -> String {
        let folder = escaped(&self.folder_name);
        let mut text = opening("Collection") + "<Collection>\n";
        for (frame, time) in times.iter().enumerate() {
            let _ = writeln!(
                text,
                "<DataSet timestep=\"{time:?}\" file=\"./{folder}/{frame:06}.vtm\"/>"
            );
        }
        text + "</Collection>\n</VTKFile>\n"
    }

    /// The times of the series so far. A file that something else wrote is refused, not replaced.
    fn read_times(&self) -> Result<Vec<f64>> {
        if !self.path.is_file() {
            return Ok(Vec::new());
        }
        let bytes = fs::read(&self.path).map_err(|cause| write_error(&self.path, &cause))?;
        let text = String::from_utf8_lossy(&bytes);
        let time = |line: &str| {
            line.strip_prefix("<DataSet timestep=\"")?
                .split('"')
                .next()?
                .parse()
                .ok()
        };
        let times: Vec<f64> = text.lines().filter_map(time).collect();
        if !text.is_empty() && text != self.series(&times) {
            fail!(
                Format,
                "\"{}\" is not a series that was written under this name; remove it or give another path",
                self.path.display()
            );
        }
        Ok(times)
    }
}

struct BlockArrays {
    view: BlockView,
    time: f64,
    velocity: Vec<[f64; 2]>,
    scalars: [(&'static str, Vec<f64>); 3],
}

impl BlockArrays {
    fn of(solver: &mut Solver, block: usize) -> Result<Self> {
        let view = BlockView::of(solver, block)?;
        let mut velocity = try_vec([0.0; 2], view.roles.len())?;
        let mut weights = try_vec(0.0, view.roles.len())?;
        solver.velocity(block, &mut velocity)?;
        solver.weights(block, &mut weights)?;
        let scalars = [
            ("pressure", view.field(solver, Field::Pressure)?),
            ("vorticity", view.field(solver, Field::Vorticity)?),
            ("weight", weights),
        ];
        Ok(Self {
            view,
            time: solver.time(),
            velocity,
            scalars,
        })
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let extent = format!("0 {} 0 {} 0 0", self.view.ni, self.view.nj);
        let (opening, time) = (opening("StructuredGrid"), time_value(self.time));
        writeln!(out, "{opening}<StructuredGrid WholeExtent=\"{extent}\">")?;
        writeln!(out, "{time}<Piece Extent=\"{extent}\">\n<Points>")?;
        write_vectors(out, "position", &self.view.vertices)?;
        writeln!(
            out,
            "</Points>\n<CellData Scalars=\"pressure\" Vectors=\"velocity\">"
        )?;
        write_vectors(out, "velocity", &self.velocity)?;
        for (name, values) in &self.scalars {
            write_array(
                out,
                name,
                "Float64",
                1,
                values.iter().map(|v| v.to_le_bytes()),
            )?;
        }
        let roles = self.view.roles.iter();
        write_array(
            out,
            "role",
            "Int32",
            1,
            roles.clone().map(|&role| (role as i32).to_le_bytes()),
        )?;
        let ghosts = roles.map(|&role| [if role == Role::Hole { HIDDEN_CELL } else { 0 }]);
        write_array(out, "vtkGhostType", "UInt8", 1, ghosts)?;
        writeln!(out, "</CellData>\n</Piece>\n</StructuredGrid>\n</VTKFile>")
    }
}

fn write_vectors(out: &mut dyn Write, name: &str, vectors: &[[f64; 2]]) -> io::Result<()> {
    let component = |k: usize| vectors[k / 3].get(k % 3).unwrap_or(&0.0).to_le_bytes();
    write_array(
        out,
        name,
        "Float64",
        3,
        (0..3 * vectors.len()).map(component),
    )
}

/// Writes the byte count and the bytes in base 64, which keeps every bit and is still XML.
fn write_array<const BYTES: usize>(
    out: &mut dyn Write,
    name: &str,
    kind: &str,
    components: usize,
    mut numbers: impl ExactSizeIterator<Item = [u8; BYTES]>,
) -> io::Result<()> {
    writeln!(
        out,
        "<DataArray Name=\"{name}\" type=\"{kind}\" NumberOfComponents=\"{components}\" format=\"binary\">"
    )?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    encoder.write_all(&((numbers.len() * BYTES) as u64).to_le_bytes())?;
    numbers.try_for_each(|number| encoder.write_all(&number))?;
    writeln!(encoder.finish()?, "\n</DataArray>")
}

fn write_text(path: &Path, text: &str) -> Result<()> {
    write_atomically(path, |out| out.write_all(text.as_bytes()))
}

fn opening(kind: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
    )
}

fn time_value(time: f64) -> String {
    format!(
        "<FieldData><DataArray Name=\"TimeValue\" type=\"Float64\" NumberOfTuples=\"1\" \
         format=\"ascii\">{time:?}</DataArray></FieldData>\n"
    )
}

fn escaped(text: &str) -> String {
    let entities = [
        ("&", "&amp;"),
        ("<", "&lt;"),
        (">", "&gt;"),
        ("\"", "&quot;"),
    ];
    entities
        .iter()
        .fold(text.to_owned(), |text, (sign, entity)| {
            text.replace(sign, entity)
        })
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
