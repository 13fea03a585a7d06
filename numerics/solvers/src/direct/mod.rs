//! A sparse direct solver for matrices with a symmetric pattern, made for many solves with one factorisation.
//!
//! The factors are kept in single precision, which halves the memory that a solve streams. So a solve is good to three to
//! five digits, and callers correct it with residuals in double precision. A large matrix is also eliminated in single
//! precision, which halves that time. A caller that needs still fewer digits may ask for factors in half precision. If a
//! trial solve is too inexact, first the factors go over to single precision, then the elimination to double precision, and
//! then the factors too.
//!
//! faer multiplies the dense fronts. Its own sparse LU is slower, as `benches/sparse.rs` shows.

mod eliminate;
mod panels;
mod plan;
mod precision;
mod supernodes;

use std::sync::{Mutex, PoisonError};

use eliminate::{Scaled, Workspaces};
use panels::Panels;
use plan::{Plan, TreeSection};
pub(crate) use precision::single;
use precision::{FullTile, HalfTile, Precision, Tile};
use supernodes::Elimination;
pub use supernodes::LEFT_OUT;

use crate::vector::{PIECE, weighted_norm};
use crate::{Matrix, parallel, row, row_times};

/// Single precision pays in an elimination that costs this many solves, whose time goes into large dense products.
const LARGE_COST: usize = 40;
/// A triangular factor with up to this many entries about fits into the caches of the cores.
const CACHED_ENTRIES: usize = 400_000;
/// Working memory up to this size is kept from one factorisation to the next. A larger one is made anew each time, which costs
/// little beside so large a factorisation, and leaves that memory to the other solvers in between.
pub const LARGEST_KEPT_BYTES: usize = 128 << 20;
/// After its first failure, half precision is tried again this many numeric phases later.
const FIRST_PAUSE: usize = 4;
/// The largest error of a trial solve with factors in half, single and double precision. The first is about what the age
/// of a kept Jacobian adds anyway.
const HALF_ERROR: f64 = 0.1;
const SINGLE_ERROR: f64 = 1e-2;
pub(crate) const DOUBLE_ERROR: f64 = 1e-4;
/// Rounded factors must leave at most this fraction of any error, in each of a few repeated trial solves.
const SLOWEST_CONTRACTION: f64 = 0.25;
const REPEATED_TRIALS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the matrix is singular")]
pub struct Singular;

/// How large a factorisation is, from the pattern alone.
#[derive(Debug, Clone, Copy)]
pub struct FactorSize {
    /// The entries of one triangular factor, and the multiplications that computing it takes.
    pub entries: f64,
    pub multiplications: f64,
}

impl FactorSize {
    /// The arguments are those of [`Factorisation::new`].
    pub fn of(pattern: &Matrix, block_of: &[u32]) -> Self {
        let mut size = Self { entries: 0.0, multiplications: 0.0 };
        for node in Elimination::new(pattern, block_of).supernodes {
            size.entries += node.entries() as f64;
            size.multiplications += node.entries() as f64 * (node.pivots.len() + node.rows.len()) as f64;
        }
        size
    }
}

struct Factors<T: Tile> {
    branches: Vec<Panels<T>>,
    trunk: Panels<T>,
}

enum Stored {
    Half(Factors<HalfTile>),
    Single(Factors<FullTile<f32>>),
    Double(Factors<FullTile<f64>>),
}

/// Evaluates `$body` with the `$factors` in whichever precision they are `$stored`.
macro_rules! with_factors {
    ($stored:expr, $factors:ident => $body:expr) => {
        match $stored {
            Stored::Half($factors) => $body,
            Stored::Single($factors) => $body,
            Stored::Double($factors) => $body,
        }
    };
}

/// The precision of the elimination, with its memory.
enum Working {
    Single(Workspaces<f32>),
    Double(Workspaces<f64>),
}

/// When to try half precision again. The matrix that was too ill-conditioned for it may have been a passing one, as at
/// the start of a coupling. Each failure doubles the pause, so failures cost a vanishing share of the time.
#[derive(Default)]
struct HalfPrecisionRetry {
    pause: usize,
    /// The numeric phases until the next try. Zero means that none is planned.
    remaining: usize,
}

