use std::f64::consts::PI;

use super::*;
use crate::mesh::quality::Quality;
use crate::motion::wall_follower::WallFollower;
use crate::{Side, Topology};

const ELL: [Point; 6] = [
    [0.0, 0.0],
    [1.0, 0.0],
    [1.0, 0.3],
    [0.3, 0.3],
    [0.3, 1.0],
    [0.0, 1.0],
];

fn mesh(outline: &Outline, spacing: f64) -> Grid {
    Grid::around(outline, spacing, &MeshOptions::default()).unwrap()
}

fn wall_of(grid: &Grid) -> &[Point] {
    &grid.vertices()[..=grid.cells()[0]]
}

fn circle(count: usize) -> Vec<Point> {
    let angles = (0..count).map(|k| TAU * k as f64 / count as f64);
    angles.map(|angle| [angle.cos(), angle.sin()]).collect()
}

#[test]
fn areas_match_their_formulas() {
    assert!((Outline::ellipse([2.0, 0.5]).unwrap().area() - PI).abs() < 1e-7);
    assert!((Outline::new(&circle(24)).unwrap().area() - PI).abs() < 1e-4);
    assert!((Outline::new(&ELL).unwrap().area() - 0.51).abs() < 1e-14);
    let integral = 0.2969 / 1.5 - 0.1260 / 2.0 - 0.3516 / 3.0 + 0.2843 / 4.0 - 0.1036 / 5.0;
    let section = Outline::naca4(0.0, 0.0, 0.12).unwrap();
    assert!((section.area() - 1.2 * integral).abs() < 1e-8);
}

#[test]
fn corners_are_told_from_coarse_curves() {
    let corners = |points: &[Point]| Outline::new(points).unwrap().corners().to_vec();
    assert_eq!(corners(&circle(8)).len(), 8);
    assert_eq!(corners(&circle(12)), []);
    assert_eq!(corners(&circle(40)[..=20]), [0, 20]);
    let section = Outline::naca4(0.04, 0.4, 0.12).unwrap();
    let coarse: Vec<Point> = section.points().iter().copied().step_by(16).collect();
    assert_eq!(corners(&coarse), [0]);
    assert_eq!(corners(&coarse[1..]), [0, 30]);
}

#[test]
fn a_long_edge_between_arcs_stays_straight() {
    let arc = &circle(32)[..=16];
    let ends = arc.iter().map(|&[x, y]| [x, y + 5.0]);
    let stadium: Vec<Point> = ends.clone().chain(ends.map(|[x, y]| [-x, -y])).collect();
    let grid = mesh(&Outline::new(&stadium).unwrap(), 0.2);
    assert!(wall_of(&grid).iter().all(|p| p[0].abs() < 1.0 + 1e-12));
}

#[test]
fn normalising_finds_nose_and_tail() {
    let section = Outline::naca4(0.0, 0.0, 0.12).unwrap();
    let moved = section.transformed(250.0, 0.0, [3.0, -40.0]).unwrap();
    for (&p, &q) in moved
        .normalised()
        .unwrap()
        .points()
        .iter()
        .zip(section.points())
    {
        assert!(norm(sub(p, q)) < 1e-14);
    }
    let plate = Outline::new(&[[2.0, 1.0], [6.0, 1.0], [6.0, 1.4], [2.0, 1.4]]).unwrap();
    let [min, max] = plate.normalised().unwrap().bounds();
    assert!(norm(sub(min, [0.0, -0.05])) + norm(sub(max, [1.0, 0.05])) < 1e-14);
}

#[test]
fn bad_outlines_are_refused() {
    let message = |points: &[Point]| Outline::new(points).unwrap_err().to_string();
    assert!(message(&[[0.0, 0.0], [2.0, 1.0], [2.0, 0.0], [0.0, 2.0]]).contains("crosses itself"));
    assert!(message(&[[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]]).contains("no area"));
    assert!(message(&[[0.0, 0.0], [1.0, 0.0], [0.0, 0.0]]).contains("no area"));
    assert!(message(&[[0.0, 0.0], [1.0, f64::NAN], [0.0, 1.0]]).contains("NaN"));
    assert!(Outline::naca4(2.0, 4.0, 12.0).is_err());
}

