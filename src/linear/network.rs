//! A small symmetric system that is given as a sum of squares, and solved directly.

use super::coupled::{Pattern, filled, minimum_degree, reordered};
use crate::compute::{make_room, try_vec};
use crate::error::Result;

/// A node, with its coefficient in a linear combination.
pub(crate) type Term = (u32, f64);

/// A quadratic form: the sum of some combinations of the nodes' values, each squared and weighted.
#[derive(Default)]
pub(crate) struct Squares {
    terms: Vec<Term>,
    /// Where each combination's terms start and end, and its weight.
    squares: Vec<([usize; 2], f64)>,
}

/// The factors of the matrix of such a form.
pub(crate) struct Network {
    /// Each node's place in the order of elimination, and room for a vector in that order.
    places: Vec<u32>,
    ordered: Vec<f64>,
    /// The factor `U` of `U^T D^-1 U`, whose diagonal is `D`. The lower entries are not used.
    pattern: Pattern,
    entries: Vec<f64>,
}

impl Squares {
    /// Adds `weight` times the square of the sum of the `terms`, which may repeat nodes.
    pub(crate) fn add(&mut self, weight: f64, terms: &[Term]) -> Result<()> {
        make_room(&mut self.terms, terms.len())?;
        make_room(&mut self.squares, 1)?;
        let start = self.terms.len();
        for &(node, coefficient) in terms {
            match self.terms[start..].iter_mut().find(|term| term.0 == node) {
                Some(term) => term.1 += coefficient,
                None => self.terms.push((node, coefficient)),
            }
        }
        match self.squares.last_mut() {
            Some(([from, to], sum)) if self.terms[*from..*to] == self.terms[start..] => {
                *sum += weight;
                self.terms.truncate(start);
            }
            _ => self.squares.push(([start, self.terms.len()], weight)),
        }
        Ok(())
    }

    /// What the squares add to the matrix, with each pair of nodes in one order only.
    fn products(&self) -> impl Iterator<Item = ([u32; 2], f64)> + Clone {
        self.squares.iter().flat_map(|&([start, end], weight)| {
            let terms = &self.terms[start..end];
            terms
                .iter()
                .enumerate()
                .flat_map(move |(n, &(row, first))| {
                    let product =
                        move |&(column, second): &Term| ([row, column], weight * first * second);
                    terms[n..].iter().map(product)
                })
        })
    }
}

impl Network {
    /// Factorises a positive definite `form` of so many `nodes`.
    pub(crate) fn new(nodes: usize, form: &Squares) -> Result<Self> {
        let pairs = form.products().map(|(pair, _)| pair);
        let given = Pattern::symmetric(nodes, pairs.filter(|[row, column]| row != column))?;
        let places = minimum_degree(&given)?;
        let pattern = filled(&reordered(&given, &places)?)?;
        let mut entries = try_vec(0.0, pattern.columns.len())?;
        for (pair, product) in form.products() {
            let [a, b] = pair.map(|node| places[node as usize] as usize);
            entries[pattern.find(a.min(b), a.max(b))] += product;
        }
        let mut network = Self {
            places,
            ordered: try_vec(0.0, nodes)?,
            pattern,
            entries,
        };
        network.eliminate()?;
        Ok(network)
    }

    /// Takes from each row of the upper triangle the multiples of the finished rows above it.
    fn eliminate(&mut self) -> Result<()> {
        let (pattern, entries, row) = (&self.pattern, &mut self.entries, &mut self.ordered);
        // For each finished row, its entry in the next column that has one.
        let mut next = try_vec(0, pattern.size())?;
        for n in 0..pattern.size() {
            let (all, diagonal) = (pattern.row(n), pattern.diagonals[n]);
            let column = |entry: usize| pattern.columns[entry] as usize;
            (diagonal..all.end).for_each(|entry| row[column(entry)] = entries[entry]);
            for above in (all.start..diagonal).map(column) {
                let factor = entries[next[above]] / entries[pattern.diagonals[above]];
                for entry in next[above]..pattern.row(above).end {
                    row[column(entry)] -= factor * entries[entry];
                }
                next[above] += 1;
            }
            (diagonal..all.end).for_each(|entry| entries[entry] = row[column(entry)]);
            next[n] = diagonal + 1;
        }
        Ok(())
    }

    /// Replaces a right-hand side by the solution.
    pub(crate) fn solve(&mut self, values: &mut [f64]) {
        let (pattern, entries, x) = (&self.pattern, &self.entries, &mut self.ordered);
        let upper = |n: usize| {
            let line = pattern.diagonals[n] + 1..pattern.row(n).end;
            pattern.columns[line.clone()].iter().zip(&entries[line])
        };
        for (&place, &value) in self.places.iter().zip(&*values) {
            x[place as usize] = value;
        }
        for n in 0..x.len() {
            let factor = x[n] / entries[pattern.diagonals[n]];
            upper(n).for_each(|(&column, entry)| x[column as usize] -= factor * entry);
        }
        for n in (0..x.len()).rev() {
            let known: f64 = upper(n)
                .map(|(&column, entry)| entry * x[column as usize])
                .sum();
            x[n] = (x[n] - known) / entries[pattern.diagonals[n]];
        }
        for (&place, value) in self.places.iter().zip(values) {
            *value = x[place as usize];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A square of unit resistors, with a unit current into each node of one edge and the opposite
    /// edge tied to zero. The potential rises by 1 with each column, so it has no bend to resist.
    #[test]
    fn a_square_of_resistors_has_a_linear_potential() {
        const SIDE: u32 = 12;
        let mut form = Squares::default();
        for node in 0..SIDE * SIDE {
            let mut add = |weight, terms: &[Term]| form.add(weight, terms).unwrap();
            // A square that is given twice, or a node that is, counts twice.
            match node % SIDE {
                0 => add(1.0, &[(node, 0.5), (node, 0.5)]),
                _ => (0..2).for_each(|_| add(0.5, &[(node, 1.0), (node - 1, -1.0)])),
            }
            if node % SIDE > 1 {
                add(3.0, &[(node, 1.0), (node - 1, -2.0), (node - 2, 1.0)]);
            }
            if node >= SIDE {
                add(1.0, &[(node, 1.0), (node - SIDE, -1.0)]);
            }
        }
        let currents = (0..SIDE * SIDE).map(|node| f64::from(node % SIDE == SIDE - 1));
        let mut values: Vec<_> = currents.collect();
        let mut network = Network::new(values.len(), &form).unwrap();
        network.solve(&mut values);
        for (node, value) in (0..).zip(values) {
            assert!(
                (value - f64::from(node % SIDE + 1)).abs() < 1e-10,
                "{value}"
            );
        }
    }
}
