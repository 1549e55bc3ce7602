//! The load on one face of a wall.

use crate::mesh::point::{Point, cross};

/// Which value of a load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    /// At the present time.
    End,
    /// The mean over the last `step` or `advance`.
    Mean,
}

/// A force, and its moment about the block's pivot where that is, anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Load {
    /// The force of the fluid on the body, per unit span.
    pub force: Point,
    /// Its moment.
    pub moment: f64,
}

impl Load {
    /// A force that acts at `arm` from the pivot.
    pub(crate) fn at(arm: Point, force: Point) -> Self {
        Self {
            force,
            moment: cross(arm, force),
        }
    }

    pub(crate) fn add_scaled(&mut self, factor: f64, other: Self) {
        self.force[0] += factor * other.force[0];
        self.force[1] += factor * other.force[1];
        self.moment += factor * other.moment;
    }
}

/// Everything here is per unit density.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FaceLoad {
    pub pressure: f64,
    /// The viscous force per unit length.
    pub traction: Point,
    pub of_pressure: Load,
    pub of_viscosity: Load,
}

impl FaceLoad {
    /// All its numbers, in the order in which a checkpoint holds them.
    pub(crate) fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let loads = [&mut self.of_pressure, &mut self.of_viscosity].into_iter();
        let loads = loads.flat_map(
            |Load {
                 force: [x, y],
                 moment,
             }| [x, y, moment],
        );
        let stresses = std::iter::once(&mut self.pressure).chain(&mut self.traction);
        stresses.chain(loads)
    }

    pub(crate) fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.pressure += factor * other.pressure;
        self.traction[0] += factor * other.traction[0];
        self.traction[1] += factor * other.traction[1];
        self.of_pressure.add_scaled(factor, other.of_pressure);
        self.of_viscosity.add_scaled(factor, other.of_viscosity);
    }

    pub(crate) fn is_finite(&self) -> bool {
        (self.of_pressure.moment + self.of_viscosity.moment + self.pressure).is_finite()
    }
}

/// The loads on all physical faces, in the order of `Composite::faces`. Only walls have any.
pub(crate) struct WallLoads {
    pub end: Vec<FaceLoad>,
    pub mean: Vec<FaceLoad>,
}

impl WallLoads {
    pub(crate) fn at(&self, when: When) -> &[FaceLoad] {
        match when {
            When::End => &self.end,
            When::Mean => &self.mean,
        }
    }

    /// Starts the mean anew as `share` of that in `earlier`.
    pub(crate) fn start_mean(&mut self, share: f64, earlier: &Self) {
        self.mean.fill(FaceLoad::default());
        add_scaled(&mut self.mean, share, &earlier.mean);
    }

    /// Adds `share` of the loads in `end` to the mean.
    pub(crate) fn add_to_mean(&mut self, share: f64) {
        add_scaled(&mut self.mean, share, &self.end);
    }
}

fn add_scaled(sums: &mut [FaceLoad], factor: f64, loads: &[FaceLoad]) {
    for (sum, load) in sums.iter_mut().zip(loads) {
        sum.add_scaled(factor, load);
    }
}
