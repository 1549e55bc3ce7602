//! The quantities of a steady flow that can be differentiated.

use crate::error::{Result, fail, length, moderate};
use crate::flow::face_load::Load;
use crate::flow::setup::Setup;
use crate::mesh::block::Beyond;
use crate::mesh::{Point, Side};

/// A weighted sum of loads, pressures and dissipation.
///
/// ```
/// use chimflow::{Load, Objective};
///
/// let drag = Load { force: [1.0, 0.0], moment: 0.0 };
/// let drag_of_both = Objective::new().load(1, drag).load(2, drag);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Objective {
    pub(super) terms: Vec<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    Load {
        block: usize,
        weights: Load,
    },
    WallForces {
        block: usize,
        weights: Vec<Point>,
    },
    SidePressure {
        block: usize,
        side: Side,
        weight: f64,
    },
    Dissipation {
        weight: f64,
    },
}

impl Objective {
    /// A sum without terms.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the force and the moment on a block's wall, each times its part of `weights`.
    #[must_use]
    pub fn load(self, block: usize, weights: Load) -> Self {
        self.with(Term::Load { block, weights })
    }

    /// Adds the forces of `Solver::wall_forces`, each dotted with its entry of `weights`.
    #[must_use]
    pub fn wall_forces(self, block: usize, weights: &[Point]) -> Self {
        let weights = weights.to_vec();
        self.with(Term::WallForces { block, weights })
    }

    /// Adds the mean pressure on a side. Weights of 1 and -1 on a duct's ends give its pressure drop.
    #[must_use]
    pub fn side_pressure(self, block: usize, side: Side, weight: f64) -> Self {
        self.with(Term::SidePressure {
            block,
            side,
            weight,
        })
    }

    /// Adds the power that viscosity dissipates in all the fluid, per unit span.
    #[must_use]
    pub fn dissipation(self, weight: f64) -> Self {
        self.with(Term::Dissipation { weight })
    }

    fn with(mut self, term: Term) -> Self {
        self.terms.push(term);
        self
    }

    /// Refuses terms that do not fit the blocks of `setup`.
    pub(crate) fn check(&self, setup: &Setup) -> Result<()> {
        if self.terms.is_empty() {
            fail!(WrongOrder, "the objective has no terms; add one first");
        }
        self.terms.iter().try_for_each(|term| match term {
            Term::Load { block, weights } => {
                moderate("the weights", &[weights.force[0], weights.force[1], weights.moment])?;
                check_wall(setup, *block)
            }
            Term::WallForces { block, weights } => {
                check_wall(setup, *block)?;
                length("the weights", weights.len(), setup.blocks[*block].wall_vertices().count())?;
                moderate("the weights", weights.as_flattened())
            }
            &Term::SidePressure { block, side, weight } => {
                check_block(setup, block)?;
                let boundary = setup.blocks[block].sides[side as usize];
                if boundary.beyond() != Beyond::Nothing || boundary.joined().is_some() {
                    fail!(
                        InvalidArgument,
                        "side {side:?} of block {block} has no boundary condition of its own; name a wall, an inflow or an outflow"
                    );
                }
                moderate("the weight", &[weight])
            }
            &Term::Dissipation { weight } => moderate("the weight", &[weight]),
        })
    }
}

fn check_block(setup: &Setup, block: usize) -> Result<()> {
    if block >= setup.blocks.len() {
        fail!(
            InvalidArgument,
            "the objective names block {block}, and there is none; {} have been added, numbered from 0",
            setup.blocks.len()
        );
    }
    Ok(())
}

fn check_wall(setup: &Setup, block: usize) -> Result<()> {
    check_block(setup, block)?;
    let own = &setup.blocks[block];
    if own.wall_sides().next().is_none() {
        fail!(
            InvalidArgument,
            "the objective names the wall of block {block}, which has none"
        );
    }
    let mut joints = setup
        .blocks
        .iter()
        .flat_map(|other| other.sides)
        .filter_map(|side| side.joined());
    if let Some(side) = joints.find(|&side| own.background && own.is_wall(side)) {
        fail!(
            InvalidArgument,
            "a body is attached to side {side:?} of the background, whose load then has no gradient; use the load on the body, or the pressures on the open sides"
        );
    }
    Ok(())
}
