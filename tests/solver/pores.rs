//! The pressure in films, and in pores that only narrow gaps join to the rest of the fluid.

use super::contact::{add, force};
use chimflow::{Boundary, Outline, Point, Side, Solver};

fn add_disk(flow: &mut Solver, diameter: f64, centre: Point) -> usize {
    add(
        flow,
        &Outline::ellipse([0.5 * diameter; 2]).unwrap(),
        0.0,
        centre,
    )
}

/// The same flux passes each of three like disks that nearly shut a channel, so each takes a third
/// of the drop in pressure. The walls' shear carries about the gap over the diameter of that.
#[test]
fn disks_in_series_share_the_drop_in_pressure() {
    for (size, viscosity) in [(1.0, 1e3), (1e-5, 1e-6)] {
        let mut flow = Solver::new();
        flow.add_uniform_background([0.0; 2], [6.0 * size, size], [96, 16])
            .unwrap();
        for (side, pressure) in [(Side::IMin, 3.0), (Side::IMax, 0.0)] {
            flow.set_boundary(0, side, Boundary::Outflow { pressure })
                .unwrap();
        }
        flow.set_viscosity(viscosity).unwrap();
        flow.allow_contact(true).unwrap();
        let disks =
            [1.5, 3.0, 4.5].map(|x| add_disk(&mut flow, 0.996 * size, [x * size, 0.5 * size]));
        (0..3).for_each(|_| flow.step(10.0 * size * size / viscosity).unwrap());
        for disk in disks {
            let share = force(&mut flow, disk)[0] / size;
            assert!((share - 1.0).abs() < 0.01, "disk {disk}: {share}");
        }
    }
}

/// Six disks lie packed in a box whose lid slides. Returns the forces on them, and the passes.
fn packed_box(gap: f64, viscosity: f64, tolerance: Option<f64>) -> ([Point; 6], u64) {
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0; 2], [4.0; 2], [48; 2])
        .unwrap();
    flow.set_boundary(0, Side::JMax, Boundary::Wall { sliding: 1.0 })
        .unwrap();
    flow.set_viscosity(viscosity).unwrap();
    flow.allow_contact(true).unwrap();
    if let Some(tolerance) = tolerance {
        flow.set_tolerance(tolerance).unwrap();
    }
    let disks = [0, 1, 2, 3, 4, 5].map(|n| {
        let [x, y] = [n % 3, n / 3].map(|count| f64::from(count) * (1.0 + gap));
        add_disk(&mut flow, 1.0, [0.9 + x, 0.5 + gap + y])
    });
    (0..6).for_each(|_| flow.step(0.01).unwrap());
    let passes = flow.statistics().pressure_iterations;
    (disks.map(|disk| force(&mut flow, disk)), passes)
}

/// A pore's pressure leaves almost no residual, so a solver that is slow to find it stops too soon.
#[test]
fn the_forces_on_packed_disks_do_not_depend_on_the_tolerance() {
    for (gap, viscosity) in [(0.02, 1e6), (0.001, 1e3), (0.001, 1.0)] {
        let (tight, _) = packed_box(gap, viscosity, Some(1e-7));
        let (usual, passes) = packed_box(gap, viscosity, None);
        let pairs = tight.as_flattened().iter().zip(usual.as_flattened());
        let [error, largest] = pairs.fold([0.0f64; 2], |[error, largest], (tight, usual)| {
            [error.max((tight - usual).abs()), largest.max(tight.abs())]
        });
        assert!(error < 5e-4 * largest, "gap {gap}: {error} of {largest}");
        // The first step is taken in three parts.
        assert!(passes < 8 * 40, "gap {gap}: {passes} passes");
    }
}

/// One plate slides on another, a third of a cell above it. Whole rows of each block then lie in the other
/// plate. The drag is Couette's, but for the ends.
#[test]
fn a_plate_that_slides_on_another_feels_couettes_drag() {
    let (gap, viscosity, dt) = (0.005, 1e5, 1e-3);
    let mut flow = Solver::new();
    flow.add_uniform_background([0.0; 2], [4.0, 3.0], [48, 36])
        .unwrap();
    flow.set_viscosity(viscosity).unwrap();
    flow.allow_contact(true).unwrap();
    let [_, slider] = [(1.0, 0.2 + gap), (0.8, 0.6 + 2.0 * gap)].map(|(half, y)| {
        let corners = [[-half, -0.2], [half, -0.2], [half, 0.2], [-half, 0.2]];
        add(
            &mut flow,
            &Outline::polygon(&corners).unwrap(),
            0.0,
            [2.0, y],
        )
    });
    let mut rigid = flow.rigid(slider).unwrap();
    rigid.velocity = [1.0, 0.0];
    flow.set_initial_rigid(slider, rigid).unwrap();
    rigid.position[0] += dt;
    flow.set_rigid_target(slider, rigid).unwrap();
    flow.step(dt).unwrap();
    let ratio = -force(&mut flow, slider)[0] / (viscosity * 1.6 / gap);
    assert!((1.0..1.1).contains(&ratio), "{ratio}");
}