impl HalfPrecisionRetry {
    fn note_failure(&mut self) {
        self.pause = (2 * self.pause).max(FIRST_PAUSE);
        self.remaining = self.pause;
    }

    /// Counts a numeric phase, and returns whether it is the one to try again.
    fn is_due(&mut self) -> bool {
        let is_due = self.remaining == 1;
        self.remaining = self.remaining.saturating_sub(1);
        is_due
    }
}

pub struct Factorisation {
    plan: Plan,
    working: Working,
    stored: Stored,
    retry: HalfPrecisionRetry,
    /// What brings the diagonal to one, and the reciprocals.
    scales: Vec<f64>,
    weights: Vec<f64>,
    trial: [Vec<f64>; 2],
    cost_in_solves: usize,
}

impl Factorisation {
    /// The symbolic phase. Unknowns are eliminated in the order of their blocks, those of one block together.
    ///
    /// There is no pivoting between blocks: an unknown with a zero diagonal must not come before those it constrains.
    pub fn new(pattern: &Matrix, block_of: &[u32]) -> Self {
        Self::analyse(pattern, block_of, true)
    }

    fn analyse(pattern: &Matrix, block_of: &[u32], may_work_in_single: bool) -> Self {
        let plan = Plan::new(pattern, block_of);
        let zeros = || vec![0.0; block_of.len()];
        let sum = |power| plan.fronts().map(|front| front.pivots * front.size().pow(power)).sum::<usize>();
        // Dense products in double precision run about ten times faster than a solve streams its factors.
        let cost_in_solves = sum(2) / (10 * sum(1)).max(1);
        let working = if may_work_in_single && cost_in_solves >= LARGE_COST {
            Working::Single(Workspaces::default())
        } else {
            Working::Double(Workspaces::default())
        };
        Self {
            cost_in_solves,
            working,
            stored: Stored::Single(Factors::new(&plan)),
            retry: HalfPrecisionRetry::default(),
            plan,
            scales: zeros(),
            weights: zeros(),
            trial: [zeros(), zeros()],
        }
    }

    /// Lets solves be good to only one to three digits, if the factors are so large that solves wait for the memory. A
    /// numeric phase must follow.
    pub fn allow_half_precision(&mut self) {
        let entries: usize = self.plan.fronts().map(|front| front.pivots * front.size()).sum();
        if HalfTile::is_fast() && entries > CACHED_ENTRIES {
            self.stored = Stored::Half(Factors::new(&self.plan));
        }
    }

    /// Both phases, for a matrix that never changes. It keeps only what solves need.
    pub fn once(matrix: &Matrix, block_of: &[u32]) -> Result<Self, Singular> {
        let mut this = Self::analyse(matrix, block_of, false);
        this.factorise(matrix)?;
        this.working = Working::Double(Workspaces::default());
        this.trial = Default::default();
        for front in this.plan.branches.iter_mut().chain([&mut this.plan.trunk]).flat_map(|part| &mut part.fronts) {
            (front.entries, front.rows_in_parent) = Default::default();
        }
        Ok(this)
    }

    /// Roughly how many solves take as long as the numeric phase.
    pub fn cost_in_solves(&self) -> usize {
        match self.working {
            Working::Single(_) => self.cost_in_solves / 2,
            Working::Double(_) => self.cost_in_solves,
        }
    }

    /// The bytes of the factors. A solve streams them once, or nearly twice if the matrix is symmetric.
    pub fn bytes(&self) -> usize {
        with_factors!(&self.stored, factors => factors.bytes())
    }

