//! The solver through its public interface. One program, since each takes long to link.

mod allocations;
mod attached;
mod checkpoints;
mod composites;
mod contact;
mod formats;
mod gradients;
mod long_steps;
mod motion;
mod open_sides;
mod paper;
mod pores;
mod rearranging;
mod repeatability;
mod scenes;
mod side_order;
mod signals;
mod stability;
mod steady;
mod time_error;
mod warnings;

use chimflow::{Boundary, Field, Grid, Rigid, Side, Solver, When};
use std::sync::Arc;

const BODY: usize = 1;

/// Lets a unit stream in on the left of block 0, and out on the right at this `pressure`.
fn set_stream(flow: &mut Solver, pressure: f64) {
    let velocity = [1.0, 0.0];
    flow.set_boundary(0, Side::IMin, Boundary::Inflow { velocity })
        .unwrap();
    flow.set_boundary(0, Side::IMax, Boundary::Outflow { pressure })
        .unwrap();
}

/// A unit cylinder in a unit stream; `fine` multiplies the cell counts.
fn cylinder(fine: usize, viscosity: f64) -> Solver {
    let mut flow = Solver::new();
    flow.add_uniform_background([-3.0, -3.0], [5.0, 3.0], [24 * fine, 18 * fine])
        .unwrap();
    flow.add_block(&Grid::polar([0.0, 0.0], [0.5, 2.0], [28 * fine, 12 * fine], 4.0).unwrap())
        .unwrap();
    set_stream(&mut flow, 0.0);
    flow.set_boundary(0, Side::JMax, Boundary::Slip).unwrap();
    flow.set_viscosity(viscosity).unwrap();
    flow
}

fn sway(flow: &mut Solver) {
    let motion = |t: f64, state: &mut Rigid| {
        (state.position[1], state.velocity[1]) = (0.5 * (1.0 - t.cos()), 0.5 * t.sin());
        (state.angle, state.spin) = (0.3 * t, 0.3);
        Ok(())
    };
    flow.set_rigid_motion(BODY, Arc::new(motion)).unwrap();
}

/// Takes a step that squeezes the circle `rest` into an ellipse; `wall` is room to work.
fn squeeze(flow: &mut Solver, rest: &[[f64; 2]], wall: &mut [[f64; 2]], dt: f64) {
    let stretch = 1.0 + 0.1 * (flow.time() + dt).sin().powi(2);
    wall.iter_mut()
        .zip(rest)
        .for_each(|(vertex, [x, y])| *vertex = [x * stretch, y / stretch]);
    flow.set_wall_target(BODY, wall, None).unwrap();
    flow.step(dt).unwrap();
}

fn wall(flow: &mut Solver) -> Vec<[f64; 2]> {
    let mut wall = vec![[0.0; 2]; flow.wall_size(BODY).unwrap()];
    flow.wall_vertices(BODY, &mut wall).unwrap();
    wall
}

/// The bits of the time, the loads and every field.
fn bits(flow: &mut Solver) -> Vec<u64> {
    let mut all = vec![flow.time()];
    for when in [When::End, When::Mean] {
        let load = flow.loads(BODY, when).unwrap().total();
        all.extend([load.force[0], load.force[1], load.moment]);
    }
    for block in 0..flow.block_count() {
        let mut values = vec![0.0; flow.cells(block).unwrap().iter().product()];
        for field in [Field::VelocityX, Field::VelocityY, Field::Pressure] {
            flow.field(block, field, &mut values).unwrap();
            all.extend(&values);
        }
    }
    all.into_iter().map(f64::to_bits).collect()
}
