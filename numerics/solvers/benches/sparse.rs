//! Times the crate's own sparse factorisation against faer's, and its sparse product against that of sprs, on one
//! thread: `cargo bench -p robin-fsi-solvers --features faer-sparse`.

use std::time::Instant;

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};
use robin_fsi_solvers::vector::add_scaled;
use robin_fsi_solvers::{Factorisation, Matrix, nested_dissection, parallel, row, row_times};
use sprs::TriMatI;

const ROUNDS: usize = 5;
/// Both solvers must reach this error, relative to the largest entry of the answer.
const ACCURACY: f64 = 1e-9;

/// An unsymmetric matrix with the pattern of a vector field on a square or cubic grid, whose nodes are coupled to all
/// their neighbours, diagonal ones included.
fn grid_matrix(dimension: usize, side: usize) -> Matrix {
    let node_count = side.pow(dimension as u32);
    let mut entries = TriMatI::new((dimension * node_count, dimension * node_count));
    for node in 0..node_count {
        for other in neighbours(node, dimension, side) {
            for i in 0..dimension {
                for k in 0..dimension {
                    let [row, column] = [dimension * node + i, dimension * other + k];
                    let diagonal = (dimension * 3_usize.pow(dimension as u32)) as f64;
                    let value = if row == column { diagonal } else { 0.1 * ((row + 2 * column) as f64).sin() - 1.0 };
                    entries.add_triplet(row, column, value);
                }
            }
        }
    }
    entries.to_csr()
}

/// The nodes that are at most one step from `node` along each axis.
fn neighbours(node: usize, dimension: usize, side: usize) -> Vec<usize> {
    let mut nodes = vec![0];
    for axis in 0..dimension {
        let step = side.pow(axis as u32);
        let coordinate = node / step % side;
        let range = coordinate.saturating_sub(1)..(coordinate + 2).min(side);
        nodes = nodes.iter().flat_map(|first| range.clone().map(move |other| first + other * step)).collect();
    }
    nodes
}

/// The shortest time of several rounds, in milliseconds.
fn milliseconds(mut work: impl FnMut()) -> f64 {
    let round = |_| {
        let start = Instant::now();
        work();
        1e3 * start.elapsed().as_secs_f64()
    };
    (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min)
}

fn multiply(matrix: &Matrix, vector: &[f64], product: &mut [f64]) {
    for (index, entry) in product.iter_mut().enumerate() {
        [*entry] = row_times(matrix, index, vector.as_chunks().0);
    }
}

fn assert_accurate(solution: &[f64], answer: &[f64]) {
    assert!(solution.iter().zip(answer).all(|(found, exact)| (found - exact).abs() < ACCURACY));
}

/// The times of a numerical factorisation and of a solve. The solve corrects the single-precision factors once.
fn time_own(matrix: &Matrix, right: &[f64], answer: &[f64]) -> [f64; 2] {
    let blocks = nested_dissection(matrix.rows(), |index| row(matrix, index).0.iter().copied(), 1);
    let mut factors = Factorisation::new(matrix, &blocks);
    let factorisation = milliseconds(|| factors.factorise(matrix).expect("the matrix is regular"));
    let mut solution = right.to_vec();
    let mut excess = right.to_vec();
    let solve = milliseconds(|| {
        solution.copy_from_slice(right);
        factors.solve(&mut solution);
        multiply(matrix, &solution, &mut excess);
        add_scaled(&mut excess, -1.0, right);
        factors.solve(&mut excess);
        add_scaled(&mut solution, -1.0, &excess);
    });
    assert_accurate(&solution, answer);
    [factorisation, solve]
}

/// The times of a numerical factorisation and of a solve, by faer's sparse LU.
fn time_faer(matrix: &Matrix, right: &[f64], answer: &[f64]) -> [f64; 2] {
    use faer::sparse::linalg::solvers::{Lu, SymbolicLu};
    let size = matrix.rows();
    let triplets: Vec<_> = matrix.iter().map(|(&value, (row, column))| Triplet::new(row, column, value)).collect();
    let matrix = SparseColMat::<u32, f64>::try_new_from_triplets(size, size, &triplets).expect("the indices are valid");
    let symbolic = SymbolicLu::try_new(matrix.symbolic()).expect("the pattern fits in memory");
    let mut factors = None;
    let factorisation = milliseconds(|| factors = Lu::try_new_with_symbolic(symbolic.clone(), matrix.as_ref()).ok());
    let factors = factors.expect("the matrix is regular");
    let mut solution = right.to_vec();
    let solve = milliseconds(|| {
        solution.copy_from_slice(right);
        factors.solve_in_place(MatMut::from_column_major_slice_mut(&mut solution, size, 1));
    });
    assert_accurate(&solution, answer);
    [factorisation, solve]
}

fn compare(dimension: usize, side: usize) {
    let matrix = grid_matrix(dimension, side);
    let answer: Vec<f64> = (0..matrix.rows()).map(|index| (index as f64).sin()).collect();
    let mut right = answer.clone();
    let own_product = milliseconds(|| multiply(&matrix, &answer, &mut right));
    let mut product = answer.clone();
    let sprs_product = milliseconds(|| sprs::prod::mul_acc_mat_vec_csr(matrix.view(), &answer[..], &mut product[..]));
    let [own_factorisation, own_solve] = time_own(&matrix, &right, &answer);
    let [faer_factorisation, faer_solve] = time_faer(&matrix, &right, &answer);

    println!("{dimension}D, {} unknowns", matrix.rows());
    let show = |task: &str, own: f64, library: &str, other: f64| {
        println!("  {task}: {own:.2} ms, and {library} takes {:.2} times as long", other / own);
    };
    show("factorisation", own_factorisation, "faer", faer_factorisation);
    show("solve", own_solve, "faer", faer_solve);
    show("product", own_product, "sprs", sprs_product);
}

fn main() {
    let both = || {
        compare(2, 150);
        compare(3, 16);
    };
    parallel::run_in_pool(1, both).expect("a thread can be started");
}