    /// The numeric phase, for a `matrix` with the pattern given to `new`.
    pub fn factorise(&mut self, matrix: &Matrix) -> Result<(), Singular> {
        self.equilibrate(matrix);
        let symmetric = self.is_symmetric(matrix);
        if self.retry.is_due() && matches!(self.stored, Stored::Single(_)) {
            self.allow_half_precision();
        }
        loop {
            let system = Scaled { matrix, scales: &self.scales, symmetric };
            with_factors!(&mut self.stored, factors => match &mut self.working {
                Working::Single(workspaces) => factors.compute(&self.plan, system, workspaces),
                Working::Double(workspaces) => factors.compute(&self.plan, system, workspaces),
            });
            let error = self.trial_error(matrix);
            let is_accurate = match self.stored {
                Stored::Half(_) => error <= HALF_ERROR && self.reduces_every_error(matrix, error),
                Stored::Single(_) => error <= SINGLE_ERROR && self.reduces_every_error(matrix, error),
                Stored::Double(_) => error <= DOUBLE_ERROR,
            };
            match (&self.working, &self.stored) {
                _ if is_accurate => return Ok(()),
                (_, Stored::Half(_)) => {
                    self.retry.note_failure();
                    self.stored = Stored::Single(Factors::new(&self.plan));
                }
                (Working::Single(_), _) => self.working = Working::Double(Workspaces::default()),
                (_, Stored::Single(_)) => self.stored = Stored::Double(Factors::new(&self.plan)),
                (_, Stored::Double(_)) => return Err(Singular),
            }
        }
    }

    /// Replaces the right-hand side `vector` by the solution.
    pub fn solve(&mut self, vector: &mut [f64]) {
        // Single precision has little range, so it sees a right-hand side of length one.
        let length = weighted_norm(vector, &self.scales);
        if length < 1e-150 {
            return vector.fill(0.0);
        }
        with_factors!(&mut self.stored, factors => factors.solve(&self.plan, &self.scales, length, vector));
    }

    /// The square roots of the diagonal, or of the Schur complement's where that is not positive. They give all unknowns
    /// one unit.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn equilibrate(&mut self, matrix: &Matrix) {
        let diagonal = &mut self.trial[0];
        for (index, value) in diagonal.iter_mut().enumerate() {
            *value = matrix.get(index, index).copied().unwrap_or(0.0);
        }
        for index in 0..diagonal.len() {
            self.weights[index] = weight_of_row(matrix, diagonal, index);
            self.scales[index] = if self.plan.homes[index][0] != LEFT_OUT { 1.0 / self.weights[index] } else { 0.0 };
        }
    }

    fn is_symmetric(&self, matrix: &Matrix) -> bool {
        let columns = matrix.indices();
        let values = matrix.data();
        self.plan.fronts().flat_map(|front| &front.entries).all(|entry| {
            let [index, mirror] = [entry.index as usize, entry.mirror as usize];
            let scale = self.scales[columns[index] as usize] * self.scales[columns[mirror] as usize];
            scale * (values[index] - values[mirror]).abs() < 1e-13
        })
    }

    /// The relative error of a solve whose answer is known.
    fn trial_error(&mut self, matrix: &Matrix) -> f64 {
        for (index, value) in self.trial[0].iter_mut().enumerate() {
            *value = self.scales[index] * scrambled(index);
        }
        self.repeat_trial(matrix)
    }

    /// Whether repeated trial solves keep reducing the `error` of the first. That error is a mean over all unknowns, and hides
    /// the few at a flat cell that rounded factors get wholly wrong. This power iteration brings them out.
    fn reduces_every_error(&mut self, matrix: &Matrix, mut error: f64) -> bool {
        let share_of_one_unknown = (matrix.rows() as f64).sqrt().recip();
        for _ in 0..REPEATED_TRIALS {
            if error <= SLOWEST_CONTRACTION * share_of_one_unknown {
                break;
            }
            let contraction = self.repeat_trial(matrix);
            if contraction > SLOWEST_CONTRACTION || contraction.is_nan() {
                return false;
            }
            error *= contraction;
        }
        true
    }

    /// Solves for the answer in the first trial vector, leaves the solve's error there, and returns its relative size.
    fn repeat_trial(&mut self, matrix: &Matrix) -> f64 {
        let [answer, mut solved] = std::mem::take(&mut self.trial);
        parallel::fill(4096, &mut solved, |index| row_times::<1>(matrix, index, answer.as_chunks().0)[0]);
        self.solve(&mut solved);
        crate::vector::add_scaled(&mut solved, -1.0, &answer);
        let error = weighted_norm(&solved, &self.weights) / weighted_norm(&answer, &self.weights).max(1e-300);
        self.trial = [solved, answer];
        error
    }
}

