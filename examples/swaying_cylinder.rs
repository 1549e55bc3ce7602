//! A cylinder sways across a stream at Re = 200: `cargo run --release --example swaying_cylinder`.

use chimflow::{Boundary, Grid, Result, Rigid, Side, Solver, When};
use std::f64::consts::TAU;
use std::sync::Arc;

fn sway(t: f64, state: &mut Rigid) -> Result<()> {
    let (amplitude, omega) = (0.25, TAU * 0.2);
    state.position[1] = amplitude * (omega * t).sin();
    state.velocity[1] = amplitude * omega * (omega * t).cos();
    Ok(())
}

fn main() -> Result<()> {
    let mut flow = Solver::new();
    let channel = flow.add_uniform_background([-8.0, -8.0], [16.0, 8.0], [80, 53])?;
    let body = flow.add_block(&Grid::polar([0.0, 0.0], [0.5, 3.0], [128, 64], 10.0)?)?;
    let velocity = [1.0, 0.0];
    flow.set_boundary(channel, Side::IMin, Boundary::Inflow { velocity })?;
    flow.set_boundary(channel, Side::IMax, Boundary::Outflow { pressure: 0.0 })?;
    flow.set_boundary(channel, Side::JMin, Boundary::Slip)?;
    flow.set_boundary(channel, Side::JMax, Boundary::Slip)?;
    flow.set_viscosity(1.0 / 200.0)?;
    flow.set_uniform_velocity(velocity)?;
    flow.set_rigid_motion(body, Arc::new(sway))?;

    for t in 1..=10 {
        flow.advance(f64::from(t))?;
        let [drag, lift] = flow.loads(body, When::End)?.total().force;
        println!(
            "t = {t:2}  C_D = {:6.3}  C_L = {:6.3}",
            2.0 * drag,
            2.0 * lift
        );
    }
    Ok(())
}
