//! A composite system, and its residual.

use crate::compute::{Doubles, Machine, Spans, Split, Units, try_list, unrolled};
use crate::error::Result;
use crate::mesh::Side;
use crate::mesh::block::Block;
use crate::mesh::immersion::CutCell;
use crate::operators::cells::{diagonal, with_alignment};
use crate::operators::{ghosts, laplacian::Laplacian};
use crate::overset::{Composite, Connectivity, Entries, Receptor, Receptors, is_field, within};

/// The boundary conditions of a system of `C` components.
pub(crate) trait Closure<const C: usize>: Sync {
    /// Whether the Laplacian is that of fourth order. The compact one does for a preconditioner.
    const IS_WIDE: bool = false;

    /// Whether the value of `component` is given on `side` of block `b`. Where the components differ
    /// in that, they are those along the block's grid lines.
    fn is_given(&self, b: usize, side: Side, component: usize) -> bool;

    /// Whether the flux through `side` is always zero.
    fn is_sealed(&self, b: usize, side: Side) -> bool;

    /// The outward flux of each gradient through a face of `side`, from its number and the three
    /// cells inside it.
    fn flux(&self, b: usize, side: Side) -> impl Fn(usize, [[f64; 3]; C]) -> [f64; C];

    /// How the wall in a cut cell holds its value, if it does.
    fn grip(&self, _cut: &CutCell) -> Option<Grip<C>> {
        None
    }
}

/// The tie between a cut cell and the wall in it.
pub(crate) struct Grip<const C: usize> {
    pub value: [f64; C],
    pub conductance: f64,
    /// The part of the whole cell's mass that moves with the wall.
    pub solidity: f64,
}

/// `mass V x - diffusion L x + penalty (x - interpolated x) = V source` on the field cells.
pub(crate) struct System<'a, B> {
    pub machine: &'a Machine,
    pub composite: &'a Composite,
    /// Gives the roles and the partition of unity.
    pub connectivity: &'a Connectivity,
    /// The receptors, with weights for where the blocks are now.
    pub receptors: &'a Receptors,
    pub mass: f64,
    pub diffusion: f64,
    /// How far the flow carries a value within the time that the system stands for. Blended cells
    /// are then tied to their donors also where nothing diffuses.
    pub travel: f64,
    pub closure: B,
}

/// The unknowns and sources of a system, in arrays of all blocks or of one.
pub(crate) struct Vectors<'a, const C: usize> {
    pub x: [&'a mut [f64]; C],
    /// Changed while a residual is formed, and then put back.
    pub source: [&'a mut [f64]; C],
    /// The size of `x` that the single-precision arrays call 1.
    pub unit: f64,
    /// A uniform source that makes a singular system consistent.
    pub offset: f64,
}

impl<const C: usize> Vectors<'_, C> {
    pub(super) fn by_blocks<'a>(&'a mut self, composite: &'a Composite) -> ByBlocks<'a, C> {
        let arrays = [&mut self.x, &mut self.source];
        ByBlocks {
            arrays: arrays.map(|all| all.each_mut().map(|values| composite.by_blocks(values))),
            numbers: [self.unit, self.offset],
        }
    }
}

/// `Vectors` of which each task is to get its own block's.
pub(super) struct ByBlocks<'a, const C: usize> {
    arrays: [[Spans<'a, f64>; C]; 2],
    numbers: [f64; 2],
}

impl<const C: usize> Split for ByBlocks<'_, C> {
    fn split(self, blocks: usize) -> (Self, Self) {
        let ((low, high), numbers) = (self.arrays.split(blocks), self.numbers);
        [low, high].map(|arrays| Self { arrays, numbers }).into()
    }
}

impl<'a, const C: usize> Units for ByBlocks<'a, C> {
    type One = Vectors<'a, C>;

    fn first(self) -> Self::One {
        let ([x, source], [unit, offset]) = (self.arrays.first(), self.numbers);
        Vectors {
            x,
            source,
            unit,
            offset,
        }
    }
}

/// What one block has received from the others, and room to form its residual.
#[derive(Default)]
pub(super) struct Exchange<const C: usize> {
    /// The interpolated values of its fringe, and of its blended cells. Once those are used, the
    /// second list holds the cells' sources to put back.
    fringe: Vec<[f64; C]>,
    blended: Vec<[f64; C]>,
    /// Other cells whose sources have been changed, each with the values to put back.
    undo: Vec<(usize, [f64; C])>,
}

