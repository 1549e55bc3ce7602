//! Pictures, read back pixel by pixel, and what the writers refuse.

use chimflow::{ErrorKind, Field, Grid, Picture, Solver};
use std::fs;
use std::path::{Path, PathBuf};

fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    folder
}

/// A cylinder at (1, 0.5) in the box [-4, 4] by [-3, 3], with the pressure x + 2 y.
fn cylinder(outer_radius: f64) -> Solver {
    let mut solver = Solver::new();
    solver
        .add_uniform_background([-4.0, -3.0], [4.0, 3.0], [40, 30])
        .unwrap();
    let ring = Grid::polar([1.0, 0.5], [0.5, outer_radius], [64, 20], 3.0).unwrap();
    solver.add_block(&ring).unwrap();
    solver.set_viscosity(0.01).unwrap();
    for (block, cells) in [40 * 30, 64 * 20].into_iter().enumerate() {
        let mut centres = vec![[0.0; 2]; cells];
        solver.centres(block, &mut centres).unwrap();
        let pressure: Vec<f64> = centres.iter().map(|[x, y]| x + 2.0 * y).collect();
        solver.set_pressure(block, &pressure).unwrap();
    }
    solver
}

/// Draws the whole box at 50 pixels a unit.
fn pixels(solver: &mut Solver, name: &str, field: Option<Field>) -> Vec<[u8; 3]> {
    let mut picture = Picture::default();
    (picture.field, picture.width) = (field, 400);
    let path = scratch(name).join("picture.png");
    solver.write_png(&path, &picture).unwrap();
    let file = std::io::BufReader::new(fs::File::open(path).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    assert_eq!(reader.next_frame(&mut bytes).unwrap().width, 400);
    bytes.as_chunks().0.to_vec()
}

#[test]
fn a_linear_field_has_one_colour_along_a_contour_across_blocks() {
    let image = pixels(&mut cylinder(2.2), "contour", Some(Field::Pressure));
    let at = |x: usize, y: usize| image[400 * y + x];
    // Two pixels right and one down stays on a contour. This one passes over the cylinder.
    let level = at(100, 10);
    for step in 0..140 {
        let colour = at(100 + 2 * step, 10 + step);
        assert!(
            (0..3).all(|k| colour[k].abs_diff(level[k]) <= 2),
            "{colour:?} at step {step}"
        );
    }
    assert!(at(380, 20)[0] > level[0] && level[1] > at(20, 280)[1]);
    let (body, mirrored) = (at(250, 125), at(250, 175));
    assert!(body.iter().all(|&c| c < 100) && mirrored != body);
}

#[test]
fn roles_show_orphans_only_where_there_are_some() {
    let red = |radius| {
        let image = pixels(&mut cylinder(radius), "roles", None);
        image[..400 * 300]
            .iter()
            .filter(|&&[r, g, _]| r > 200 && g < 40)
            .count()
    };
    assert_eq!(red(2.2), 0);
    assert!(red(0.7) > 0);
}

#[test]
fn extreme_windows_are_drawn_and_bad_ones_refused() {
    let (mut solver, path) = (cylinder(2.2), scratch("windows").join("picture.png"));
    let mut draw = |window| {
        let mut picture = Picture::default();
        (picture.window, picture.width, picture.grids) = (Some(window), 32, true);
        solver
            .write_png(&path, &picture)
            .map_err(|error| error.kind())
    };
    assert_eq!(draw([[0.0, 0.0], [1e-300, 1e-300]]), Ok(()));
    assert_eq!(draw([[-1e300, 0.0], [1e300, 1.0]]), Ok(()));
    assert_eq!(draw([[50.0, -1e9], [51.0, 1e9]]), Ok(()));
    assert_eq!(
        draw([[1.0, 0.0], [0.0, 1.0]]),
        Err(ErrorKind::InvalidArgument)
    );
    assert_eq!(
        draw([[0.0, 0.0], [f64::NAN, 1.0]]),
        Err(ErrorKind::NotFinite)
    );
}

#[test]
fn writers_refuse_what_they_cannot_do_and_spare_other_files() {
    let (mut solver, folder) = (cylinder(2.2), scratch("refusals"));
    let kind = |result: chimflow::Result<()>| result.unwrap_err().kind();
    assert_eq!(
        kind(Solver::new().write_vtk(&folder.join("empty"))),
        ErrorKind::WrongOrder
    );
    assert_eq!(
        kind(solver.write_vtk(&folder.join("absent/flow"))),
        ErrorKind::Io
    );
    assert_eq!(
        kind(solver.write_vtk(Path::new(""))),
        ErrorKind::InvalidArgument
    );
    let foreign = folder.join("other.pvd");
    fs::write(&foreign, "<VTKFile/>").unwrap();
    assert_eq!(kind(solver.append_vtk(&foreign)), ErrorKind::Format);
    assert_eq!(fs::read(&foreign).unwrap(), b"<VTKFile/>");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
