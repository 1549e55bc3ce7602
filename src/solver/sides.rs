//! The conditions on the blocks' sides.

use super::Solver;
use crate::error::{Result, moderate};
use crate::flow::setup::Boundary;
use crate::flow::side_callbacks::{ScalarField, SideCallback};
use crate::mesh::{Point, Side};
use crate::motion::VectorField;

impl Solver {
    /// Sets the condition on a side, and drops its callback. Making a side of the background
    /// periodic does so for the opposite one too. Once the run has begun, sides can no longer
    /// become, or cease to be, overset or periodic.
    pub fn set_boundary(&mut self, block: usize, side: Side, boundary: Boundary) -> Result<()> {
        let old = self.boundary(block, side)?;
        self.block(block)?
            .check_side(side, boundary)
            .map_err(|error| error.within(format_args!("block {block}")))?;
        let changes_period = (old == Boundary::Periodic) != (boundary == Boundary::Periodic);
        if old.beyond() != boundary.beyond() {
            self.before_start_of(block, "changing whether a side is overset or periodic")?;
        }
        let is_floor = self.setup.allows_contact && self.setup.blocks[block].background;
        if is_floor && old.is_solid() != boundary.is_solid() {
            self.reopen()?;
        }
        let had_callback = self.side_callbacks[block][side as usize].is_given();
        if changes_period {
            self.edit_domain(|setup| {
                let sides = &mut setup.blocks[block].sides;
                sides[side as usize] = boundary;
                sides[side.opposite() as usize] = match boundary {
                    Boundary::Periodic => boundary,
                    _ => Boundary::Wall { sliding: 0.0 },
                };
            })?;
        } else if old != boundary || had_callback {
            self.edit().blocks[block].sides[side as usize] = boundary;
        }
        if (old != boundary || had_callback) && (old.is_outflow() || boundary.is_outflow()) {
            self.edit_pressures();
        }
        self.life_cycle.forget_derived();
        self.side_callbacks[block][side as usize] = SideCallback::None;
        Ok(())
    }

    /// Makes a side an inflow whose velocity is a function of time and position.
    pub fn set_inflow(&mut self, block: usize, side: Side, velocity: VectorField) -> Result<()> {
        self.set_boundary(block, side, Boundary::Inflow { velocity: [0.0; 2] })?;
        self.give_callback(block, side, SideCallback::Velocity(velocity));
        Ok(())
    }

    /// Makes a side a no-slip wall whose velocity is that of the block plus a function of time and
    /// position, in the laboratory's axes: blowing, suction or sliding. Its loads are those of the
    /// pressure and the stress, without the momentum that passes through it.
    pub fn set_wall_velocity(
        &mut self,
        block: usize,
        side: Side,
        velocity: VectorField,
    ) -> Result<()> {
        self.set_boundary(block, side, Boundary::Wall { sliding: 0.0 })?;
        self.give_callback(block, side, SideCallback::Velocity(velocity));
        Ok(())
    }

    /// Makes a side open, with a pressure that is a function of time and position. That is the whole
    /// pressure: under gravity it includes the hydrostatic part.
    pub fn set_outflow(&mut self, block: usize, side: Side, pressure: ScalarField) -> Result<()> {
        self.set_boundary(block, side, Boundary::Outflow { pressure: 0.0 })?;
        self.edit_pressures();
        self.give_callback(block, side, SideCallback::Pressure(pressure));
        Ok(())
    }

    /// A new callback counts as a change of the set-up, which outdates what was found with the old.
    fn give_callback(&mut self, block: usize, side: Side, callback: SideCallback) {
        self.edit();
        self.side_callbacks[block][side as usize] = callback;
    }

    /// The condition on a side. The seam of an O-grid reads as periodic.
    pub fn boundary(&self, block: usize, side: Side) -> Result<Boundary> {
        Ok(self.block(block)?.sides[side as usize])
    }

    /// Makes the constant pressures of all open sides hold at one point, so that equal values leave
    /// the fluid at rest under gravity. With `None`, the default, each holds at its side's middle.
    pub fn set_pressure_datum(&mut self, datum: Option<Point>) -> Result<()> {
        moderate("the pressure datum", &datum.unwrap_or_default())?;
        self.edit_pressures().pressure_datum = datum;
        Ok(())
    }
}
