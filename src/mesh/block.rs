//! A block where it is now: its layout, metrics and frame, and what lies beyond each side.

use super::contour::Contour;
use super::grid::{Grid, Side, check_cells};
use super::immersion::Immersion;
use super::layout::{Edge, Layout};
use super::metrics::{Metrics, Separable};
use super::point::{Point, add, cross, lerp, norm, scale, sub};
use super::pose::{Bounds, Frame, Rigid};
use super::search::Search;
use crate::compute::{Machine, reserve, resize};
use crate::error::{Result, fail};
use std::sync::Arc;

/// What lies beyond a side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Beyond {
    /// More fluid, in another block.
    Overset,
    /// The block itself.
    Itself,
    /// No fluid.
    Nothing,
}

/// The vertices of a block that has left its first shape, in the block's own frame.
#[derive(Clone, Debug, Default)]
pub(crate) struct Deformation {
    /// Empty while the block has the shape of its grid.
    pub vertices: Vec<Point>,
    /// The velocities of the vertices; empty while the block moves rigidly.
    pub rates: Vec<Point>,
}

/// Each pass of a step compares both stages' shapes, so this branches only once for many points.
impl PartialEq for Deformation {
    fn eq(&self, other: &Self) -> bool {
        const RUN: usize = 128;
        let same = |a: &[Point], b: &[Point]| {
            let mut runs = (a.as_flattened().chunks(RUN)).zip(b.as_flattened().chunks(RUN));
            a.len() == b.len()
                && runs.all(|(a, b)| a.iter().zip(b).fold(true, |same, (a, b)| same & (a == b)))
        };
        same(&self.vertices, &other.vertices) && same(&self.rates, &other.rates)
    }
}

impl Deformation {
    /// Makes room for a block of `count` vertices.
    pub(crate) fn reserve(&mut self, count: usize) -> Result<()> {
        reserve(&mut self.vertices, count)?;
        reserve(&mut self.rates, count)
    }

    /// Gives both arrays `count` entries, whose values are yet to be written.
    pub(crate) fn resize(&mut self, count: usize) -> Result<()> {
        resize(&mut self.vertices, count)?;
        resize(&mut self.rates, count)
    }

    /// Copies without allocating, once the arrays have their size.
    pub(crate) fn assign(&mut self, other: &Self) {
        self.vertices.clone_from(&other.vertices);
        self.rates.clone_from(&other.rates);
    }
}

pub(crate) struct Block {
    pub grid: Arc<Grid>,
    pub layout: Layout,
    pub beyond: [Beyond; 4],
    /// For each end of an attached body's block, the side of the background on which it lies.
    pub joined: [Option<Side>; 4],
    /// The grid lines of the background.
    pub lines: Option<[Vec<f64>; 2]>,
    pub metrics: Metrics,
    /// The background has them in this form too.
    pub separable: Separable,
    pub frame: Frame,
    /// The diagonal of the box round the grid as it was added.
    pub diameter: f64,
    /// Tells apart the versions of `metrics`, so that what is derived from them can be kept.
    pub revision: u64,
    pub deformation: Deformation,
    /// The walls of a body that may touch others, and what those cut of its cells.
    pub contours: Vec<Contour>,
    pub immersion: Immersion,
    search: Search,
    sound: bool,
    /// The shape before the present one. A step goes to and fro between those of its two stages.
    previous: Option<Shape>,
}

/// A deformation with its measurements.
struct Shape {
    deformation: Deformation,
    metrics: Metrics,
    revision: u64,
    sound: bool,
}

impl Block {
    pub(crate) fn new(
        machine: &Machine,
        grid: &Arc<Grid>,
        background: bool,
        beyond: [Beyond; 4],
        offset: usize,
    ) -> Result<Self> {
        let [ni, nj] = grid.cells();
        let periodic = [Side::IMin, Side::JMin]
            .map(|side| background && beyond[side as usize] == Beyond::Itself);
        let layout = Layout::new(grid, periodic, offset);
        let period = [0, 1].map(|d| {
            if periodic[d] {
                grid.vertex(ni, nj)[d] - grid.vertex(0, 0)[d]
            } else {
                0.0
            }
        });
        let mut block = Self {
            grid: Arc::clone(grid),
            beyond,
            joined: [None; 4],
            lines: background.then(|| grid.lines()),
            metrics: Metrics::new(&layout, grid.handedness(), period)?,
            separable: Separable::default(),
            frame: Frame::new([0.0; 2], Rigid::default()),
            diameter: norm(Bounds::around(grid.vertices().iter().copied()).size()),
            revision: 0,
            deformation: Deformation::default(),
            contours: Vec::new(),
            immersion: Immersion::default(),
            search: Search::new(&layout)?,
            sound: false,
            previous: None,
            layout,
        };
        block.reshape(machine, &Deformation::default())?;
        block.metrics.release_unread(background);
        block.index_cells();
        Ok(block)
    }

