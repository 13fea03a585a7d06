//! Checks the updated QR factorisation against faer's Householder QR, on one rank and on several.

use std::ops::Range;
use std::sync::{Barrier, Mutex};

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use robin_fsi_algebra::{Ranks, SingleRank, UpdatedQr};

const ROWS: usize = 40;
const CAPACITY: usize = 12;

/// An entry of the column `number`. The columns differ in size by eight orders of magnitude.
fn entry(number: usize, row: usize) -> f64 {
    let scrambled = ((number * ROWS + row) as f64).powi(2).sin();
    scrambled * 0.1_f64.powi((number % 9) as i32)
}

fn right_hand_side(row: usize) -> f64 {
    (row as f64).cos()
}

/// Inserts and removes many columns on these `rows`. Returns the numbers of those that are left, and their coefficients.
fn solve_after_updates(ranks: &dyn Ranks, rows: Range<usize>) -> (Vec<usize>, Vec<f64>) {
    let mut qr = UpdatedQr::new(rows.len(), CAPACITY);
    let mut numbers = Vec::new();
    for number in 0..2000 {
        if numbers.len() == CAPACITY {
            let index = 7 * number % CAPACITY;
            qr.remove(index);
            numbers.remove(index);
        }
        let mut column = rows.clone().map(|row| entry(number, row)).collect();
        assert!(qr.insert_first(ranks, &mut column));
        numbers.insert(0, number);
    }
    let b: Vec<f64> = rows.map(right_hand_side).collect();
    (numbers, qr.solve_least_squares(ranks, &b).to_vec())
}

fn assert_agrees_with_faer((numbers, coefficients): (Vec<usize>, Vec<f64>)) {
    let matrix = Mat::from_fn(ROWS, numbers.len(), |row, column| entry(numbers[column], row));
    let expected = matrix.qr().solve_lstsq(Mat::from_fn(ROWS, 1, |row, _| right_hand_side(row)));
    assert_eq!(coefficients.len(), CAPACITY);
    for (index, found) in coefficients.iter().enumerate() {
        assert!((found / expected[(index, 0)] - 1.0).abs() < 1e-10, "{found} for {}", expected[(index, 0)]);
    }
}

#[test]
fn many_updates_agree_with_a_new_factorisation() {
    assert_agrees_with_faer(solve_after_updates(&SingleRank, 0..ROWS));
}

/// One of three threads that stand in for MPI ranks.
struct ThreadRank<'a> {
    index: usize,
    values: &'a Mutex<[Vec<f64>; 3]>,
    barrier: &'a Barrier,
}

impl ThreadRank<'_> {
    fn reduce(&self, values: &mut [f64], operation: fn(f64, f64) -> f64) {
        self.values.lock().unwrap()[self.index] = values.to_vec();
        self.barrier.wait();
        let [a, b, c] = self.values.lock().unwrap().clone();
        for (i, value) in values.iter_mut().enumerate() {
            *value = operation(operation(a[i], b[i]), c[i]);
        }
        self.barrier.wait();
    }
}

impl Ranks for ThreadRank<'_> {
    fn index(&self) -> usize {
        self.index
    }

    fn count(&self) -> usize {
        3
    }

    fn sum(&self, values: &mut [f64]) {
        self.reduce(values, |a, b| a + b);
    }

    fn largest(&self, values: &mut [f64]) {
        self.reduce(values, f64::max);
    }
}

#[test]
fn ranks_may_have_fewer_rows_than_columns_or_none() {
    let values = Mutex::default();
    let barrier = Barrier::new(3);
    std::thread::scope(|scope| {
        for (index, rows) in [0..5, 5..5, 5..ROWS].into_iter().enumerate() {
            let rank = ThreadRank { index, values: &values, barrier: &barrier };
            scope.spawn(move || assert_agrees_with_faer(solve_after_updates(&rank, rows)));
        }
    });
}

/// The normal equations of these columns are singular in double precision.
#[test]
fn nearly_parallel_columns_keep_their_digits() {
    let mut qr = UpdatedQr::new(3, 2);
    qr.insert_first(&SingleRank, &mut vec![1.0, 1e-9, 0.0]);
    qr.insert_first(&SingleRank, &mut vec![1.0, 0.0, 1e-9]);
    let coefficients = qr.solve_least_squares(&SingleRank, &[5.0, 3e-9, 2e-9]);
    assert!((coefficients[0] - 2.0).abs() < 1e-6 && (coefficients[1] - 3.0).abs() < 1e-6, "{coefficients:?}");
}

#[test]
fn a_column_beyond_the_dimension_makes_an_older_one_dependent() {
    let mut qr = UpdatedQr::new(2, 3);
    for mut column in [vec![0.3, 0.7], vec![1.0, 2.0], vec![2.0, 4.0]] {
        qr.insert_first(&SingleRank, &mut column);
    }
    assert_eq!(qr.first_dependent_column(1e-6), Some(1));
    qr.remove(1);
    assert_eq!(qr.first_dependent_column(1e-6), None);
    let coefficients = qr.solve_least_squares(&SingleRank, &[2.6, 5.4]);
    assert!((coefficients[0] - 1.0).abs() < 1e-12 && (coefficients[1] - 2.0).abs() < 1e-12, "{coefficients:?}");
}