#[test]
fn options_are_met_on_a_circle() {
    let options = MeshOptions {
        cells_around: Some(120),
        layers: Some(30),
        wall_spacing: Some(0.01),
        thickness: Some(1.5),
    };
    let grid = Grid::around(&Outline::ellipse([1.0; 2]).unwrap(), 0.1, &options).unwrap();
    assert_eq!((grid.cells(), grid.topology()), ([120, 30], Topology::Ring));
    for i in 0..120 {
        let radius = |j: usize| norm(grid.vertex(i, j));
        assert!((radius(0) - 1.0).abs() < 1e-8 && (radius(1) - 1.01).abs() < 1e-5);
        assert!((radius(30) - 2.5).abs() < 1e-3 && (radius(30) - radius(29) - 0.1).abs() < 1e-3);
    }
}

#[test]
fn corners_are_vertices() {
    let grid = mesh(&Outline::new(&ELL).unwrap(), 0.05);
    assert!(ELL.iter().all(|corner| wall_of(&grid).contains(corner)));
}

#[test]
fn a_symmetric_section_gets_a_regular_symmetric_mesh() {
    let spacing = 0.025;
    let grid = mesh(&Outline::naca4(0.0, 0.0, 0.12).unwrap(), spacing);
    let [ni, nj] = grid.cells();
    assert!(Quality::of(ni, nj, grid.vertices()).max_growth < 1.3);
    for i in 0..ni {
        let ([x, y], mirror) = (grid.vertex(i, nj), grid.vertex(ni - i, nj));
        assert!(norm(sub([x, -y], mirror)) < 1e-4 * spacing);
        for neighbour in [grid.vertex(i + 1, nj), grid.vertex(i, nj - 1)] {
            assert!((0.7..1.5).contains(&(norm(sub([x, y], neighbour)) / spacing)));
        }
    }
}

#[test]
fn the_mesh_is_a_differentiable_function_of_the_shape() {
    let options = MeshOptions {
        cells_around: Some(102),
        layers: Some(16),
        ..MeshOptions::default()
    };
    let section = |s: f64| Outline::naca4(0.02, 0.4, 0.12 + s).unwrap();
    let ell = |s: f64| Outline::new(&ELL.map(|[x, y]| [x * (1.0 + s), y])).unwrap();
    for shape in [&section as &dyn Fn(f64) -> Outline, &ell] {
        let derivative = |step: f64| -> Vec<Point> {
            let [a, b] = [step, -step].map(|s| Grid::around(&shape(s), 0.04, &options).unwrap());
            let pairs = a.vertices().iter().zip(b.vertices());
            pairs
                .map(|(&p, &q)| sub(p, q).map(|d| d / (2.0 * step)))
                .collect()
        };
        for (coarse, fine) in derivative(1e-4).into_iter().zip(derivative(1e-7)) {
            assert!(norm(sub(coarse, fine)) < 5e-3, "{coarse:?} {fine:?}");
        }
    }
}

#[test]
fn deep_hollows_are_meshed() {
    let slot = [
        [0, 0],
        [10, 0],
        [10, 10],
        [7, 10],
        [7, 3],
        [3, 3],
        [3, 10],
        [0, 10],
    ];
    let slot = slot.map(|p| p.map(f64::from));
    let rim = &circle(60)[7..54];
    let inside = rim.iter().rev().map(|p| p.map(|x| 0.7 * x));
    let cup: Vec<Point> = rim.iter().copied().chain(inside).collect();
    for (points, spacing) in [(&slot[..], 0.5), (&cup[..], 0.1)] {
        let grid = mesh(&Outline::new(points).unwrap(), spacing);
        assert!(worst_sine(grid.cells()[0], grid.vertices()).unwrap() > 0.3);
    }
}

#[test]
fn the_block_follows_a_thin_foil_bent_through_a_right_angle() {
    let grid = mesh(&Outline::naca4(0.0, 0.0, 0.04).unwrap(), 0.04);
    let [ni, nj] = grid.cells();
    let radius = 2.0 / PI;
    let bend = |&[x, y]: &Point| {
        let (sine, cosine) = (x / radius).sin_cos();
        [(radius - y) * sine, radius - (radius - y) * cosine]
    };
    let wall: Vec<Point> = wall_of(&grid).iter().map(bend).collect();
    let mut bent = grid.vertices().to_vec();
    WallFollower::new(&grid, Side::JMin)
        .unwrap()
        .apply(&wall, &mut bent);
    let [before, after] = [grid.vertices(), &bent].map(|v| worst_sine(ni, v).unwrap());
    assert!(after > 0.85 * before, "{before} {after}");
    assert!(Quality::of(ni, nj, &bent).max_growth < 1.5);
}
