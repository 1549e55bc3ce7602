//! The five-point operator of the coarse grid, with the links that walls cross weakened or cut.

use super::grid::CoarseGrid;
use super::walls::{Crossing, Walls};
use crate::compute::{Buffer, Machine, Numbers, try_list};
use crate::error::Result;
use crate::linear::lines::WIDTH;
use crate::linear::multigrid::{Coefficients, Multigrid};

/// What is left of a link through a wall that lets no flux pass. It keeps the operator regular inside
/// bodies, and behind gaps too narrow for the grid. Over 17 scenes of plates, foils and cylinders,
/// 0.0003 to 0.01 took the same number of iterations, and 0.1 up to three more.
pub(super) const LEAK: f32 = 0.01;
/// The same where several bodies may touch. This grid then misses the gaps between them, which conduct
/// about this much. With less it overshoots in every pore, and a bed of a hundred does not converge.
pub(super) const LEAK_AMONG_BODIES: f32 = 0.15;

/// A wall with a given value counts as no closer to a node than this part of a link. The node's
/// value is then a hundredth of its neighbour's, which is as good as zero.
const NEAREST: f64 = 0.01;

/// The operator `mass V x - diffusion L x`, but for the bodies' places.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Medium {
    pub mass: f64,
    pub diffusion: f64,
    /// On which sides of the background the value is given.
    pub given: [bool; 4],
    /// What is left of a link through a wall that lets no flux pass.
    pub leak: f32,
}

/// A link that a wall crosses.
#[derive(Clone, Copy, PartialEq)]
struct Cut {
    /// The link ends at this tile's north-east corner.
    tile: [usize; 2],
    axis: usize,
    /// The conductance from the low and from the high node to a wall with a given value, relative to
    /// that of the link.
    anchors: [f32; 2],
}

pub(super) struct CoarseOperator {
    pub multigrid: Multigrid,
    /// The conductances of the links west and south of each node.
    links: [Buffer<f32>; 2],
    excess: Buffer<f32>,
    /// Scratch: the widths of the columns, and the inverse distances between them.
    columns: [Buffer<f32>; 2],
    /// What `multigrid` was built from. At first, a medium with neither mass nor diffusion.
    medium: Medium,
    cuts: Vec<Cut>,
    earlier_cuts: Vec<Cut>,
}

impl CoarseOperator {
    /// With room for walls that touch this many tiles.
    pub(super) fn new(grid: &CoarseGrid, tiles: usize) -> Result<Self> {
        let periodic = grid
            .directions
            .each_ref()
            .map(|direction| direction.is_periodic());
        Ok(Self {
            multigrid: Multigrid::new(grid.nodes(), periodic)?,
            links: Buffer::several(grid.len())?,
            excess: Buffer::new(grid.len())?,
            columns: Buffer::several(grid.stride)?,
            medium: Medium::default(),
            cuts: try_list(2 * tiles)?,
            earlier_cuts: try_list(2 * tiles)?,
        })
    }

    /// Builds the hierarchy, unless the medium is the same and the walls cut it as before.
    pub(super) fn set(
        &mut self,
        machine: &Machine,
        grid: &CoarseGrid,
        medium: Medium,
        walls: &Walls,
    ) {
        std::mem::swap(&mut self.cuts, &mut self.earlier_cuts);
        self.find_cuts(grid, walls);
        if std::mem::replace(&mut self.medium, medium) == medium && self.cuts == self.earlier_cuts {
            return;
        }
        machine.run(
            #[inline(always)]
            || self.fill(grid, medium),
        );
        self.apply_cuts(grid);
        let ([west, south], excess, stride) = (
            self.links.each_ref().map(|links| &**links),
            &*self.excess,
            grid.stride,
        );
        self.multigrid.set(
            machine,
            #[inline(always)]
            move |chunk, row| {
                let k = row * stride + chunk * WIDTH;
                Coefficients {
                    west: west.load(k),
                    east: west.load(k + 1),
                    south: south.load(k),
                    north: south.load(k + stride),
                    excess: excess.load(k),
                }
            },
        );
    }

    fn find_cuts(&mut self, grid: &CoarseGrid, walls: &Walls) {
        self.cuts.clear();
        let anchor = |crossing: Crossing| match crossing.given {
            true => (1.0 / crossing.fraction.max(NEAREST)) as f32,
            false => 0.0,
        };
        let [columns, rows] = grid.nodes();
        // Each tile answers for its north and east links.
        for &tile in walls
            .tiles
            .iter()
            .filter(|[i, j]| *i < columns && *j < rows)
        {
            let [_, south_east, north_west, high] =
                grid.corners(tile).map(|corner| corner.position);
            for (axis, low) in [north_west, south_east].into_iter().enumerate() {
                if let Some(forward) = walls.first_crossing(grid, tile, low, high) {
                    // Round-off may hide a wall that passes through a node from one of the two ends.
                    let mirrored = Crossing {
                        fraction: 1.0 - forward.fraction,
                        ..forward
                    };
                    let backward = walls
                        .first_crossing(grid, tile, high, low)
                        .unwrap_or(mirrored);
                    self.cuts.push(Cut {
                        tile,
                        axis,
                        anchors: [forward, backward].map(anchor),
                    });
                }
            }
        }
        // The order in which a moving wall meets the tiles changes more often than the cuts do.
        self.cuts.sort_unstable_by_key(|cut| (cut.tile, cut.axis));
    }

    #[inline(always)]
    fn fill(
        &mut self,
        grid: &CoarseGrid,
        Medium {
            mass,
            diffusion,
            given,
            ..
        }: Medium,
    ) {
        let ([across, up], [columns, rows]) = (&grid.directions, grid.nodes());
        // Lengths are counted in one cell's width, so that single precision holds in any units.
        let unit = across.width(0);
        let [widths, inverses] = &mut self.columns;
        for i in 0..=columns {
            widths[i] = (across.width(i.min(columns - 1)) / unit) as f32;
            inverses[i] = (across.inverse_distance(i, [given[0], given[1]]) * unit) as f32;
        }
        for j in 0..=rows {
            let (row, height) = (
                grid.index([0, j])..grid.index([0, j + 1]),
                up.width(j.min(rows - 1)),
            );
            let inverse = up.inverse_distance(j, [given[2], given[3]]);
            let [west, south] = &mut self.links;
            for (values, profile, factor) in [
                (west, &*inverses, diffusion * height / unit),
                (south, &*widths, diffusion * inverse * unit),
                (&mut self.excess, &*widths, mass * height * unit),
            ] {
                for (value, profile) in values[row.clone()].iter_mut().zip(&**profile) {
                    *value = profile * factor as f32;
                }
            }
        }
    }

    fn apply_cuts(&mut self, grid: &CoarseGrid) {
        for &Cut {
            tile,
            axis,
            anchors,
        } in &self.cuts
        {
            let corners = grid.corners(tile);
            let (low, high) = (corners[2 - axis].node, corners[3].node);
            let links = &mut self.links[axis];
            self.excess[low] += anchors[0] * links[high];
            self.excess[high] += anchors[1] * links[high];
            links[high] *= if anchors == [0.0; 2] {
                self.medium.leak
            } else {
                0.0
            };
            if tile[axis] == 0 {
                // A link across a periodic side is stored at both ends.
                links[low + [1, grid.stride][axis]] = links[high];
            }
        }
    }
}
