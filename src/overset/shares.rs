//! A partition of unity: across an overlap, each block's share falls linearly to 0 at its fringe.
//!
//! The shares weight integrals over all blocks. They are also close to the left null vector of the
//! composite Laplacian, which makes them the right weights for its coarse correction.

use super::FIELD;
use super::composite::Composite;
use super::connectivity::Connectivity;
use super::fringe::Fringe;
use crate::compute::Machine;
use crate::error::{Result, try_list};
use crate::mesh::layout::Layout;
use crate::mesh::point::{Point, dot, scale, sub};

/// Keeps every field cell in the sums.
const LEAST_SHARE: f64 = 0.01;

/// A fringe cell next to a field cell.
#[derive(Clone, Copy)]
struct Seed {
    /// Its block, then its donor's.
    pair: [u32; 2],
    cell: [u32; 2],
    centre: Point,
}

pub(super) struct Shares {
    seeds: Vec<Seed>,
    /// The gradient of the share at each seed.
    slopes: Vec<Point>,
    /// Cells whose neighbours are yet to be looked at, each with its seed.
    queue: Vec<([u32; 2], u32)>,
}

#[inline(always)]
fn for_neighbours(layout: &Layout, cell: [u32; 2], mut visit: impl FnMut([u32; 2], usize)) {
    let [i, j] = cell.map(|n| n as usize);
    for by in [-1, 1] {
        if let Some(i) = layout.shifted(0, i, by) {
            visit([i as u32, j as u32], layout.index(i, j));
        }
        if let Some(j) = layout.shifted(1, j, by) {
            visit([i as u32, j as u32], layout.index(i, j));
        }
    }
}

/// The squared length of the shortest of `offsets`, and that offset.
fn shortest(offsets: impl Iterator<Item = Point>) -> (f64, Point) {
    let (mut nearest, mut to_beat) = ((f64::INFINITY, [0.0; 2]), f64::INFINITY);
    for offset in offsets {
        if dot(offset, offset) < to_beat {
            nearest = (dot(offset, offset), offset);
            // The margin settles ties in the same way whatever the units.
            to_beat = (1.0 - 1e-9) * nearest.0;
        }
    }
    nearest
}

impl Shares {
    pub(super) fn new(composite: &Composite) -> Result<Self> {
        Ok(Self {
            seeds: try_list(Fringe::usual_count(composite))?,
            slopes: try_list(Fringe::usual_count(composite))?,
            queue: try_list(composite.len)?,
        })
    }

    pub(super) fn divide(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        result: &mut Connectivity,
    ) {
        let Connectivity {
            roles,
            shares,
            fringe,
        } = result;
        machine.run(
            #[inline(always)]
            || {
                shares
                    .iter_mut()
                    .zip(&**roles)
                    .for_each(|(share, &role)| *share = f32::from(role == FIELD));
            },
        );
        self.find_seeds(machine, composite, roles, fringe);
        self.queue.clear();
        self.queue.extend(
            self.seeds
                .iter()
                .zip(0..)
                .map(|(seed, number)| (seed.cell, number)),
        );
        let mut next = 0;
        while let Some(&(cell, number)) = self.queue.get(next) {
            next += 1;
            let (seed, slope) = (&self.seeds[number as usize], self.slopes[number as usize]);
            let block = &composite.blocks[seed.pair[0] as usize];
            for_neighbours(&block.layout, cell, |cell, k| {
                let share = &mut shares[block.layout.offset + k];
                if *share == 1.0 {
                    let offset = sub(composite.image(block.centre(k), seed.centre), seed.centre);
                    // The ramp must also end sideways, or it would run on past a corner of the hole.
                    let far = (dot(slope, slope) * dot(offset, offset)).sqrt() - 0.5;
                    *share = dot(slope, offset).max(far).clamp(LEAST_SHARE, 1.0) as f32;
                    if *share < 1.0 {
                        self.queue.push((cell, number));
                    }
                }
            });
        }
    }

    fn find_seeds(
        &mut self,
        machine: &Machine,
        composite: &Composite,
        roles: &[u8],
        fringe: &Fringe,
    ) {
        self.seeds.clear();
        for donor in &fringe.donors {
            let block = &composite.blocks[donor.block as usize];
            let cell = block.layout.position(donor.cell as usize).map(|n| n as u32);
            let mut borders_field = false;
            for_neighbours(&block.layout, cell, |_, k| {
                borders_field |= roles[block.layout.offset + k] == FIELD
            });
            if borders_field {
                let centre = block.centre(donor.cell as usize);
                self.seeds.push(Seed {
                    pair: [donor.block, donor.source],
                    cell,
                    centre,
                });
            }
        }
        self.seeds
            .sort_unstable_by_key(|seed| (seed.pair, seed.cell[1], seed.cell[0]));
        self.slopes.resize(self.seeds.len(), [0.0; 2]);
        machine.each_item(&mut self.slopes, composite.len / 4, |number, slope| {
            let Seed {
                pair: [block, source],
                centre,
                ..
            } = self.seeds[number];
            let first = self
                .seeds
                .partition_point(|seed| seed.pair < [source, block]);
            // The overlap ends at the nearest seed that points back. With none, the donor block is
            // solved all the way under this one and keeps its whole share.
            let last = self
                .seeds
                .partition_point(|seed| seed.pair <= [source, block]);
            let offset_to = |other: &Seed| sub(composite.image(other.centre, centre), centre);
            let nearest = match composite.period == [0.0; 2] {
                true => shortest(
                    self.seeds[first..last]
                        .iter()
                        .map(|other| sub(other.centre, centre)),
                ),
                false => shortest(self.seeds[first..last].iter().map(offset_to)),
            };
            *slope = scale(1.0 / nearest.0.max(f64::MIN_POSITIVE), nearest.1);
        });
    }
}