/// See [`Factorisation::weights`].
pub(crate) fn weight_of_row(matrix: &Matrix, diagonal: &[f64], index: usize) -> f64 {
    let (columns, values) = row(matrix, index);
    let pivots = columns.iter().map(|&column| diagonal[column as usize]);
    let schur = || pivots.zip(values).filter(|(pivot, _)| *pivot > 0.0).map(|(p, v)| v * v / p).sum::<f64>();
    if diagonal[index] > 0.0 { diagonal[index] } else { schur() - diagonal[index] }.sqrt()
}

/// An entry of a trial solve's answer.
pub(crate) fn scrambled(index: usize) -> f64 {
    let bits = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_pow(2) >> 40;
    bits as f64 / f64::from(1 << 23) - 0.7
}

impl<T: Tile> Factors<T> {
    fn new(plan: &Plan) -> Self {
        Self { branches: plan.branches.iter().map(Panels::new).collect(), trunk: Panels::new(&plan.trunk) }
    }

    fn compute<W: Precision>(&mut self, plan: &Plan, system: Scaled, workspaces: &mut Workspaces<W>) {
        if workspaces.of_threads.is_empty() {
            *workspaces = Workspaces::new(plan);
        }
        let Workspaces { of_threads, root_updates } = workspaces;
        let parts = Mutex::new(plan.branches.iter().zip(&mut *root_updates).zip(&mut self.branches));
        let next_part = || parts.lock().unwrap_or_else(PoisonError::into_inner).next();
        parallel::for_each(of_threads.iter_mut(), |workspace| {
            while let Some(((part, root_update), panels)) = next_part() {
                workspace.eliminate(part, system, (&[], &[]), panels);
                root_update.clone_from(&workspace.updates);
            }
        });
        of_threads[0].eliminate(&plan.trunk, system, (&plan.branches, root_updates), &mut self.trunk);
        if workspaces.bytes() > LARGEST_KEPT_BYTES {
            *workspaces = Workspaces::default();
        }
    }

    fn solve(&mut self, plan: &Plan, scales: &[f64], length: f64, vector: &mut [f64]) {
        let reciprocal = 1.0 / length;
        let load = |part: &TreeSection, panels: &mut Panels<T>| {
            let (own, shared) = panels.vector.split_at_mut(part.unknowns.len());
            for (value, &unknown) in own.iter_mut().zip(&part.unknowns) {
                *value = T::Number::round(vector[unknown as usize] * scales[unknown as usize] * reciprocal);
            }
            shared.fill(T::Number::default());
        };
        parallel::for_each(plan.branches.iter().zip(&mut self.branches), |(part, panels)| {
            load(part, panels);
            panels.sweep_forward(1);
        });
        load(&plan.trunk, &mut self.trunk);
        for (part, panels) in plan.branches.iter().zip(&self.branches) {
            for (&number, &update) in part.shared.iter().zip(&panels.vector[part.unknowns.len()..]) {
                self.trunk.vector[number as usize] += update;
            }
        }
        self.trunk.sweep_forward(parallel::thread_count());
        self.trunk.sweep_backward(parallel::thread_count());
        let trunk = &self.trunk;
        parallel::for_each(plan.branches.iter().zip(&mut self.branches), |(part, panels)| {
            for (&number, value) in part.shared.iter().zip(&mut panels.vector[part.unknowns.len()..]) {
                *value = trunk.vector[number as usize];
            }
            panels.sweep_backward(1);
        });
        parallel::fill(PIECE / 2, vector, |unknown| match plan.homes[unknown] {
            [LEFT_OUT, _] => 0.0,
            [part, number] => {
                self.branches.get(part as usize).unwrap_or(trunk).vector[number as usize].into()
                    * scales[unknown]
                    * length
            }
        });
    }

    fn bytes(&self) -> usize {
        self.branches.iter().chain([&self.trunk]).map(Panels::bytes).sum()
    }
}
