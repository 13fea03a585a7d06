//! Times one least-squares step of Anderson acceleration, with updated factors and with a new Householder QR by faer:
//! `cargo bench -p robin-fsi-algebra --bench qr`.

use std::hint::black_box;
use std::time::Instant;

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use robin_fsi_algebra::{SingleRank, UpdatedQr};

/// The rows and columns of a 2D interface early and late in a run, of a 3D interface, and of Newton's method.
const SIZES: [(usize, usize); 4] = [(400, 20), (400, 100), (10_000, 100), (100_000, 4)];
const ROUNDS: usize = 30;

/// The shortest time of `work` in microseconds, which other processes disturb least.
fn microseconds(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        1e6 * start.elapsed().as_secs_f64()
    };
    (0..ROUNDS).map(time).fold(f64::INFINITY, f64::min)
}

fn main() {
    println!("{:>8} {:>8} {:>12} {:>12}", "rows", "columns", "update, µs", "anew, µs");
    for (rows, columns) in SIZES {
        let matrix = Mat::from_fn(rows, columns + ROUNDS, |row, column| ((column * rows + row) as f64).powi(2).sin());
        let b = Mat::from_fn(rows, 1, |row, _| (row as f64).cos());

        let mut qr = UpdatedQr::new(rows, columns);
        let mut column = vec![0.0; rows];
        let mut next = 0;
        let mut update = || {
            qr.truncate(columns - 1);
            column.copy_from_slice(matrix.col_as_slice(next));
            next += 1;
            qr.insert_first(&SingleRank, &mut column);
            black_box(qr.solve_least_squares(&SingleRank, b.col_as_slice(0)));
        };
        for _ in 0..columns {
            update();
        }
        let updated = microseconds(update);
        let anew = microseconds(|| drop(black_box(matrix.subcols(0, columns).qr().solve_lstsq(&b))));
        println!("{rows:>8} {columns:>8} {updated:>12.0} {anew:>12.0}");
    }
}
