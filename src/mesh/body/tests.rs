use std::f64::consts::{PI, TAU};

use super::around::worst_sine;
use super::{MeshOptions, Outline};
use crate::mesh::Topology;
use crate::mesh::grid::{Grid, corners};
use crate::mesh::point::{Point, cross, dot, norm, sub};
use crate::mesh::quality::Quality;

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
fn a_coarse_nose_is_no_blunt_base_and_may_lie_between_points() {
    let nose_of = |points: &[Point]| {
        let outline = Outline::new(points).unwrap();
        let moved = outline.transformed(3.0, 0.0, [5.0, 7.0]).unwrap();
        // The tail comes first, and lands on (1, 0) only if the nose is level with it.
        sub([1.0, 0.0], moved.normalised().unwrap().points()[0])
    };
    let upper = [
        [1.0, 0.0],
        [0.7, 0.05],
        [0.4, 0.08],
        [0.2, 0.07],
        [0.1, 0.055],
        [0.03, 0.028],
    ];
    let lip = [
        [0.0, 0.0],
        [0.02, -0.025],
        [0.05, -0.02],
        [0.1, -0.01],
        [0.4, 0.015],
        [0.7, 0.015],
    ];
    assert!(norm(nose_of(&[upper, lip].concat())) < 1e-14);

    // By symmetry the nose is level with the tail, though no point is.
    let section = Outline::naca4(0.0, 0.0, 0.12).unwrap();
    let straddling = section.points().iter().copied().skip(8).step_by(16);
    let points: Vec<Point> = [[1.0, 0.0]].into_iter().chain(straddling).collect();
    assert!(norm(nose_of(&points)) < 1e-12);
}

#[test]
fn sides_that_cross_by_a_hair_are_uncrossed() {
    let with_tail = |upper: &[Point], lower: &[Point]| {
        let body = [
            [0.9, 0.01],
            [0.5, 0.05],
            [0.1, 0.04],
            [0.0, 0.0],
            [0.1, -0.04],
            [0.5, -0.05],
            [0.9, -0.01],
        ];
        Outline::new(&[upper, &body, lower].concat()).map(Outline::starting_at_rear)
    };
    let (tail, high, low) = ([1.0, 0.0], [0.99, 4e-4], [0.99, -4e-4]);
    let sound = with_tail(&[tail, high], &[low]).unwrap();
    assert_eq!(with_tail(&[tail, low], &[high]), Ok(sound));
    let sharp = with_tail(&[tail], &[]).unwrap();
    assert_eq!(with_tail(&[[1.0, -4e-4]], &[[1.0, 4e-4]]), Ok(sharp));
    assert!(with_tail(&[tail, [0.95, -0.005]], &[[0.95, 0.005]]).is_err());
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
        refinement: None,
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
fn refinement_divides_every_cell_of_the_same_block() {
    let section = Outline::naca4(0.04, 0.4, 0.12).unwrap();
    let round = Outline::ellipse([0.5; 2]).unwrap();
    // With the last, the default wall cells follow the perimeter and not the spacing.
    for (outline, spacing) in [
        (section, 0.04),
        (Outline::new(&ELL).unwrap(), 0.08),
        (round, 0.3),
    ] {
        let [plain, double, fourfold] = [1.0, 2.0, 4.0].map(|factor| {
            let options = MeshOptions {
                refinement: Some(factor),
                ..MeshOptions::default()
            };
            Grid::around(&outline, spacing, &options).unwrap()
        });
        assert_eq!(plain, mesh(&outline, spacing));
        // How far the vertices of a block lie from every other one of the next.
        let apart = |coarse: &Grid, fine: &Grid, rows: usize| {
            assert_eq!(fine.cells(), coarse.cells().map(|cells| 2 * cells));
            let [ni, nj] = coarse.cells();
            let places = (0..ni).flat_map(|i| (0..=nj).take(rows).map(move |j| (i, j)));
            let gaps = places.map(|(i, j)| sub(coarse.vertex(i, j), fine.vertex(2 * i, 2 * j)));
            gaps.map(norm).fold(0.0, f64::max)
        };
        assert!(apart(&plain, &double, 1).max(apart(&double, &fourfold, 1)) < 1e-12);
        // The march is of first order, so the blocks close in on one mapping by halves.
        let first = apart(&plain, &double, usize::MAX);
        let second = apart(&double, &fourfold, usize::MAX);
        assert!(
            first < 0.25 * spacing && second < 0.6 * first,
            "{first} {second}"
        );
    }
}

#[test]
fn refinement_takes_the_root_of_the_growth() {
    // Twelve layers that grow by 1.2 throughout.
    let heights: Vec<f64> = (0..12).map(|j| 1.2_f64.powi(j)).collect();
    for factor in [0.5, 1.5, 4.0] {
        let fine = super::heights::refined(&heights, factor).unwrap();
        let growth = 1.2_f64.powf(1.0 / factor);
        assert_eq!(fine.len() as f64, 12.0 * factor);
        assert!((fine[0] * 0.2 / (growth - 1.0) - 1.0).abs() < 1e-4);
        assert!(fine.windows(2).all(|h| (h[1] / h[0] - growth).abs() < 2e-4));
    }
    for factor in [0.0, 0.4, 101.0, f64::NAN] {
        assert!(MeshOptions::check_refinement(factor).is_err());
    }
}

#[test]
fn cell_corners_are_as_square_as_the_wall_allows() {
    let section = Outline::naca4(0.06, 0.4, 0.08).unwrap();
    let coarse: Vec<Point> = section.points().iter().copied().step_by(8).collect();
    // A step in the lower side, and a hook at the tail, both far smaller than a cell.
    let (mut stepped, mut hooked) = (coarse.clone(), coarse.clone());
    stepped.insert(45, [coarse[44][0], coarse[44][1] + 3e-4]);
    hooked.push([0.999, 7e-4]);
    hooked.insert(1, [0.999, 1.2e-3]);
    let degrees = |u: Point, v: Point| cross(u, v).atan2(dot(u, v)).to_degrees();
    for points in [coarse, stepped, hooked] {
        let grid = mesh(&Outline::new(&points).unwrap(), 0.02);
        let [ni, nj] = grid.cells();
        for (i, j) in (0..ni).flat_map(|i| (0..nj).map(move |j| (i, j))) {
            let cell = corners(ni, grid.vertices(), i, j);
            for k in 0..4 {
                let angle = degrees(
                    sub(cell[(k + 3) % 4], cell[k]),
                    sub(cell[(k + 1) % 4], cell[k]),
                );
                // Two cells share what the wall leaves of a full turn.
                let mut least = 10.0_f64;
                if j == 0 && k < 2 {
                    let [before, after] =
                        [ni - 1, 1].map(|step| sub(grid.vertex((i + k + step) % ni, 0), cell[k]));
                    least = least.min(0.5 * degrees(before, after).abs() - 1e-6);
                }
                assert!(
                    (least..180.0 - least).contains(&angle),
                    "({i}, {j}): {angle}"
                );
            }
        }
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
