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

/// The frames of an animation, by the `png` crate's decoder.
fn frames(path: &Path) -> Vec<Vec<u8>> {
    let file = std::io::BufReader::new(fs::File::open(path).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let count = reader.info().animation_control.map_or(1, |c| c.num_frames);
    let frame = |_| {
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        reader.next_frame(&mut bytes).unwrap();
        bytes
    };
    let frames = (0..count).map(frame).collect();
    reader.finish().unwrap();
    frames
}

#[test]
fn an_animation_holds_its_pictures_through_a_rollback() {
    let folder = scratch("animation");
    let (film, still) = (folder.join("film.png"), folder.join("still.png"));
    let mut picture = Picture::default();
    (picture.field, picture.width) = (Some(Field::Pressure), 240);
    let mut solver = cylinder(2.2);
    let mut expected = Vec::new();
    // Each time, and how many earlier frames it keeps.
    for (time, kept) in [(1.0, 0), (2.0, 1), (3.0, 2), (4.0, 3), (3.0, 2), (5.0, 3)] {
        solver.set_time(time).unwrap();
        picture.range = Some([-10.0, time]);
        solver.append_png(&film, &picture).unwrap();
        solver.write_png(&still, &picture).unwrap();
        expected.truncate(kept);
        expected.extend(frames(&still));
        assert!(frames(&film) == expected, "at t = {time}");
    }

    let refusal = |solver: &mut Solver, path: &Path, picture: &Picture| {
        let before = fs::read(path).unwrap();
        let error = solver.append_png(path, picture).unwrap_err();
        assert!(fs::read(path).unwrap() == before);
        error.kind()
    };
    assert_eq!(refusal(&mut solver, &still, &picture), ErrorKind::Format);
    let cut = folder.join("cut.png");
    fs::write(&cut, &fs::read(&film).unwrap()[..500]).unwrap();
    assert_eq!(refusal(&mut solver, &cut, &picture), ErrorKind::Format);
    picture.width = 100;
    assert_eq!(
        refusal(&mut solver, &film, &picture),
        ErrorKind::InvalidArgument
    );
    solver.set_time(0.0).unwrap();
    solver.append_png(&film, &picture).unwrap();
    assert_eq!(frames(&film).len(), 1);
}

#[test]
fn blocks_that_disagree_are_blended_without_a_seam() {
    let mut solver = cylinder(2.2);
    solver.set_pressure(0, &[0.0; 40 * 30]).unwrap();
    solver.set_pressure(1, &[1.0; 64 * 20]).unwrap();
    let image = pixels(&mut solver, "seam", Some(Field::Pressure));
    // Green rises steadily along the scale. The row runs between the left wall and the cylinder.
    let greens: Vec<u8> = image[400 * 125..][5..220].iter().map(|c| c[1]).collect();
    let whole = greens[214] - greens[0];
    let largest_step = greens.windows(2).map(|g| g[0].abs_diff(g[1])).max();
    // A cell is ten pixels wide, and picking one block would make the whole step in one or two.
    assert!(
        whole > 200 && largest_step.unwrap() < whole / 7,
        "{greens:?}"
    );
}

/// The files that an index names, as a reader that opened `index` finds them.
fn named_files(index: &Path) -> Vec<PathBuf> {
    let text = fs::read_to_string(index).unwrap();
    let names = text.split("file=\"").skip(1);
    let path = |rest: &str| index.with_file_name(rest.split('"').next().unwrap());
    names.map(path).collect()
}

#[test]
fn a_linked_index_opens_by_the_link_and_by_its_target() {
    let (mut solver, folder) = (cylinder(2.2), scratch("links"));
    fs::create_dir(folder.join("far")).unwrap();
    let [vtm, pvd] = ["vtm", "pvd"].map(|extension| {
        let target = format!("far/real.{extension}");
        let link = folder.join(format!("link.{extension}"));
        std::os::unix::fs::symlink(&target, &link).unwrap();
        [link, folder.join(target)]
    });
    solver.write_vtk(&vtm[0]).unwrap();
    for time in [0.0, 1.0] {
        solver.set_time(time).unwrap();
        solver.append_vtk(&pvd[0]).unwrap();
    }
    assert!(vtm[0].is_symlink() && pvd[0].is_symlink());
    for index in vtm.iter().chain(&pvd) {
        let files = named_files(index);
        assert!(files.len() == 2 && files.iter().all(|file| file.is_file()));
    }
    solver.set_time(2.0).unwrap();
    solver.append_vtk(&pvd[1]).unwrap();
    assert_eq!(named_files(&pvd[1]).len(), 3);
}
