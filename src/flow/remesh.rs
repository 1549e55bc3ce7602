//! Carries the flow over to a block's new grid.

use super::geometry::Geometry;
use super::inputs::Inputs;
use super::sample::{nearest_wall, stencil_at};
use super::state::State;
use super::statistics::Statistics;
use crate::error::Result;
use crate::motion::Placement;
use crate::overset::{Composite, HOLE};

/// The flow of `old`, whose blocks were `former`, on `geometry`, where block `replaced` has another
/// grid. The state is yet to be projected.
pub(crate) fn carry_over(
    inputs: Inputs,
    geometry: &mut Geometry,
    statistics: &mut Statistics,
    (former, old): (&Composite, &State),
    replaced: usize,
) -> Result<State> {
    let (mut new, hold) = (State::new(&geometry.composite)?, inputs.setup.hold);
    new.history = old.history;
    new.history.needs_projection = true;
    new.variations.clone_from(&old.variations);
    for (new, old) in new.placements.iter_mut().zip(&old.placements) {
        new.assign(old)?;
    }
    new.placements[replaced] = Placement {
        rigid: old.placements[replaced].rigid,
        ..Placement::default()
    };
    geometry.go_to(inputs, &new.placements)?;
    if hold {
        geometry.hold(inputs, &old.connectivity, &mut new.connectivity)?;
    } else {
        geometry.assemble(inputs, statistics, &mut new.connectivity)?;
    }

    let composite = &geometry.composite;
    let ([u, v], roles) = (&old.fields.velocity, &old.connectivity.roles);
    let carried = [u, v, &old.fields.pressure];
    for (b, k) in composite.cells() {
        let (block, was) = (&composite.blocks[b], former.blocks[b].layout.offset + k);
        let (index, centre) = (block.layout.offset + k, block.centre(k));
        let ([u, v], pressure) = (&mut new.fields.velocity, &mut new.fields.pressure);
        [u[index], v[index], pressure[index]] = if new.connectivity.roles[index] == HOLE {
            continue;
        } else if (b != replaced || hold) && roles[was] != HOLE {
            carried.map(|values| values[was])
        } else if let Some((_, stencil)) = stencil_at(former, &old.connectivity, centre) {
            carried.map(|values| stencil.apply(values))
        } else if let Some(((b, [i, j]), _)) = nearest_wall(former, roles, centre) {
            // This place was inside the old body.
            let layout = &former.blocks[b].layout;
            carried.map(|values| values[layout.offset + layout.index(i, j)])
        } else {
            [0.0; 3]
        };
    }
    new.boundary.evaluate(
        inputs,
        composite,
        old.boundary.hydrostatic,
        old.history.time,
    )?;
    Ok(new)
}
