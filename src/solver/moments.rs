//! Moments about a point of the host's choice.

use super::Solver;
use super::wall::Loads;
use crate::error::{Result, fail, moderate};
use crate::flow::face_load::{Load, When};
use crate::mesh::point::{Point, cross, sub};

impl Solver {
    /// As `loads`, with the moments about `point` in place of the block's pivot.
    ///
    /// A mean moment is about the point that is at `point` now and has travelled with the pivot. So
    /// it is also the mean about the fixed `point` if the pivot has not moved.
    pub fn loads_about(&mut self, block: usize, when: When, point: Point) -> Result<Loads> {
        moderate("the point of the moment", &point)?;
        let loads = self.loads(block, when)?;
        let arm = sub(self.rigid(block)?.position, point);
        let shifted = |Load { force, moment }| Load {
            force,
            moment: moment + cross(arm, force),
        };
        let about = Loads {
            pressure: shifted(loads.pressure),
            viscous: shifted(loads.viscous),
        };
        if !about.total().moment.is_finite() {
            fail!(
                InvalidArgument,
                "the moment about ({:e}, {:e}) overflows; take a nearer point, or other units",
                point[0],
                point[1]
            );
        }
        Ok(about)
    }
}
