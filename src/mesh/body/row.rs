//! A row of a body's block. It closes round the body, or ends on two sides of the domain, where its
//! mirror images go on.

use super::curve::Curve;
use super::polygon::{edge, edge_length, perimeter};
use crate::error::Result;
use crate::mesh::mirror::{HeldEnds, Mirror};
use crate::mesh::point::{cross, plain, sub, unit};
use crate::mesh::tridiagonal::Tridiagonal;
use crate::tracing::{Real, total};

/// What all rows of a block have in common.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    pub mirrors: Option<[Mirror; 2]>,
    /// The angle between the block's first line and its last.
    pub fan: f64,
}

impl Rows {
    pub(super) fn of(curve: &Curve) -> Self {
        Self {
            mirrors: curve.mirrors(),
            fan: curve.fan(),
        }
    }

    /// The edges before and after vertex `k`.
    pub(super) fn edges_at<T: Real>(&self, row: &[[T; 2]], k: usize) -> ([T; 2], [T; 2]) {
        let (before, after) = (edge(row, k + row.len() - 1), edge(row, k));
        match self.mirrors {
            Some([start, _]) if k == 0 => (sub(row[0], start.reflect(row[1])), after),
            Some([_, end]) if k + 1 == row.len() => (before, sub(end.reflect(row[k - 1]), row[k])),
            _ => (before, after),
        }
    }

    pub(super) fn length<T: Real>(&self, row: &[[T; 2]]) -> T {
        match self.mirrors {
            Some(_) => total((0..row.len() - 1).map(|k| edge_length(row, k))),
            None => perimeter(row),
        }
    }

    /// Takes one implicit step of diffusion of `vectors`, with this `weight` at each vertex.
    pub(super) fn diffuse<T: Real>(
        &self,
        vectors: &mut [[T; 2]],
        weight: impl Fn(usize) -> T,
    ) -> Result<()> {
        let count = vectors.len();
        let filter = Tridiagonal::new(count, |k| {
            let (weight, zero) = (weight(k), T::from(0.0));
            match self.mirrors {
                Some(_) if k == 0 => [zero, weight * 2.0 + 1.0, weight * -2.0],
                Some(_) if k + 1 == count => [weight * -2.0, weight * 2.0 + 1.0, zero],
                _ => [-weight, weight * 2.0 + 1.0, -weight],
            }
        })?;
        filter.solve(vectors);
        if let Some(mirrors) = self.mirrors {
            HeldEnds::new(&filter, count)?.hold(vectors, 0, mirrors.map(Mirror::for_vectors));
        }
        Ok(())
    }

    /// Puts the ends of `row` exactly on their sides.
    pub(super) fn align_ends<T: Real>(&self, row: &mut [[T; 2]]) {
        for (mirror, end) in self.mirrors.into_iter().flatten().zip([0, row.len() - 1]) {
            row[end] = mirror.project(row[end]);
        }
    }

    /// How far each vertex lies below a thread that is drawn tight along the `wall` and its images.
    /// Unlike a convex hull, this tells apart the two faces of a thin body.
    pub(super) fn depths<T: Real>(&self, wall: &[[T; 2]]) -> Vec<T> {
        let image = |mirror: Mirror| wall.iter().rev().map(move |&point| mirror.reflect(point));
        let (path, first): (Vec<[T; 2]>, usize) = match self.mirrors {
            Some([start, end]) => {
                let before = image(start).take(wall.len() - 1);
                let path = before.chain(wall.iter().copied()).chain(image(end).skip(1));
                (path.collect(), wall.len() - 1)
            }
            None => (wall.repeat(3), wall.len()),
        };
        let way = |from, to| unit(sub(plain(to), plain(from)));
        let mut thread: Vec<usize> = Vec::new();
        for (k, &point) in path.iter().enumerate() {
            while let [.., a, b] = thread[..]
                && cross(way(path[a], path[b]), way(path[b], point)) < -1e-9
            {
                thread.pop();
            }
            thread.push(k);
        }
        let mut depths = vec![T::from(0.0); path.len()];
        for lid in thread.windows(2) {
            let along = unit(sub(path[lid[1]], path[lid[0]]));
            for k in lid[0] + 1..lid[1] {
                depths[k] = cross(along, sub(path[k], path[lid[0]])).abs();
            }
        }
        depths[first..first + wall.len()].to_vec()
    }
}
