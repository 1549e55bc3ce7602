//! The scheme on hand-made configurations, without the library's assembly and motion.

use super::fringe::Class;
use super::geometry::{Geometry, Vector};
use super::space::{BoundaryKind, Configuration, Space, apply};
use super::step::{Fields, Fluid, Integrator, Level};
use super::tableau::stages;
use super::tessellation::{BlockShape, Tessellation};
use crate::flow::setup::Scheme;
use crate::mesh::{Side, Topology};
use std::f64::consts::PI;
use std::sync::Arc;

/// A solution: u, v and p at a time and a place.
type Solution<'a> = &'a dyn Fn(f64, Vector) -> [f64; 3];

/// A rectangular background, perhaps with a square patch on it.
struct Scene<'a> {
    cells: [usize; 2],
    corners: [Vector; 2],
    /// How fast the background's own vertices drift from their lines.
    warp: f64,
    /// The condition on each side; none makes the background periodic.
    sides: Option<[BoundaryKind; 4]>,
    patch: Option<Patch<'a>>,
    viscosity: f64,
    solution: Solution<'a>,
}

struct Patch<'a> {
    cells: usize,
    /// Where the point of the square [-1, 1]² is at a time.
    place: &'a dyn Fn(f64, Vector) -> Vector,
    /// The background has no field cell this close to the patch's middle, along either axis.
    hole: f64,
}

fn lattice([ni, nj]: [usize; 2], [low, high]: [Vector; 2]) -> impl Iterator<Item = Vector> {
    (0..(ni + 1) * (nj + 1)).map(move |n| {
        let (i, j) = ((n % (ni + 1)) as f64, (n / (ni + 1)) as f64);
        low + (high - low).component_mul(&Vector::new(i / ni as f64, j / nj as f64))
    })
}

impl Scene<'_> {
    fn integrator(&self) -> Integrator {
        let shape = |cells, periodic, physical| BlockShape {
            cells,
            topology: Topology::Open,
            periodic: [periodic; 2],
            physical: [physical; 4],
        };
        let mut shapes = vec![shape(
            self.cells,
            self.sides.is_none(),
            self.sides.is_some(),
        )];
        shapes.extend(
            self.patch
                .iter()
                .map(|patch| shape([patch.cells; 2], false, false)),
        );
        Integrator::new(Tessellation::new(shapes))
    }

    /// The configuration and the exact fields at time `t`. Holes hold zero.
    fn level(&self, mesh: &Arc<Tessellation>, t: f64) -> Level {
        let warped = |at: Vector| at + self.warp * t.sin() * deformation(at);
        let mut vertices: Vec<Vector> = lattice(self.cells, self.corners).map(warped).collect();
        if let Some(patch) = &self.patch {
            let square = lattice(
                [patch.cells; 2],
                [Vector::repeat(-1.0), Vector::repeat(1.0)],
            );
            vertices.extend(square.map(|point| (patch.place)(t, point)));
        }
        let geometry = Geometry::new(Arc::clone(mesh), vertices.clone());
        let classes: Vec<Class> = (0..mesh.cells.len())
            .map(|cell| self.class(&geometry, t, cell))
            .collect();
        let midpoints = mesh.boundary.iter().map(|edge| {
            geometry.centres[edge.cell] + geometry.to_midpoint(mesh.edges[edge.edge].inside)
        });
        let mut fields = Fields::zero(mesh);
        for (place, point) in geometry
            .centres
            .iter()
            .copied()
            .chain(midpoints)
            .enumerate()
        {
            let [u, v, p] = (self.solution)(t, point);
            if classes.get(place) != Some(&Class::Hole) {
                fields.set_velocity(place, Vector::new(u, v));
                fields.pressure[place] = p;
            }
        }
        let kinds = mesh
            .boundary
            .iter()
            .map(|edge| self.sides.unwrap()[edge.side as usize]);
        Level::new(
            Configuration {
                vertices,
                classes,
                kinds: kinds.collect(),
            },
            fields,
        )
    }

    fn class(&self, geometry: &Geometry, t: f64, cell: usize) -> Class {
        let Some(patch) = &self.patch else {
            return Class::Field;
        };
        let quadrilateral = &geometry.mesh.cells[cell];
        if quadrilateral.block == 1 {
            return match quadrilateral
                .index
                .iter()
                .all(|k| (2..patch.cells - 2).contains(k))
            {
                true => Class::Field,
                false => Class::Fringe { donor_block: 0 },
            };
        }
        let offset = geometry.centres[cell] - (patch.place)(t, Vector::zeros());
        let depths = [0, 1].map(|d| (patch.hole - offset[d].abs()) / geometry.axes(cell)[(d, d)]);
        match depths[0].min(depths[1]) {
            ..0.0 => Class::Field,
            0.0..2.0 => Class::Fringe { donor_block: 1 },
            _ => Class::Hole,
        }
    }

    /// The level that `steps` steps reach at time `end`, and the exact one.
    fn run(&self, scheme: Scheme, end: f64, steps: usize) -> Outcome {
        let mut integrator = self.integrator();
        let (mesh, dt) = (Arc::clone(&integrator.mesh), end / steps as f64);
        let fluid = Fluid {
            viscosity: self.viscosity,
            body_force: Vector::zeros(),
        };
        let mut now = self.level(&mesh, 0.0);
        integrator.project(&mut now).unwrap();
        for step in 0..steps {
            let times = stages(scheme)
                .iter()
                .map(|stage| (step as f64 + stage.c) * dt);
            let mut levels = vec![now];
            levels.extend(times.map(|t| self.level(&mesh, t)));
            integrator
                .step(fluid, stages(scheme), dt, &mut levels)
                .unwrap();
            now = levels.pop().unwrap();
        }
        let Level {
            configuration,
            fields: exact,
            ..
        } = self.level(&mesh, end);
        let areas = Geometry::new(mesh, configuration.vertices).areas;
        let weights = areas.iter().zip(configuration.classes);
        Outcome {
            weights: weights
                .map(|(&area, class)| if class == Class::Field { area } else { 0.0 })
                .collect(),
            fields: now.fields,
            exact,
        }
    }
}