impl<const C: usize> Exchange<C> {
    pub(super) fn new(composite: &Composite, block: &Block) -> Result<Self> {
        let count = Receptors::usual_count(composite).min(block.layout.count());
        let faces: usize = block.layout.edges.iter().map(Vec::len).sum();
        Ok(Self {
            fringe: try_list(count)?,
            blended: try_list(count)?,
            undo: try_list(count + faces)?,
        })
    }
}

/// `System::penalty`, for any diffusion and travel.
#[inline(always)]
pub(super) fn penalty(block: &Block, receptor: &Receptor, [diffusion, travel]: [f64; 2]) -> f64 {
    let k = receptor.index - block.layout.offset;
    let carried = travel * block.metrics.volume[k].sqrt();
    receptor.penalty * (diffusion * diagonal(block, k) + carried)
}

impl<B> System<'_, B> {
    /// The conductance between a blended cell and its interpolated value: the receptor's penalty
    /// times all that ties the cell to its neighbours.
    #[inline(always)]
    pub(crate) fn penalty(&self, block: &Block, receptor: &Receptor) -> f64 {
        penalty(block, receptor, [self.diffusion, self.travel])
    }

    pub(crate) fn blended(&self, block: &Block) -> &[Receptor] {
        within(&self.receptors.blended, block.layout.range())
    }

    /// The cut cells of `block` whose walls hold them, each with the strength of that and the value.
    pub(super) fn grips<const C: usize>(
        &self,
        block: &Block,
    ) -> impl Iterator<Item = (usize, f64, [f64; C])>
    where
        B: Closure<C>,
    {
        block.immersion.cells.iter().filter_map(|cut| {
            let grip = self.closure.grip(cut)?;
            let mass = self.mass * grip.solidity * block.metrics.volume[cut.cell] / cut.open;
            Some((
                cut.cell,
                self.diffusion * grip.conductance + mass,
                grip.value,
            ))
        })
    }

    /// Interpolates `x`, which holds all blocks, for the receptors of block `b`.
    pub(super) fn receive<const C: usize>(
        &self,
        b: usize,
        x: [&[f64]; C],
        exchange: &mut Exchange<C>,
    ) {
        let range = self.composite.blocks[b].layout.range();
        let fringe = within(&self.receptors.fringe, range.clone());
        self.gather(fringe, x, &mut exchange.fringe);
        self.gather(
            within(&self.receptors.blended, range),
            x,
            &mut exchange.blended,
        );
    }

    fn gather<const C: usize>(
        &self,
        receptors: &[Receptor],
        x: [&[f64]; C],
        values: &mut Vec<[f64; C]>,
    ) {
        values.resize(receptors.len(), [0.0; C]);
        self.receptors.gather(self.machine, receptors, x, values);
    }

    /// Fills the fringe of block `b` with what it has received, and writes its residual. Other cells
    /// get zero. The arrays are the block's own.
    pub(super) fn residual<const C: usize>(
        &self,
        b: usize,
        vectors: &mut Vectors<C>,
        exchange: &mut Exchange<C>,
        residual: &mut [&mut [f32]; C],
    ) where
        B: Closure<C>,
    {
        let block = &self.composite.blocks[b];
        let layout = &block.layout;
        let fringe = within(&self.receptors.fringe, layout.range());
        Entries::new(fringe, &mut vectors.x, layout.offset).set(self.machine, &mut exchange.fringe);
        for x in &mut vectors.x {
            if block.metrics.orthogonal {
                layout.wrap(x);
            } else {
                ghosts::extend(block, x);
            }
        }
        self.add_scattered_terms(b, vectors, exchange);

        let x = vectors.x.each_ref().map(|x| layout.read(x));
        let source = vectors.source.each_ref().map(|source| layout.read(source));
        let roles = layout.read(&self.connectivity.roles);
        let (mass, diffusion, offset) = (self.mass, self.diffusion, vectors.offset);
        let norm = self.norm(block, vectors.unit);
        with_alignment!(block, |ALIGNED| {
            let laplacian = Laplacian::<ALIGNED>::of(block);
            layout.each_cell(self.machine).update(
                residual.each_mut().map(|values| &mut **values),
                #[inline(always)]
                move |k, mut residual| {
                    unrolled::<C>(
                        #[inline(always)]
                        |c| {
                            let own: Doubles = (source[c].at(k) + offset) - x[c].at(k) * mass;
                            let diffused = laplacian.at(x[c], k, B::IS_WIDE) * diffusion;
                            let value = (laplacian.cells.volume(k) * own + diffused) * norm;
                            residual[c] = is_field(roles, k).keep(value).narrow();
                        },
                    );
                    residual
                },
            )
        });

        // Backwards, because a cell may have been changed twice.
        Entries::new(self.blended(block), &mut vectors.source, layout.offset)
            .set(self.machine, &mut exchange.blended);
        for (index, values) in exchange.undo.drain(..).rev() {
            (0..C).for_each(|c| vectors.source[c][index] = values[c]);
        }
    }

    /// Writes the `residual` of a `block`, where the unknowns and the values on the sides are zero.
    pub(super) fn residual_at_zero<const C: usize>(
        &self,
        block: &Block,
        vectors: &Vectors<C>,
        residual: [&mut [f32]; C],
    ) {
        let (layout, norm) = (&block.layout, self.norm(block, vectors.unit));
        let (volume, offset) = (layout.read(&block.metrics.volume), vectors.offset);
        let roles = layout.read(&self.connectivity.roles);
        for (source, residual) in vectors.source.iter().zip(residual) {
            let source = layout.read(source);
            layout.each_cell(self.machine).update(
                [residual],
                #[inline(always)]
                move |k, _| {
                    let value = volume.at(k) * (source.at(k) + offset) * norm;
                    [is_field(roles, k).keep(value).narrow()]
                },
            );
        }
    }

    /// The factor that brings a block's residuals near 1, for unknowns of this `unit`.
    fn norm(&self, block: &Block, unit: f64) -> f64 {
        1.0 / (unit * (self.mass * block.metrics.volumes[1] + self.diffusion))
    }

    /// Adds to the sources, in double precision, all terms but that of the mass. The fringes and
    /// ghosts must be filled.
    pub(crate) fn add_terms<const C: usize>(&self, vectors: &mut Vectors<C>)
    where
        B: Closure<C>,
    {
        let mut exchange = Exchange::default();
        for (b, block) in self.composite.blocks.iter().enumerate() {
            let x = vectors.x.each_ref().map(|x| &**x);
            self.gather(self.blended(block), x, &mut exchange.blended);
            let vectors = &mut vectors.by_blocks(self.composite).split(b).1.first();
            self.add_scattered_terms(b, vectors, &mut exchange);
            exchange.undo.clear();
            let (layout, laplacian) = (&block.layout, Laplacian::<false>::of(block));
            let (volume, diffusion) = (layout.read(&block.metrics.volume), self.diffusion);
            for (x, source) in vectors.x.iter().zip(&mut vectors.source) {
                let x = layout.read(x);
                layout.each_cell(self.machine).update(
                    [source],
                    #[inline(always)]
                    move |k, [source]| {
                        [source + laplacian.at(x, k, B::IS_WIDE) * diffusion / volume.at(k)]
                    },
                );
            }
        }
    }

    /// Adds to the sources what only a few cells have: boundary fluxes, grips and penalties.
    fn add_scattered_terms<const C: usize>(
        &self,
        b: usize,
        Vectors { x, source, .. }: &mut Vectors<C>,
        Exchange { blended, undo, .. }: &mut Exchange<C>,
    ) where
        B: Closure<C>,
    {
        let block = &self.composite.blocks[b];
        let (offset, volume) = (block.layout.offset, &*block.metrics.volume);
        let mut add = |k: usize, factor: f64, terms: [f64; C]| {
            let (factor, mut before) = (factor / volume[k], [0.0; C]);
            for c in 0..C {
                before[c] = source[c][k];
                source[c][k] += factor * terms[c];
            }
            undo.push((k, before));
        };
        for side in block.physical_sides() {
            if self.closure.is_sealed(b, side) {
                continue;
            }
            let flux = self.closure.flux(b, side);
            for (m, edge) in block.layout.edges[side as usize].iter().enumerate() {
                let mut inside = [[0.0; 3]; C];
                (0..C).for_each(|c| inside[c] = edge.inside(x[c]));
                add(edge.cell, self.diffusion, flux(m, inside));
            }
        }
        for (k, strength, mut gaps) in self.grips(block) {
            (0..C).for_each(|c| gaps[c] -= x[c][k]);
            add(k, strength, gaps);
        }
        let x = x.each_ref().map(|x| &**x);
        Entries::new(self.blended(block), source, offset).update(
            self.machine,
            blended,
            #[inline(always)]
            move |receptor, mut sources, value| {
                let (k, interpolated) =
                    (receptor.index - offset, std::mem::replace(value, sources));
                let factor = self.penalty(block, receptor) / volume[k];
                (0..C).for_each(|c| sources[c] += factor * (interpolated[c] - x[c][k]));
                sources
            },
        );
    }
}
