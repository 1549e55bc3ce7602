//! The fluid, its initial state, and numerical options.

use super::Solver;
use super::life_cycle::LifeCycle;
use crate::compute::{Machine, try_list, try_vec};
use crate::error::{Result, fail, length, moderate, positive};
use crate::flow::setup::{Discretisation, Scheme};
use crate::flow::state::State;
use crate::flow::state_pool::exclusive;
use crate::mesh::Point;
use crate::overset::Composite;
use crate::paper;
use std::sync::Arc;

const MAX_THREADS: usize = 256;
const MOST_ITERATIONS: usize = 100_000;

fn shared_copy<T: Copy>(values: &[T]) -> Result<Option<Arc<Vec<T>>>> {
    let mut copy = try_list(values.len())?;
    copy.extend_from_slice(values);
    Ok(Some(Arc::new(copy)))
}

impl Solver {
    /// Sets the density. The default is 1.
    pub fn set_density(&mut self, density: f64) -> Result<()> {
        positive("the density", density)?;
        moderate("the density or its inverse", &[density, 1.0 / density])?;
        self.edit_pressures().density = density;
        Ok(())
    }

    /// Sets the dynamic viscosity, which may be zero. It has no default.
    pub fn set_viscosity(&mut self, dynamic: f64) -> Result<()> {
        moderate("the viscosity", &[dynamic])?;
        if dynamic < 0.0 {
            fail!(
                InvalidArgument,
                "the viscosity is {dynamic}; give zero or more"
            );
        }
        self.edit().viscosity = Some(dynamic);
        Ok(())
    }

    /// Sets a uniform force per unit mass, such as gravity. Loads then include buoyancy.
    pub fn set_body_force(&mut self, acceleration: Point) -> Result<()> {
        moderate("the body force", &acceleration)?;
        self.edit_pressures().body_force = acceleration;
        Ok(())
    }

    /// Chooses the time integrator.
    pub fn set_scheme(&mut self, scheme: Scheme) {
        self.edit().scheme = scheme;
    }

    /// Chooses the discretisation. The paper's does not cover slip walls on blocks other than the
    /// background, attached bodies, nor holding the overset; this call and every step refuse those.
    pub fn set_discretisation(&mut self, discretisation: Discretisation) -> Result<()> {
        if discretisation == Discretisation::Paper {
            paper::check_covered(&self.setup)?;
        }
        self.edit().discretisation = discretisation;
        Ok(())
    }

    /// Sets the stable step as a fraction of the limit of stability. The default is 0.9.
    pub fn set_courant(&mut self, fraction: f64) -> Result<()> {
        positive("the fraction of the stability limit", fraction)?;
        if fraction > 1.0 {
            fail!(
                InvalidArgument,
                "the fraction of the stability limit is {fraction}; give at most 1"
            );
        }
        self.edit().courant = fraction;
        Ok(())
    }

    /// Sets the error that the linear solves may leave, relative to the highest speed and to its
    /// dynamic pressure. The default is 1e-5, and 1e-6 while a target moves a block.
    pub fn set_tolerance(&mut self, relative: f64) -> Result<()> {
        positive("the tolerance", relative)?;
        if relative >= 1.0 {
            fail!(
                InvalidArgument,
                "the tolerance is {relative}; it is relative, so give less than 1"
            );
        }
        self.edit().tolerance = Some(relative);
        Ok(())
    }

    /// Sets the iterations after which a linear solve has failed. The default is 200.
    pub fn set_max_iterations(&mut self, iterations: usize) -> Result<()> {
        if !(1..=MOST_ITERATIONS).contains(&iterations) {
            fail!(
                InvalidArgument,
                "the iteration limit is {iterations}; give 1 to {MOST_ITERATIONS}"
            );
        }
        self.edit().max_iterations = iterations;
        Ok(())
    }

    /// Sets the number of threads, with the calling one. Results do not depend on it.
    pub fn set_threads(&mut self, threads: usize) -> Result<()> {
        if !(1..=MAX_THREADS).contains(&threads) {
            fail!(
                InvalidArgument,
                "the number of threads is {threads}; give 1 to {MAX_THREADS}"
            );
        }
        self.machine = Machine::new(threads)?;
        Ok(())
    }

    /// Sets the time at which the run begins. The default is 0.
    pub fn set_time(&mut self, time: f64) -> Result<()> {
        moderate("the time", &[time])?;
        self.before_start("setting the time")?;
        self.edit().initial_time = time;
        Ok(())
    }

    /// Gives all blocks one velocity, also those added later. Like any velocity that is set, it is
    /// then made to fit the boundaries, as in an impulsive start.
    pub fn set_uniform_velocity(&mut self, velocity: Point) -> Result<()> {
        moderate("the velocity", &velocity)?;
        if self.life_cycle.has_begun() {
            return self.rewrite(|composite, state| {
                composite
                    .blocks
                    .iter()
                    .for_each(|block| state.write_velocity(block, |_| velocity))
            });
        }
        if self.earlier.is_some() {
            let uniform = |b| Ok(Some(Arc::new(try_vec(velocity, self.cell_count(b)?)?)));
            let arrays: Result<Vec<_>> = (0..self.block_count()).map(uniform).collect();
            let blocks = arrays?.into_iter().zip(&mut self.edit().blocks);
            blocks.for_each(|(array, block)| block.initial_velocity = array);
            return Ok(());
        }
        let setup = self.edit();
        setup.initial_velocity = velocity;
        setup
            .blocks
            .iter_mut()
            .for_each(|block| block.initial_velocity = None);
        Ok(())
    }

    /// Sets the velocity at the centres of a block's cells.
    pub fn set_velocity(&mut self, block: usize, velocity: &[Point]) -> Result<()> {
        length(
            "the velocity array",
            velocity.len(),
            self.cell_count(block)?,
        )?;
        moderate("the velocity array", velocity.as_flattened())?;
        if self.life_cycle.has_begun() {
            return self.rewrite(|composite, state| {
                state.write_velocity(&composite.blocks[block], |n| velocity[n])
            });
        }
        let copy = shared_copy(velocity)?;
        self.edit().blocks[block].initial_velocity = copy;
        Ok(())
    }

    /// Sets the pressure at the centres of a block's cells. The next step finds the pressure that
    /// the velocity implies, so this only gives its first guess and, without an outflow, its level.
    pub fn set_pressure(&mut self, block: usize, pressure: &[f64]) -> Result<()> {
        length(
            "the pressure array",
            pressure.len(),
            self.cell_count(block)?,
        )?;
        moderate("the pressure array", pressure)?;
        if self.life_cycle.has_begun() {
            let density = self.setup.density;
            return self.rewrite(|composite, state| {
                state.write_pressure(&composite.blocks[block], |n| pressure[n] / density)
            });
        }
        let copy = shared_copy(pressure)?;
        self.edit().blocks[block].initial_pressure = copy;
        Ok(())
    }

    fn rewrite(&mut self, change: impl FnOnce(&Composite, &mut State)) -> Result<()> {
        self.life_cycle.forget_derived();
        let state = self.mesh_state()?;
        self.life_cycle = LifeCycle::Running(self.compute(|_, workspace, _| {
            let composite = &workspace.geometry.composite;
            let mut copy = workspace.states.copy(composite, &state)?;
            change(composite, exclusive(&mut copy));
            workspace.states.retire(state);
            Ok(copy)
        })?);
        Ok(())
    }
}
