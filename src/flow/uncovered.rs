//! Gives values to the cells that a moving block uncovers.

use super::sample::{nearest_wall, stencil_at};
use super::state::{Fields, State};
use crate::error::{Result, fail};
use crate::mesh::layout::Layout;
use crate::overset::stencil::{SINGLE, Stencil};
use crate::overset::{Composite, FIELD, HOLE};

/// Gives cell `k` of a block the velocity and the pressure of a `stencil` in another. Rates of change
/// follow the moving cells, so they come from its own neighbours that had one of `earlier` roles.
fn adopt(layout: &Layout, k: usize, stencil: Stencil, earlier: &[u8], fields: &mut Fields) {
    let (index, [i, j]) = (layout.offset + k, layout.position(k));
    for values in fields.velocity.iter_mut().chain([&mut fields.pressure]) {
        values[index] = stencil.apply(values);
    }
    let around = (0..9).filter_map(|n| {
        let (i, j) = (
            layout.shifted(0, i, n % 3 - 1)?,
            layout.shifted(1, j, n / 3 - 1)?,
        );
        Some(layout.offset + layout.index(i, j)).filter(|&k| earlier[k] != HOLE)
    });
    let share = 1.0 / around.clone().count().max(1) as f64;
    let mean = |value: &dyn Fn(usize) -> f64| share * around.clone().map(value).sum::<f64>();
    let rise = mean(&|k| fields.pressure[k] - fields.mean_pressure[k]);
    fields.mean_pressure[index] = fields.pressure[index] - rise;
    for rate in (fields.acceleration.iter_mut()).chain([&mut fields.pressure_bend]) {
        rate[index] = mean(&|k| rate[k]);
    }
}

/// Fills the cells that were holes in `old` and are in use in `new`.
pub(crate) fn fill(composite: &Composite, old: &State, new: &mut State) -> Result<()> {
    let (before, after) = (&old.connectivity, &new.connectivity);
    // A cell nearly always spends some steps in the fringe before it joins the field.
    let is_sudden = |(&was, &is): (&u8, &u8)| (was == HOLE) & (is == FIELD);
    let roles = before.roles.iter().zip(&*after.roles);
    if roles.fold(false, |any, roles| any | is_sudden(roles)) {
        for (b, k) in composite.cells() {
            let (block, index) = (&composite.blocks[b], composite.blocks[b].layout.offset + k);
            if is_sudden((&before.roles[index], &after.roles[index])) {
                let point = composite.wet_centre(b, k);
                let found = stencil_at(composite, before, point).map(|(_, stencil)| stencil);
                // In a wedge between walls that touch, no block need have room for a stencil.
                let on_wall = || {
                    let ((b, cell), _) = nearest_wall(composite, &before.roles, point)?;
                    Stencil::new(&composite.blocks[b].layout, SINGLE, cell)
                        .filter(|_| block.may_touch())
                };
                let Some(stencil) = found.or_else(on_wall) else {
                    fail!(
                        Overlap,
                        "block {b}: {} came into use with no flow around it to take values from; take shorter steps, or give the blocks more overlap",
                        block.describe(k)
                    );
                };
                adopt(&block.layout, k, stencil, &before.roles, &mut new.fields);
            }
        }
    }
    for receptor in &after.receptors.fringe {
        if before.roles[receptor.index] == HOLE {
            let donors = after.receptors.donors_of(receptor).iter();
            if let Some(donor) = donors.max_by(|a, b| a.weight.total_cmp(&b.weight)) {
                let (b, k) = (donor.receptor.0 as usize, donor.receptor.1 as usize);
                adopt(
                    &composite.blocks[b].layout,
                    k,
                    donor.stencil,
                    &before.roles,
                    &mut new.fields,
                );
            }
        }
    }
    Ok(())
}
