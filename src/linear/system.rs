//! A composite system, and its residual.

use crate::compute::{Buffer, Doubles, Machine};
use crate::mesh::Side;
use crate::operators::{ghosts, laplacian::Laplacian};
use crate::overset::{Composite, Connectivity, Fringe, is_field};

/// The boundary conditions of a system of `C` components.
pub(crate) trait Closure<const C: usize> {
    /// Whether the value of `component` is given on `side` of block `b`.
    fn is_given(&self, b: usize, side: Side, component: usize) -> bool;

    /// Whether the flux through `side` is always zero.
    fn is_sealed(&self, b: usize, side: Side) -> bool;

    /// The outward flux of each gradient through face `m`, from the three cells inside it.
    fn flux(&self, b: usize, side: Side, m: usize, inside: [[f64; 3]; C]) -> [f64; C];
}

/// `mass V x - diffusion L x = V source` on the field cells.
pub(crate) struct System<'a, B> {
    pub machine: &'a Machine,
    pub composite: &'a Composite,
    /// Gives the roles and shares.
    pub connectivity: &'a Connectivity,
    /// The donors, with weights for where the blocks are now.
    pub fringe: &'a Fringe,
    /// What is added to each interpolated value.
    pub jumps: Option<&'a [f64]>,
    pub mass: f64,
    pub diffusion: f64,
    pub closure: B,
}

/// The unknowns and sources of a system, in arrays of all blocks.
pub(super) struct Vectors<'a, const C: usize> {
    pub x: [&'a mut [f64]; C],
    pub source: [&'a mut [f64]; C],
    /// The size of `x` that the single-precision arrays call 1.
    pub unit: f64,
    /// A uniform source that makes a singular system consistent.
    pub offset: f64,
    /// Room for the sources of boundary cells, while their fluxes are added to them.
    pub saved: &'a mut Vec<f64>,
}

impl<B> System<'_, B> {
    /// What the equations of block `b` are divided by, to bring them near 1.
    pub(super) fn magnitude(&self, b: usize) -> f64 {
        self.mass * self.composite.blocks[b].metrics.volumes[1] + self.diffusion
    }

    /// Fills the fringe of block `b`, and writes its residual. Other cells get zero.
    pub(super) fn residual<const C: usize>(
        &self,
        b: usize,
        vectors: &mut Vectors<C>,
        residual: &mut [Buffer<f32>; C],
    ) where
        B: Closure<C>,
    {
        let block = &self.composite.blocks[b];
        let layout = &block.layout;
        let (fringe, composite, jumps) = (self.fringe, self.composite, self.jumps);
        self.machine
            .each_item(&mut vectors.x, layout.count(), |_, x| {
                fringe.fill_block(composite, b, jumps, x);
                if block.metrics.orthogonal {
                    layout.wrap(&mut x[layout.range()]);
                } else {
                    ghosts::extend(block, &mut x[layout.range()]);
                }
            });
        let open = block
            .physical_sides()
            .filter(|&side| !self.closure.is_sealed(b, side));
        for side in open.clone() {
            for (m, edge) in layout.edges[side as usize].iter().enumerate() {
                let flux = self.closure.flux(
                    b,
                    side,
                    m,
                    std::array::from_fn(|c| edge.inside(&vectors.x[c][layout.offset..])),
                );
                let factor = self.diffusion / block.metrics.volume[edge.cell];
                for (source, flux) in vectors.source.iter_mut().zip(flux) {
                    vectors.saved.push(source[layout.offset + edge.cell]);
                    source[layout.offset + edge.cell] += factor * flux;
                }
            }
        }

        let (x, source) = (
            vectors.x.each_ref().map(|x| layout.view(x)),
            vectors.source.each_ref().map(|source| layout.view(source)),
        );
        let (residual, roles) = (
            residual.each_mut().map(|residual| layout.out(residual)),
            layout.view(&self.connectivity.roles),
        );
        let (mass, diffusion, offset, norm) = (
            self.mass,
            self.diffusion,
            vectors.offset,
            1.0 / (vectors.unit * self.magnitude(b)),
        );
        // SAFETY: `layout` made the views and the indices, and bands do not overlap.
        layout.bands(
            self.machine,
            #[inline(always)]
            move |rows| unsafe {
                let (laplacian, volume) =
                    (Laplacian::of(block), layout.view(&block.metrics.volume));
                layout.vectors::<8>(
                    rows,
                    #[inline(always)]
                    move |k| {
                        for c in 0..C {
                            let own: Doubles = (source[c].at(k) + offset) - x[c].at(k) * mass;
                            let value =
                                (volume.at(k) * own + laplacian.at(x[c], k) * diffusion) * norm;
                            residual[c].put(k, is_field(roles.at(k)).keep(value.narrow()));
                        }
                    },
                );
            },
        );

        // Backwards, because a corner cell was changed twice.
        for side in Side::ALL
            .into_iter()
            .rev()
            .filter(|side| open.clone().any(|other| other == *side))
        {
            for edge in layout.edges[side as usize].iter().rev() {
                for source in vectors.source.iter_mut().rev() {
                    source[layout.offset + edge.cell] = vectors.saved.pop().unwrap_or_default();
                }
            }
        }
    }
}
