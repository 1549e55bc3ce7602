use super::{Block, Factors, Gmres, Matrix, Operator, Pattern, Triple};
use crate::compute::Machine;

const SIDE: u32 = 12;
const SIZE: usize = (SIDE * SIDE) as usize;

/// An unsymmetric, diagonally dominant matrix on a square of cells.
fn matrix() -> Matrix {
    let cells = 0..SIDE * SIDE;
    let east = cells.clone().filter(|n| n % SIDE > 0).map(|n| [n, n - 1]);
    let pairs = east.chain(cells.skip(SIDE as usize).map(|n| [n, n - SIDE]));
    let mut matrix = Matrix::new(Pattern::symmetric(SIZE, pairs).unwrap()).unwrap();
    for (n, entry) in matrix.entries.iter_mut().enumerate() {
        let value = |row: usize, column: usize| ((9 * n + 3 * row + column) as f32).powi(2).sin();
        *entry = Block([0, 1, 2].map(|c| [value(0, c), value(1, c), value(2, c), 0.0]));
    }
    for &diagonal in &matrix.pattern.diagonals {
        (0..3).for_each(|c| matrix.entries[diagonal].0[c][c] += 6.0);
    }
    matrix
}

fn wave(frequency: f32) -> Vec<Triple> {
    let at = |n: usize| (frequency * n as f32).cos();
    (0..SIZE)
        .map(|n| [at(n), at(n + 500), at(n + 900), 0.0])
        .collect()
}

fn times(matrix: &Matrix, x: &[Triple]) -> Vec<Triple> {
    let mut product = vec![[0.0; 4]; SIZE];
    matrix.residual(&Machine::serial(), &[[0.0; 4]; SIZE], x, &mut product);
    product.iter().map(|value| value.map(|x| -x)).collect()
}

fn pairs<'a>(a: &'a [Triple], b: &'a [Triple]) -> impl Iterator<Item = (&'a f32, &'a f32)> {
    a.as_flattened().iter().zip(b.as_flattened())
}

#[test]
fn complete_factors_solve_exactly() {
    let (matrix, exact, machine) = (matrix(), wave(0.7), Machine::serial());
    let mut factors = Factors::complete(&matrix.pattern).unwrap();
    factors.factorise(&machine, &matrix);
    let mut x = times(&matrix, &exact);
    factors.solve(&machine, &mut x);
    assert!(pairs(&x, &exact).all(|(a, b)| (a - b).abs() < 1e-5));
}

#[test]
fn the_transpose_is_the_adjoint() {
    let (mut matrix, x, y) = (matrix(), wave(0.7), wave(1.9));
    let forward: f32 = pairs(&times(&matrix, &x), &y).map(|(a, b)| a * b).sum();
    matrix.transpose();
    let back: f32 = pairs(&x, &times(&matrix, &y)).map(|(a, b)| a * b).sum();
    assert!((forward - back).abs() < 1e-4 * forward.abs());
}

struct Preconditioned(Matrix, Factors);

impl Operator for Preconditioned {
    fn precondition(&mut self, source: &[Triple], direction: &mut [Triple]) {
        direction.copy_from_slice(source);
        self.1.solve(&Machine::serial(), direction);
    }

    fn apply(&mut self, direction: &[Triple], product: &mut [Triple]) {
        product.copy_from_slice(&times(&self.0, direction));
    }
}

#[test]
fn gmres_with_incomplete_factors_converges_in_a_few_iterations() {
    let (matrix, exact, machine) = (matrix(), wave(0.7), Machine::serial());
    let mut factors =
        Factors::incomplete(&matrix.pattern, (0..matrix.pattern.size() as u32).collect()).unwrap();
    factors.factorise(&machine, &matrix);
    let widen = |&[x, y, z, _]: &Triple| [x, y, z].map(f64::from);
    let source: Vec<[f64; 3]> = times(&matrix, &exact).iter().map(widen).collect();
    let (mut operator, mut x) = (Preconditioned(matrix, factors), vec![[0.0; 3]; SIZE]);
    let cycle = Gmres::default().solve(&machine, &mut operator, &source, 1e-5, &mut x);
    assert!((2..=8).contains(&cycle.unwrap().iterations));
    for (x, exact) in x.iter().zip(exact.iter().map(widen)) {
        assert!((0..3).all(|c| (x[c] - exact[c]).abs() < 1e-3));
    }
}
