use robin_fsi_solvers::{Factorisation, LEFT_OUT, Matrix, Singular, nested_dissection, row, row_times};
use sprs::TriMatI;

/// Diffusion, convection and a reaction on a square grid with insulated sides.
fn grid(side: usize, convection: f64, reaction: f64) -> Matrix {
    let mut entries = TriMatI::<f64, u32>::new((side * side, side * side));
    for a in 0..side * side {
        entries.add_triplet(a, a, reaction);
        let neighbours = [(a % side + 1 < side, a + 1), (a + side < side * side, a + side)];
        for (_, b) in neighbours.into_iter().filter(|neighbour| neighbour.0) {
            for (i, j, value) in [(a, a, 1.0), (b, b, 1.0), (a, b, convection - 1.0), (b, a, -convection - 1.0)] {
                entries.add_triplet(i, j, value);
            }
        }
    }
    entries.to_csr()
}

fn blocks(matrix: &Matrix) -> Vec<u32> {
    nested_dissection(matrix.rows(), |vertex| row(matrix, vertex).0.iter().copied(), 1)
}

/// The largest error of one solve whose answer is known, and zero at the unknowns left out.
fn error(matrix: &Matrix, blocks: &[u32], magnitude: f64) -> Result<f64, Singular> {
    error_of(&mut Factorisation::new(matrix, blocks), matrix, blocks, magnitude)
}

fn error_of(
    factorisation: &mut Factorisation,
    matrix: &Matrix,
    blocks: &[u32],
    magnitude: f64,
) -> Result<f64, Singular> {
    let answer: Vec<[f64; 1]> =
        (0..matrix.rows()).map(|i| [if blocks[i] == LEFT_OUT { 0.0 } else { magnitude * (i as f64).sin() }]).collect();
    let mut vector: Vec<f64> = (0..matrix.rows()).map(|i| row_times(matrix, i, &answer)[0]).collect();
    factorisation.factorise(matrix)?;
    factorisation.solve(&mut vector);
    Ok(vector.iter().zip(answer).map(|(found, [exact])| (found - exact).abs() / magnitude).fold(0.0, f64::max))
}

#[test]
fn solves_symmetric_and_unsymmetric_systems_of_any_magnitude() {
    for (side, convection, magnitude) in
        [(1, 0.0, 1.0), (7, 0.0, 1e-60), (150, 0.0, 1e60), (9, 2.0, 1.0), (150, 2.0, 1.0)]
    {
        let matrix = grid(side, convection, 0.5);
        let error = error(&matrix, &blocks(&matrix), magnitude).unwrap();
        assert!(error < 1e-4, "side {side}, convection {convection}: {error}");
    }
}

#[test]
fn unknowns_that_are_left_out_may_cut_the_graph_apart() {
    let matrix = grid(60, 0.3, 0.0);
    let mut blocks = blocks(&matrix);
    blocks.iter_mut().skip(7).step_by(20).for_each(|block| *block = LEFT_OUT);
    assert!(error(&matrix, &blocks, 1.0).unwrap() < 1e-4);
}

#[test]
fn pivots_within_a_block_around_a_zero_diagonal() {
    // Each of the first 20 unknowns constrains one of the last 20.
    let mut entries = TriMatI::<f64, u32>::new((40, 40));
    for i in 0..20 {
        for (i, j, value) in [(i, 39 - i, 1.0), (39 - i, i, 2.0), (39 - i, 39 - i, 3.0)] {
            entries.add_triplet(i, j, value);
        }
    }
    assert!(error(&entries.to_csr(), &[0; 40], 1.0).unwrap() < 1e-6);
}

#[test]
fn an_ill_conditioned_matrix_is_solved_and_a_singular_one_refused() {
    let nearly = grid(40, 0.0, 1e-10);
    assert!(error(&nearly, &blocks(&nearly), 1.0).unwrap() < 1e-4);
    let singular = grid(40, 0.0, 0.0);
    assert_eq!(error(&singular, &blocks(&singular), 1.0), Err(Singular));
}