struct Outcome {
    /// The area of each field cell.
    weights: Vec<f64>,
    fields: Fields,
    exact: Fields,
}

impl Outcome {
    /// The L² norms of the differences from `other` in u, v and p. The level of p does not count.
    fn distance(&self, other: &Fields) -> [f64; 3] {
        let sum = |term: &dyn Fn(usize) -> f64| -> f64 {
            self.weights
                .iter()
                .enumerate()
                .map(|(i, area)| area * term(i))
                .sum()
        };
        let level = sum(&|i| self.fields.pressure[i] - other.pressure[i]) / sum(&|_| 1.0);
        let [u, v] =
            [0, 1].map(|c| sum(&|i| (self.fields.velocity[c][i] - other.velocity[c][i]).powi(2)));
        let p = sum(&|i| (self.fields.pressure[i] - other.pressure[i] - level).powi(2));
        [u, v, p].map(f64::sqrt)
    }

    fn errors(&self) -> [f64; 3] {
        self.distance(&self.exact)
    }
}

/// The shape of the mesh velocity in section 5.1.
fn deformation(at: Vector) -> Vector {
    Vector::new(at.x.sin() * at.y.cos(), at.x.cos() * at.y.sin())
}

/// The Taylor-Green vortex.
fn vortex(viscosity: f64, t: f64, at: Vector) -> [f64; 3] {
    let decay = (-2.0 * viscosity * t).exp();
    [
        at.x.sin() * at.y.cos() * decay,
        -at.x.cos() * at.y.sin() * decay,
        ((2.0 * at.x).cos() + (2.0 * at.y).cos()) / 4.0 * decay * decay,
    ]
}