    /// Takes the cells as polygons from now on. The block must have its first shape.
    pub(crate) fn straighten(&mut self, machine: &Machine) -> Result<()> {
        (self.metrics.is_polygonal, self.revision, self.sound) = (true, 0, false);
        self.reshape(machine, &Deformation::default())
    }

    /// Lets the block touch other walls, if it is a body's. It must have been joined.
    pub(crate) fn allow_contact(&mut self) -> Result<()> {
        let walls = self.own_sides().filter(|&side| self.is_body_wall(side));
        self.contours = (walls.map(|side| Contour::new(side, self.layout.is_loop(side)))).collect();
        self.trace_contours();
        if self.may_touch() {
            self.metrics.allow_cuts()?;
        }
        Ok(())
    }

    /// Counts the layers on each wall that fit within its `roughness` where they are thinnest, up to
    /// a quarter of all.
    pub(crate) fn count_rough_layers(&mut self, roughness: f64) {
        for n in 0..self.contours.len() {
            let within = |edge: &Edge| {
                let heights = (0..self.layout.cells[1] / 4).scan(0.0, |height, depth| {
                    *height += norm(self.axes(edge.at(depth as isize))[1]);
                    Some(*height)
                });
                heights.take_while(|&height| height <= roughness).count()
            };
            let edges = &self.layout.edges[self.contours[n].side as usize];
            self.contours[n].rough_layers = edges.iter().map(within).max().unwrap_or(0);
        }
    }

    pub(crate) fn may_touch(&self) -> bool {
        !self.contours.is_empty()
    }

    /// The part that a face of `side` has of its wall, given its cell's `weight`. A wall that is
    /// immersed in other blocks shares its cells' place with them, but not its faces.
    pub(crate) fn wall_share(&self, side: Side, weight: f64) -> f64 {
        let is_whole = self.contours.iter().any(|contour| contour.side == side);
        if is_whole { 1.0 } else { weight }
    }

    fn trace_contours(&mut self) {
        for contour in &mut self.contours {
            contour.trace(&self.metrics.edges[contour.side as usize]);
        }
    }

    /// Gives the block this shape, with the cells cut as before. Call `index_cells` before the next search.
    pub(crate) fn reshape(&mut self, machine: &Machine, deformation: &Deformation) -> Result<()> {
        if self.sound && self.deformation == *deformation {
            return Ok(());
        }
        self.immersion.restore(&mut self.metrics);
        self.measure(machine, deformation)?;
        if self.may_touch() {
            self.metrics.allow_cuts()?;
        }
        self.immersion.cut(&mut self.metrics);
        self.trace_contours();
        Ok(())
    }

    /// As `reshape`, for one of the last two shapes that the block was given. That spares comparing
    /// all vertices.
    pub(crate) fn return_to(&mut self, deformation: &Deformation) -> Result<()> {
        if self.deformation != *deformation {
            self.immersion.restore(&mut self.metrics);
            self.swap_shapes()?;
            debug_assert!(self.sound && self.deformation == *deformation);
            self.immersion.cut(&mut self.metrics);
            self.trace_contours();
        }
        Ok(())
    }

    fn measure(&mut self, machine: &Machine, deformation: &Deformation) -> Result<()> {
        if self.revision > 0 {
            self.swap_shapes()?;
            if self.sound && self.deformation == *deformation {
                return Ok(());
            }
        }
        self.sound = false;
        self.deformation.reserve(deformation.vertices.len())?;
        self.deformation.assign(deformation);
        let other = self.previous.as_ref().map_or(0, |shape| shape.revision);
        self.revision = self.revision.max(other) + 1;
        let vertices = if deformation.vertices.is_empty() {
            self.grid.vertices()
        } else {
            &deformation.vertices
        };
        let rates = Some(&deformation.rates[..]).filter(|rates| !rates.is_empty());
        self.sound = self.metrics.update(machine, &self.layout, vertices, rates);
        if self.sound {
            if self.is_background() {
                self.separable = Separable::new(&self.metrics, &self.layout)?;
            }
            return Ok(());
        }
        let placed: Vec<Point> = vertices
            .iter()
            .map(|&vertex| self.frame.place(vertex))
            .collect();
        check_cells(self.layout.cells[0], &placed, self.metrics.handedness())?;
        let k = self
            .metrics
            .irregular_cell(&self.layout)
            .unwrap_or(self.layout.index(0, 0));
        fail!(
            InvertedCell,
            "{} is too unlike its neighbours in size or direction; make the mesh smoother",
            self.describe(k)
        );
    }

    fn swap_shapes(&mut self) -> Result<()> {
        let previous = match &mut self.previous {
            Some(shape) => shape,
            // Only the background has a period, and it never deforms.
            absent => absent.insert(Shape {
                deformation: Deformation::default(),
                metrics: Metrics::new(&self.layout, self.metrics.handedness(), [0.0; 2])?,
                revision: 0,
                sound: false,
            }),
        };
        previous.metrics.is_polygonal = self.metrics.is_polygonal;
        std::mem::swap(&mut self.deformation, &mut previous.deformation);
        std::mem::swap(&mut self.metrics, &mut previous.metrics);
        std::mem::swap(&mut self.revision, &mut previous.revision);
        std::mem::swap(&mut self.sound, &mut previous.sound);
        Ok(())
    }

