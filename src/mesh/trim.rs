//! Cuts a block down to a box.

use std::ops::RangeInclusive;

use super::grid::{Grid, MIN_CELLS_ALONG, Topology};
use super::point::Point;
use super::shapes::check_box;
use crate::error::{Result, fail};

/// The vertices that are kept, along `i` and `j`.
type Window = [RangeInclusive<usize>; 2];

impl Grid {
    /// A copy without the rows and columns that reach beyond the box from `min` to `max`.
    ///
    /// An O-grid loses outer layers; a C-grid loses those and the end of its wake; an open block
    /// may lose any side. This makes a block of a grid that was built out to a far field.
    pub fn trimmed(&self, min: Point, max: Point) -> Result<Self> {
        check_box(min, max)?;
        let inside = |i: usize, j: usize| {
            let vertex = self.vertex(i, j);
            (0..2).all(|c| (min[c]..=max[c]).contains(&vertex[c]))
        };
        let window = match self.topology() {
            Topology::Open => peeled(self.cells(), inside),
            Topology::Wake { cut } => around_wall(self.cells(), cut - 1, inside),
            Topology::Ring if self.inner_side_is_first() => around_wall(self.cells(), 0, inside),
            Topology::Ring => return self.reversed_j()?.trimmed(min, max)?.reversed_j(),
        };
        let Some([i, j]) = window else {
            fail!(
                InvalidArgument,
                "the box from {min:?} to {max:?} does not hold the block's wall and {MIN_CELLS_ALONG} layers of cells; enlarge the box, or move the block into it"
            );
        };
        let cells = [i.end() - i.start(), j.end() - j.start()];
        Self::from_fn(cells, |a, b| self.vertex(i.start() + a, j.start() + b))
    }
}

/// The most cells that start at `JMin` and leave out up to `spare` columns at both ends.
fn around_wall(
    [ni, nj]: [usize; 2],
    spare: usize,
    inside: impl Fn(usize, usize) -> bool,
) -> Option<Window> {
    let height = |i: usize| (0..=nj).take_while(|&j| inside(i, j)).count();
    let mut rows = (spare..=ni - spare).map(height).min()?;
    let choices = (0..=spare).rev().filter_map(|dropped| {
        rows = rows.min(height(dropped)).min(height(ni - dropped));
        (rows > MIN_CELLS_ALONG).then(|| (dropped, rows - 1))
    });
    let (dropped, layers) = choices.max_by_key(|&(dropped, layers)| (ni - 2 * dropped) * layers)?;
    Some([dropped..=ni - dropped, 0..=layers])
}

/// Peels off the side that lies most outside, until none does.
fn peeled([ni, nj]: [usize; 2], inside: impl Fn(usize, usize) -> bool) -> Option<Window> {
    let mut sides = [0, ni, 0, nj];
    loop {
        let [left, right, bottom, top] = sides;
        if (right - left).min(top - bottom) < MIN_CELLS_ALONG {
            return None;
        }
        let share = |outside: usize, cells: usize| outside as f64 / (cells + 1) as f64;
        let column = |i| {
            share(
                (bottom..=top).filter(|&j| !inside(i, j)).count(),
                top - bottom,
            )
        };
        let row = |j| {
            share(
                (left..=right).filter(|&i| !inside(i, j)).count(),
                right - left,
            )
        };
        let shares = [column(left), column(right), row(bottom), row(top)];
        match (0..4).max_by(|&a, &b| shares[a].total_cmp(&shares[b]))? {
            worst if shares[worst] == 0.0 => return Some([left..=right, bottom..=top]),
            worst @ (0 | 2) => sides[worst] += 1,
            worst => sides[worst] -= 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_lies_in_the_box() {
        let ring = Grid::polar([0.0; 2], [1.0, 11.0], [16, 10], 1.0).unwrap();
        assert_eq!(
            ring.trimmed([-9.0, -5.5], [20.0; 2]).unwrap().cells(),
            [16, 4]
        );
        assert_eq!(ring.trimmed([-20.0; 2], [20.0; 2]).unwrap(), ring);
        assert!(ring.trimmed([0.0; 2], [20.0; 2]).is_err());
        let square = Grid::rectangle([0.0; 2], [8.0; 2], [8, 8]).unwrap();
        let part = Grid::rectangle([2.0, 0.0], [6.0, 4.0], [4, 4]);
        assert_eq!(square.trimmed([1.5, -1.0], [6.5, 4.5]), part);
    }
}