fn periodic_box(cells: usize, viscosity: f64, solution: Solution<'_>) -> Scene<'_> {
    Scene {
        cells: [cells; 2],
        corners: [Vector::repeat(-PI), Vector::repeat(PI)],
        warp: 0.0,
        sides: None,
        patch: None,
        viscosity,
        solution,
    }
}

/// The pressure is of first order in time, so the step shrinks as the square of the cells.
#[test]
fn taylor_green_converges_at_second_order_in_space() {
    for patched in [false, true] {
        let [coarse, fine] = [(20, 2), (40, 8)].map(|(cells, steps)| {
            let inner = (cells as f64 / PI).round();
            let place = |t: f64, point: Vector| {
                let at = point * (inner + 10.0) / inner;
                at + 0.2 * t * deformation(at)
            };
            let patch = patched.then_some(Patch {
                cells: inner as usize + 10,
                place: &place,
                hole: 1.0,
            });
            let solution = |t, at| vortex(0.1, t, at);
            let scene = Scene {
                patch,
                ..periodic_box(cells, 0.1, &solution)
            };
            scene.run(Scheme::Ars222, 0.2, steps).errors()
        });
        for (coarse, fine) in coarse.into_iter().zip(fine) {
            assert!((coarse / fine).log2() > 1.8, "{coarse} to {fine}");
        }
    }
}

/// The vortex drifts through a mesh that deforms. Three runs on that mesh leave the error in time.
#[test]
fn each_scheme_has_its_order_in_time() {
    let solution = |t: f64, at: Vector| {
        let [u, v, p] = vortex(0.1, t, at - Vector::new(t, 0.0));
        [u + 1.0, v, p]
    };
    let scene = Scene {
        warp: 0.4,
        ..periodic_box(24, 0.1, &solution)
    };
    for (scheme, expected) in [(Scheme::Euler, 1.0), (Scheme::Ars222, 2.0)] {
        let [long, middle, short] = [8, 16, 32].map(|steps| scene.run(scheme, 0.5, steps));
        let order = (long.distance(&middle.fields)[0] / middle.distance(&short.fields)[0]).log2();
        assert!(
            (order - expected).abs() < 0.15,
            "{scheme:?} has order {order}"
        );
    }
}

#[test]
fn uniform_flow_survives_a_patch_that_travels_turns_and_deforms() {
    let place = |t: f64, at: Vector| {
        let bent = at + 0.1 * t * Vector::new((2.0 * at.y).sin() * at.x, (3.0 * at.x).cos() * at.y);
        nalgebra::Rotation2::new(0.9 * t) * bent * 1.2 + Vector::new(0.4, 0.3) * t
    };
    let scene = Scene {
        cells: [36; 2],
        corners: [Vector::repeat(-2.5), Vector::repeat(2.5)],
        warp: 0.0,
        sides: None,
        patch: Some(Patch {
            cells: 18,
            place: &place,
            hole: 0.45,
        }),
        viscosity: 0.005,
        solution: &|_, _| [0.7, -0.4, 1.0],
    };
    for scheme in [Scheme::Euler, Scheme::Ars222] {
        let errors = scene.run(scheme, 0.6, 12).errors();
        assert!(errors.iter().all(|&error| error < 1e-12), "{errors:?}");
    }
}

#[test]
fn poiseuille_flow_is_exact_under_a_sliding_patch() {
    let mut sides = [BoundaryKind::Velocity; 4];
    sides[Side::IMax as usize] = BoundaryKind::Outlet;
    let place = |t: f64, at: Vector| 0.35 * at + Vector::new(0.62 + t * t * (0.5 - t / 3.0), 0.51);
    let scene = Scene {
        cells: [50, 20],
        corners: [Vector::zeros(), Vector::new(2.5, 1.0)],
        warp: 0.0,
        sides: Some(sides),
        patch: Some(Patch {
            cells: 14,
            place: &place,
            hole: 0.14,
        }),
        viscosity: 0.005,
        solution: &|_, at| [at.y * (1.0 - at.y), 0.0, -0.01 * at.x],
    };
    let errors = scene.run(Scheme::Ars222, 1.0, 12).errors();
    assert!(errors.iter().all(|&error| error < 1e-13), "{errors:?}");
}

/// The vortex also solves the equations between free streamlines, and with its velocity given.
#[test]
fn boundaries_keep_the_velocity_at_second_order() {
    let solution = |t, at| vortex(0.1, t, at);
    let streamlines = Side::ALL.map(|side| BoundaryKind::Streamline { axis: side.axis() });
    for (sides, low) in [(streamlines, 0.0), ([BoundaryKind::Velocity; 4], 0.4)] {
        let [coarse, fine] = [16, 32].map(|cells| {
            let scene = Scene {
                cells: [cells; 2],
                corners: [Vector::repeat(low), Vector::repeat(PI)],
                warp: 0.0,
                sides: Some(sides),
                patch: None,
                viscosity: 0.1,
                solution: &solution,
            };
            scene.run(Scheme::Ars222, 1.0, cells).errors()
        });
        assert!((coarse[0] / fine[0]).log2() > 1.8, "{coarse:?} to {fine:?}");
    }
}

/// A twisted ring has skewed cells at every angle, 45° among them, and either handedness.
#[test]
fn operators_are_exact_for_linear_fields_on_a_twisted_ring() {
    for sense in [1.0, -1.0] {
        let cells = [32, 6];
        let mesh = Arc::new(Tessellation::new(vec![BlockShape {
            cells,
            topology: Topology::Ring,
            periodic: [false; 2],
            physical: [false, false, true, true],
        }]));
        let vertices = lattice(cells, [Vector::zeros(), Vector::new(2.0 * PI, 1.0)]).map(|at| {
            let angle = sense * at.x + 0.3 * at.y;
            (1.0 + 0.1 * at.y + at.y * at.y) * Vector::new(angle.cos(), angle.sin())
        });
        let count = mesh.cells.len();
        let configuration = Configuration {
            vertices: vertices.collect(),
            classes: vec![Class::Field; count],
            kinds: vec![BoundaryKind::Velocity; mesh.boundary.len()],
        };
        let space = Space::new(&mesh, configuration, vec![true; count]).unwrap();
        let (geometry, slope) = (&space.geometry, Vector::new(2.0, -3.0));
        let midpoints = mesh.boundary.iter().map(|edge| {
            geometry.centres[edge.cell] + geometry.to_midpoint(mesh.edges[edge.edge].inside)
        });
        let points = geometry.centres.iter().copied().chain(midpoints);
        let field: Vec<f64> = points.map(|at| 1.0 + slope.dot(&at)).collect();
        let laplacian = apply(&space.velocity[0].laplacian, &field);
        assert!(laplacian.iter().all(|value| value.abs() < 1e-11));
        for operators in [&space.velocity[0], &space.pressure] {
            let gradients = super::gradient::gradient(&space, operators, &field);
            for (gradient, area) in gradients.iter().zip(&geometry.areas) {
                assert!((gradient / *area - slope).norm() < 1e-10);
            }
        }
    }
}