    /// Brings the search tree up to date with the shape.
    pub(crate) fn index_cells(&mut self) {
        self.search
            .refit(&self.layout, &self.metrics, self.revision);
    }

    pub(crate) fn search(&self) -> &Search {
        assert!(self.search.fits(self.revision));
        &self.search
    }

    /// The vectors across cell `k` along `i` and along `j`, in the block's own frame.
    #[inline(always)]
    pub(crate) fn axes(&self, k: usize) -> [Point; 2] {
        let [a, b, c, d] = self.metrics.corners(&self.layout, k);
        [
            lerp(sub(b, a), sub(c, d), 0.5),
            lerp(sub(d, a), sub(c, b), 0.5),
        ]
    }

    /// The area of cell `k`, with what a wall cuts off.
    pub(crate) fn whole_area(&self, k: usize) -> f64 {
        self.metrics.volume[k] / self.immersion.cell(k).map_or(1.0, |cut| cut.open)
    }

    /// The area of the polygon with the corners of cell `k`, less what a wall cuts off.
    pub(crate) fn polygon_area(&self, k: usize) -> f64 {
        let [along, up] = self.axes(k);
        cross(along, up).abs() * self.immersion.cell(k).map_or(1.0, |cut| cut.open)
    }

    pub(crate) fn is_background(&self) -> bool {
        self.lines.is_some()
    }

    /// Whether another wall cuts any of its cells.
    pub(crate) fn is_cut(&self) -> bool {
        !self.immersion.cells.is_empty()
    }

    pub(crate) fn is_moving(&self) -> bool {
        self.frame.rigid.split()[1] != [0.0; 3] || !self.deformation.rates.is_empty()
    }

    /// The factor on the faces' sweep. Those of a rigid block store the volume swept at unit spin.
    pub(crate) fn sweep_rate(&self) -> f64 {
        match self.deformation.rates.is_empty() {
            true => self.frame.rigid.spin,
            false => 1.0,
        }
    }

    /// The sides beyond which there is no fluid.
    pub(crate) fn physical_sides(&self) -> impl Iterator<Item = Side> + Clone + '_ {
        Side::ALL
            .into_iter()
            .filter(|&side| self.beyond[side as usize] == Beyond::Nothing)
    }

    /// The physical sides but those that lie on a side of the background.
    pub(crate) fn own_sides(&self) -> impl Iterator<Item = Side> + Clone + '_ {
        (self.physical_sides()).filter(|&side| self.joined[side as usize].is_none())
    }

    /// The ends of an attached body's block, each with its side of the background.
    pub(crate) fn joints(&self) -> impl Iterator<Item = (Side, Side)> + '_ {
        (Side::ALL.into_iter()).filter_map(|end| Some((end, self.joined[end as usize]?)))
    }

    /// Whether `side` is the whole wall of a body: a loop, or a line between two joined ends.
    pub(crate) fn is_body_wall(&self, side: Side) -> bool {
        let is_attached = side == Side::JMin && self.joints().next().is_some();
        !self.is_background() && (self.layout.is_loop(side) || is_attached)
    }

    /// The physical sides that are such walls.
    pub(crate) fn body_walls(&self) -> impl Iterator<Item = Side> + '_ {
        (self.physical_sides()).filter(|&side| self.is_body_wall(side))
    }

    /// The centre of cell `k` in the laboratory.
    #[inline(always)]
    pub(crate) fn centre(&self, k: usize) -> Point {
        self.frame.place(self.metrics.centre(k))
    }

    /// Vertex `k` in the laboratory.
    #[inline(always)]
    pub(crate) fn vertex(&self, k: usize) -> Point {
        self.frame.place(self.metrics.vertex(k))
    }

    /// The mesh velocity at `at`, the mean position of the vertices with these indices.
    #[inline(always)]
    pub(crate) fn velocity_amid<const N: usize>(&self, at: Point, vertices: [usize; N]) -> Point {
        if self.deformation.rates.is_empty() {
            return self.frame.velocity_at(at);
        }
        let rate = |[i, j]: [usize; 2]| self.deformation.rates[j * (self.layout.cells[0] + 1) + i];
        let total = vertices.iter().fold([0.0; 2], |total, &k| {
            add(total, rate(self.layout.position(k)))
        });
        self.frame.turn(scale(1.0 / N as f64, total))
    }

    /// The mesh velocity of cell `k`, taken at the nearby point `at`.
    pub(crate) fn velocity_in(&self, k: usize, at: Point) -> Point {
        self.velocity_amid(
            at,
            [k, k + 1, k + self.layout.stride, k + 1 + self.layout.stride],
        )
    }

    /// Names cell `k` for a message.
    pub(crate) fn describe(&self, k: usize) -> String {
        let ([i, j], [x, y]) = (self.layout.position(k), self.centre(k));
        format!("cell ({i}, {j}) at ({x:.6}, {y:.6})")
    }
}
