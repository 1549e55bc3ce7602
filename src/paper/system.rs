//! The system L Φ = f of section 4.8. Field cells have the rows of the differential operator and
//! fringe cells those of the interpolation, and all blocks are solved in one shot.

use super::factorisation::Factorisations;
use super::fringe::Class;
use super::reconstruction::{Combination, Condition, scaled};
use super::space::{Operators, Space, with_row};
use crate::error::Result;
use sprs::CsMat;

/// The equation `row` · Φ = `right_side`, which determines the value in place `unknown`.
struct Equation {
    unknown: usize,
    row: Combination,
    right_side: f64,
}

/// Solves |ω| Φ − `diffusion` K_h(Φ) = `right_side`. The `field` brings the boundary's values.
pub(super) fn solve_helmholtz(
    factorisations: &mut Factorisations,
    (space, operators): (&Space, &Operators),
    diffusion: f64,
    right_side: impl Fn(usize) -> f64,
    field: &mut [f64],
) -> Result<()> {
    let equations = space.field_cells().map(|cell| {
        let mass = (cell, space.geometry.areas[cell]);
        let viscous = scaled(-diffusion, row_of(&operators.laplacian, cell));
        Equation {
            unknown: cell,
            row: viscous.chain([mass]).collect(),
            right_side: right_side(cell),
        }
    });
    let equations = equations.chain(fringe_equations(operators));
    solve(factorisations, equations.collect(), field)
}

/// Solves K_h(p) = `right_side`. The `pressure` brings the outlets' values.
///
/// In a region without an outlet the system is singular and, since interpolation does not conserve
/// mass, slightly inconsistent. It is then bordered: a uniform source in the region is one more
/// unknown, and the equation for it holds the pressure in one cell at the value that it has.
pub(super) fn solve_poisson(
    factorisations: &mut Factorisations,
    space: &Space,
    right_side: impl Fn(usize) -> f64,
    pressure: &mut Vec<f64>,
) -> Result<()> {
    let equations = space.field_cells().map(|cell| Equation {
        unknown: cell,
        row: row_of(&space.pressure.laplacian, cell),
        right_side: right_side(cell),
    });
    let mut equations: Vec<_> = equations.chain(fringe_equations(&space.pressure)).collect();

    let len = pressure.len();
    for region in closed_regions(space, &equations) {
        let source = pressure.len();
        pressure.push(0.0);
        let area: f64 = region
            .iter()
            .map(|&n| space.geometry.areas[equations[n].unknown])
            .sum();
        for &n in &region {
            let share = space.geometry.areas[equations[n].unknown] / area;
            equations[n].row.push((source, share));
        }
        let held = equations[region[0]].unknown;
        equations.push(Equation {
            unknown: source,
            row: vec![(held, 1.0)],
            right_side: pressure[held],
        });
    }
    let outcome = solve(factorisations, equations, pressure);
    pressure.truncate(len);
    outcome
}

/// Gives the fringe cells and newborn cells of `field` their values from the field cells.
pub(super) fn interpolate(
    factorisations: &mut Factorisations,
    operators: &Operators,
    field: &mut [f64],
) -> Result<()> {
    solve(factorisations, fringe_equations(operators).collect(), field)
}

fn row_of(matrix: &CsMat<f64>, row: usize) -> Combination {
    let terms = matrix.outer_view(row).expect("every cell has a row");
    terms
        .iter()
        .map(|(place, &weight)| (place, weight))
        .collect()
}

fn fringe_equations(operators: &Operators) -> impl Iterator<Item = Equation> {
    let equations = (0..operators.interpolation.rows()).map(|cell| Equation {
        unknown: cell,
        row: row_of(&operators.interpolation, cell),
        right_side: 0.0,
    });
    equations.filter(|equation| !equation.row.is_empty())
}

/// For each connected region of fluid that has no outlet, the numbers of its field equations.
fn closed_regions(space: &Space, equations: &[Equation]) -> Vec<Vec<usize>> {
    // Each place points towards the lowest place that it is known to be connected with.
    fn root(links: &mut [usize], mut place: usize) -> usize {
        while links[place] != place {
            links[place] = links[links[place]];
            place = links[place];
        }
        place
    }
    let mesh = space.mesh();
    let mut links: Vec<usize> = (0..mesh.field_len()).collect();
    for equation in equations {
        for &(place, _) in &equation.row {
            let (a, b) = (root(&mut links, equation.unknown), root(&mut links, place));
            links[a.max(b)] = a.min(b);
        }
    }
    let mut regions = std::collections::BTreeMap::<usize, Vec<usize>>::new();
    for (n, equation) in equations.iter().enumerate() {
        if space.class(equation.unknown) == Class::Field {
            let region = root(&mut links, equation.unknown);
            regions.entry(region).or_default().push(n);
        }
    }
    for (n, &condition) in space.pressure.conditions.iter().enumerate() {
        if condition == Condition::Value {
            regions.remove(&root(&mut links, mesh.boundary_slot(n)));
        }
    }
    regions.into_values().collect()
}

/// Solves the `equations` for their unknowns in `field`, whose other values are known.
fn solve(
    factorisations: &mut Factorisations,
    equations: Vec<Equation>,
    field: &mut [f64],
) -> Result<()> {
    let mut columns = vec![None; field.len()];
    for (column, equation) in equations.iter().enumerate() {
        columns[equation.unknown] = Some(column);
    }
    // The system is solved for the change of the field, so that round-off scales with that change.
    // Each row is divided by its largest weight, so that the pivots do not depend on the units.
    let mut matrix = CsMat::zero((0, equations.len()));
    let mut changes = Vec::with_capacity(equations.len());
    for Equation {
        row, right_side, ..
    } in &equations
    {
        let largest = row.iter().fold(0.0, |most, term| term.1.abs().max(most));
        let present: f64 = row
            .iter()
            .map(|&(place, weight)| weight * field[place])
            .sum();
        changes.push((right_side - present) / largest);
        let terms = row
            .iter()
            .filter_map(|&(place, weight)| Some((columns[place]?, weight / largest)));
        matrix = with_row(matrix, terms.collect());
    }
    factorisations.solve(matrix, &mut changes)?;
    for (equation, change) in equations.iter().zip(changes) {
        field[equation.unknown] += change;
    }
    Ok(())
}