fn has_half_precision() -> bool {
    #[cfg(target_arch = "x86_64")]
    return robin_fsi_solvers::simd::level().as_avx2().is_some();
    #[cfg(not(target_arch = "x86_64"))]
    false
}

#[test]
fn half_precision_halves_the_factors_unless_the_matrix_is_ill_conditioned() {
    for (convection, reaction, suits_half) in [(0.0, 0.5, true), (2.0, 0.5, true), (0.0, 1e-10, false)] {
        let matrix = grid(150, convection, reaction);
        let blocks = blocks(&matrix);
        let [mut usual, mut rough] = [(); 2].map(|()| Factorisation::new(&matrix, &blocks));
        rough.allow_half_precision();
        usual.factorise(&matrix).unwrap();
        let error = error_of(&mut rough, &matrix, &blocks, 1e30).unwrap();
        assert!(error < 1e-2, "convection {convection}, reaction {reaction}: {error}");
        assert_eq!(usual.bytes(), rough.bytes() * if suits_half && has_half_precision() { 2 } else { 1 });
    }
}

/// A flat cell ties a few unknowns together far more stiffly than all the others.
#[test]
fn repeated_solves_in_half_precision_converge_at_a_few_stiffly_tied_unknowns() {
    let side = 150;
    let usual = grid(side, 0.0, 0.5);
    let blocks = blocks(&usual);
    let answer: Vec<[f64; 1]> = (0..usual.rows()).map(|i| [(i as f64).sin()]).collect();
    for stiffness in (0..20).map(|power| 1e4 * 1.2_f64.powi(power)) {
        let mut matrix = usual.clone();
        let corner = 75 * side + 75;
        for [a, b] in [[corner, corner + 1], [corner, corner + side], [corner + 1, corner + side + 1]] {
            for (i, j, sign) in [(a, a, 1.0), (b, b, 1.0), (a, b, -1.0), (b, a, -1.0)] {
                *matrix.get_mut(i, j).unwrap() += sign * stiffness * (2.0 + ((a + b) as f64).sin());
            }
        }
        let mut factorisation = Factorisation::new(&matrix, &blocks);
        factorisation.allow_half_precision();
        factorisation.factorise(&matrix).unwrap();
        let mut error = answer.clone();
        for _ in 0..20 {
            let mut correction: Vec<f64> = (0..matrix.rows()).map(|i| row_times(&matrix, i, &error)[0]).collect();
            factorisation.solve(&mut correction);
            error.iter_mut().zip(correction).for_each(|([error], correction)| *error -= correction);
        }
        assert!(error.iter().all(|[error]| error.abs() < 1e-6), "stiffness {stiffness}");
    }
}

#[test]
fn half_precision_returns_once_the_matrix_suits_it_again() {
    let [good, bad] = [0.5, 1e-6].map(|reaction| grid(150, 0.0, reaction));
    let mut factorisation = Factorisation::new(&good, &blocks(&good));
    factorisation.allow_half_precision();
    let bytes = [&good, &bad, &good, &good, &good, &good].map(|matrix| {
        factorisation.factorise(matrix).unwrap();
        factorisation.bytes()
    });
    assert_eq!(bytes[1], bytes[0] * if has_half_precision() { 2 } else { 1 });
    assert_eq!(bytes[5], bytes[0]);
}

/// Its separators are long enough for threads to share their fronts.
#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for convection in [0.0, 2.0] {
        let matrix = grid(251, convection, 0.5);
        let mut factorisation = Factorisation::once(&matrix, &blocks(&matrix)).unwrap();
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let mut vector: Vec<f64> = (0..matrix.rows()).map(|i| (i as f64).sin()).collect();
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| factorisation.solve(&mut vector));
            vector
        });
        assert!(one == two && one == five);
    }
}
