//! What a warning says.

use crate::mesh::Point;
use std::fmt;

/// What is doubtful. Each kind says what its figure is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// The number of cells across a wall's boundary layer is too small.
    BoundaryLayer,
    /// The number of cells across the gap between two walls is too small.
    Gap,
    /// The volume that cells create or lose, as a part of the flux past them, is too large.
    MassDefect,
    /// A block's displacement differs from what its velocities imply by too large a part.
    PoseMismatch,
    /// The part of the dissipation near bodies that upwinding would add to the fluid's is too large.
    VorticityLoss,
    /// The highest speed at which fluid enters through open sides, over the mean on them, is too large.
    EnteringJet,
}

/// A reason to doubt the results. `Display` gives the figure, the place and the remedy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// What is doubtful.
    pub kind: WarningKind,
    /// The block in which it is worst.
    pub block: usize,
    /// The place there.
    pub place: Point,
    /// The measure that `kind` describes.
    pub figure: f64,
    /// The figure beyond which the warning is given.
    pub limit: f64,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self {
            block,
            place: [x, y],
            figure,
            limit,
            ..
        } = self;
        let (percent, most) = (100.0 * figure, 100.0 * limit);
        write!(out, "block {block}, near ({x:.4e}, {y:.4e}): ")?;
        match self.kind {
            WarningKind::BoundaryLayer => write!(
                out,
                "the boundary layer is {figure:.1} cells thick and needs {limit}; use thinner cells at the wall"
            ),
            WarningKind::Gap => write!(
                out,
                "the gap to the next wall is {figure:.1} cells wide and needs {limit}; refine the blocks on both sides of it"
            ),
            WarningKind::MassDefect => write!(
                out,
                "cells create or lose {percent:.2} % of the flux past them, against a limit of {most:.1} %; refine the coarser block in the overlap, and in a closed domain balance the flows through the boundaries"
            ),
            WarningKind::PoseMismatch => write!(
                out,
                "the displacement differs by {percent:.0} % from what the velocities imply, against a limit of {most:.0} %; give velocities that are the rates of the positions"
            ),
            WarningKind::VorticityLoss => write!(
                out,
                "coarse cells put {percent:.1} % of the dissipation at their own scale, against a limit of {most:.1} %, and so distort vortices; refine the mesh there"
            ),
            WarningKind::EnteringJet => write!(
                out,
                "fluid enters an open side at {figure:.1} times the mean speed there, against a limit of {limit}, and a pressure does not determine such a jet; move the side further from the bodies, or give the velocity on it"
            ),
        }
    }
}
