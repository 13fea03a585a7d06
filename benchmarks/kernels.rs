//! Times the solver's kernels against this machine's memory bandwidth and its peak of multiply-adds:
//! `cargo bench --bench kernels`.

use std::hint::black_box;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use fearless_simd::{SimdBase, SimdFloat, f64x4};
use robin_fsi_fem::{CellLoop, Constraints, Fields, Method, Problem, SolverOptions, Space, Surface};
use robin_fsi_fluid::{Flow, FlowPressureRules, FluidMaterial, FluidSettings, Viscosity};
use robin_fsi_input::{Document, Override, Result};
use robin_fsi_solvers::vector::dot;
use robin_fsi_solvers::{parallel, vectorised};

/// The size of the stream that measures the bandwidth. It is far more than a cache holds.
const STREAM_BYTES: usize = 1 << 29;
const ROUNDS: usize = 21;
/// The operations of the residual's kernel for one cell in 2D and in 3D, counted from its formulas; a multiply-add is one.
const OPERATIONS: [f64; 2] = [1150.0, 5600.0];

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// The median, with the quartiles.
fn spread(values: impl Iterator<Item = f64>, digits: usize) -> String {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let [low, middle, high] = [1, 2, 3].map(|quarter| values[quarter * values.len() / 4]);
    format!("{middle:.digits$} ({low:.digits$} to {high:.digits$})")
}

/// The memory bandwidth, in bytes a second.
fn bandwidth(stream: &[f64]) -> f64 {
    let (first, second) = stream.split_at(stream.len() / 2);
    size_of_val(stream) as f64 / seconds(|| _ = black_box(dot(first, second)))
}

/// The peak rate, in multiply-adds of doubles a second, with the registers of AVX2. AVX-512 can double it.
fn peak() -> f64 {
    const STEPS: usize = 2_000_000;
    let threads = rayon::current_num_threads();
    let spin = |_| {
        vectorised!(simd => {
        let mut sums = [f64x4::splat(simd, 1.0); 10];
        let factor = f64x4::splat(simd, black_box(0.5));
                    for (index, sum) in sums.iter_mut().enumerate() {
                        *sum = factor * index as f64;
                    }
                    for _ in 0..STEPS {
                        for index in 0..10 {
                            sums[index] = sums[index].mul_add(factor, factor);
                        }
                    }
                    black_box(sums);
                });
    };
    (40 * STEPS * threads) as f64 / seconds(|| parallel::for_each(0..threads, spin))
}

fn measure<const D: usize>(tutorial: &str, refinement: &str, flow: Flow, stream: &[f64]) -> Result<()> {
    let mut document = Document::read(&Path::new("tutorials").join(tutorial).join("fluid-robin/fluid.toml"))?;
    document.apply(Override::set("", "mesh.refinement", refinement)?);
    let settings = document.skim::<FluidSettings>()?.common().mesh;
    let place = document.root().at("mesh");
    let space = Arc::new(Space::<D>::new(settings.select_with_parts(&settings.read(&place)?, "fluid", &place, &[])?));
    let mut fixed = vec![[false; D]; space.nodes.len()];
    for boundary in space.mesh.boundaries.iter().filter(|boundary| boundary.answers_to("interface")) {
        space.nodes_on(&boundary.facets).into_iter().for_each(|node| fixed[node as usize] = [true; D]);
    }
    let options = SolverOptions { method: Method::Auto, tolerance: 1e-3, loosest_tolerance: None, max_iterations: 50 };
    let walls = Constraints::new(fixed, &[]);
    let rules = Box::new(FlowPressureRules::new(&space, &space, &walls));
    let mut problem = Problem::new(space.clone(), Some(rules), walls, Surface::new(&space, Vec::new()), options);
    let push = vec![[0.1; D]; space.nodes.len()];
    let mut x = vec![0.0; space.unknowns(true)];
    let fields = Fields::new(&space.nodes, &push, &push);
    problem.solve(&flow, fields, 0.0, &mut x).expect("a gentle push has a solution");
    let mut cells = CellLoop::new(&space, &(0..space.cell_count()).collect::<Vec<_>>());

    println!("{tutorial}, {} cells, {} unknowns", space.cell_count(), x.len());
    // The machine's speed drifts, so each round has its own yardsticks. The stream also empties the caches.
    let mut round = || {
        let bandwidth = bandwidth(stream);
        let mut vector = x.clone();
        let mut bytes = 0;
        let inverse = seconds(|| bytes = problem.apply_inverse(&mut vector));
        let peak = peak();
        let residual = seconds(|| _ = cells.evaluate(&flow, &fields, space.split(&x)));
        [bandwidth, peak, inverse, bytes as f64, residual]
    };
    let rounds: Vec<[f64; 5]> = (0..ROUNDS).map(|_| round()).collect();
    let show = |digits, figure: &dyn Fn([f64; 5]) -> f64| spread(rounds.iter().copied().map(figure), digits);
    println!("  bandwidth {} GB/s, peak {} G/s", show(1, &|r| r[0] / 1e9), show(1, &|r| r[1] / 1e9));
    let operations = OPERATIONS[D - 2] * space.cell_count() as f64;
    println!("  residual {} ms, {} of the peak", show(2, &|r| 1e3 * r[4]), show(2, &|r| operations / r[4] / r[1]));
    if problem.is_iterative() {
        let in_stream = show(0, &|r| r[2] * r[0] / x.len() as f64);
        println!("  preconditioner {} ms, as long as streaming {in_stream} bytes an unknown", show(1, &|r| 1e3 * r[2]));
    } else {
        let time = show(2, &|r| 1e3 * r[2]);
        let share = show(2, &|r| r[3] / r[2] / r[0]);
        println!("  triangular solve of {:.0} MB {time} ms, {share} of the bandwidth", rounds[0][3] / 1e6);
    }
    Ok(())
}

fn main() -> Result<()> {
    let stream = vec![1.0; STREAM_BYTES / size_of::<f64>()];
    for threads in [1, rayon::current_num_threads()] {
        println!("on {threads} threads: medians, with their quartiles");
        parallel::run_in_pool(threads, || {
            measure::<2>(
                "pressure-wave",
                "1",
                Flow::new(&[FluidMaterial { density: 1.0, viscosity: Viscosity::constant(0.035) }], 1e4, true),
                &stream,
            )?;
            measure::<3>(
                "beam-3d",
                "1.5",
                Flow::new(&[FluidMaterial { density: 1e3, viscosity: Viscosity::constant(1.0) }], 1e3, true),
                &stream,
            )
        })
        .expect("threads can be started")?;
    }
    Ok(())
}
