//! The choice between a factorisation and an iterative solver.
//!
//! `auto` starts by a problem's size, and for inexact solves by their estimated cost. A problem that starts iterative then adds up how much more its solves cost than
//! direct ones would, and changes over once that would have paid for the factorisation, if the factors fit in memory. It
//! changes back in the same way. Costs come from counts and not from a clock, so that runs repeat exactly.

use robin_fsi_solvers::{Counts, FactorSize, Matrix};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Space, memory};

/// How linear systems are solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    #[default]
    Auto,
    Direct,
    Iterative,
}

impl Method {
    /// Whether this method factorises a matrix of this `size`. `auto` does so up to `largest_direct`.
    pub fn is_direct(self, size: usize, largest_direct: usize) -> bool {
        self == Self::Direct || self == Self::Auto && size <= largest_direct
    }

    /// Whether a problem of this many `unknowns` starts with a factorisation, if that fits in memory.
    pub fn factorises(self, dimension: usize, unknowns: usize, is_transient_mixed: bool) -> bool {
        // Factors grow much faster in 3D. Only a problem with a pressure and inertia has a cheap and sure preconditioner.
        let largest_in_3d = if is_transient_mixed { 10_000 } else { 100_000 };
        self.is_direct(unknowns, if dimension == 2 { 2_000_000 } else { largest_in_3d })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct SolverOptions {
    pub method: Method,
    pub tolerance: f64,
    /// If this is given, solves are inexact, and this is the largest relative error that they may leave.
    pub loosest_tolerance: Option<f64>,
    pub max_iterations: usize,
}

impl SolverOptions {
    /// The same options for a solve that does not follow the coupling's residual.
    pub fn exact(self) -> Self {
        Self { loosest_tolerance: None, ..self }
    }
}

/// The costs of the kernels, in rough nanoseconds on two cores; only their ratios count. An iterative iteration, a residual
/// and an assembly go with the unknowns, a triangular solve with a factor's entries, and a factorisation with its
/// multiplications.
const ITERATION: f64 = 140.0;
const RESIDUAL: f64 = 25.0;
const ASSEMBLY: f64 = 2000.0;
const ENTRY: f64 = 0.3;
const MULTIPLICATION: f64 = 0.02;
/// An iteration of a solid's two-level method costs this many of a flow.
const TWO_LEVEL_FACTOR: f64 = 2.0;
/// A direct solve is taken to need this many iterations, or half as many if it is inexact, and a new factorisation every so
/// many solves.
const DIRECT_ITERATIONS: f64 = 4.0;
const SOLVES_PER_FACTORISATION: f64 = 30.0;
/// Until one has been made, an inexact iterative solve is taken to cost this many iterations.
const USUAL_ITERATIONS: f64 = 8.0;
/// The factors may take this fraction of the free memory. The other participant needs some too.
const MEMORY_FRACTION: f64 = 0.6;
/// A problem with fewer unknowns fits anywhere.
const SMALL: usize = 20_000;

/// What the two paths would cost on one problem.
#[derive(Debug, Clone, Copy)]
pub struct Costs {
    iterative_iteration: f64,
    direct_iteration: f64,
    factorisation: f64,
    /// The memory of the direct path, and of the monolithic preconditioner while it is made.
    bytes: f64,
    monolithic_bytes: f64,
}

impl Costs {
    /// This factorises only the graph of the vertices, symbolically, which is quick even where the real factors are too large.
    pub fn estimate<const D: usize>(space: &Space<D>, has_pressure: bool) -> Self {
        let graph = space.neighbours(true);
        let count = space.vertex_count();
        let values = vec![0.0; graph.nodes.len()];
        let pattern = Matrix::new((count, count), graph.starts, graph.nodes, values);
        let size = FactorSize::of(&pattern, &space.elimination_blocks()[..count]);
        // The unknowns for each vertex of a separator, which is a line in 2D and a surface of triangles in 3D.
        let width = (D * if D == 2 { 2 } else { 4 } + usize::from(has_pressure)) as f64;
        let entries = size.entries * width.powi(2);
        let unknowns = space.unknowns(has_pressure) as f64;
        let matrix_bytes = matrix_bytes::<D>(space.unknowns(has_pressure));
        Self {
            iterative_iteration: ITERATION * unknowns * if has_pressure { 1.0 } else { TWO_LEVEL_FACTOR },
            direct_iteration: RESIDUAL * unknowns + ENTRY * entries,
            factorisation: ASSEMBLY * unknowns + MULTIPLICATION * size.multiplications * width.powi(3),
            bytes: 14.0 * entries + matrix_bytes,
            monolithic_bytes: 14.0 * size.entries * ((D + 1) * (D + 1)) as f64 + matrix_bytes,
        }
    }

    fn fits(&self) -> bool {
        self.bytes <= MEMORY_FRACTION * memory::available()
    }

    fn direct_solve(&self, is_inexact: bool) -> f64 {
        let iterations = if is_inexact { DIRECT_ITERATIONS / 2.0 } else { DIRECT_ITERATIONS };
        iterations * self.direct_iteration + self.factorisation / SOLVES_PER_FACTORISATION
    }
}

/// Whether a flow's monolithic preconditioner fits in memory. Ranks share the factors of its coarse level, so each counts
/// only its own matrix.
pub fn monolithic_fits<const D: usize>(space: &Space<D>) -> bool {
    let communicator = space.communicator();
    let bytes = match communicator.is_distributed() {
        true => matrix_bytes::<D>(space.unknowns(true)),
        false => Costs::estimate(space, true).monolithic_bytes,
    };
    communicator.all(bytes <= MEMORY_FRACTION * memory::available())
}

fn matrix_bytes<const D: usize>(unknowns: usize) -> f64 {
    unknowns as f64 * if D == 2 { 900.0 } else { 2500.0 }
}

/// Whether a problem starts with a factorisation.
pub fn starts_direct<const D: usize>(
    method: Method,
    space: &Space<D>,
    has_pressure: bool,
    is_transient_mixed: bool,
) -> bool {
    let unknowns = space.partition.whole_unknowns(D, has_pressure);
    let needs_no_check = method != Method::Auto || unknowns < SMALL || space.communicator().is_distributed();
    method.factorises(D, unknowns, is_transient_mixed)
        && (needs_no_check || Costs::estimate(space, has_pressure).fits())
}

/// Follows the work of a problem that is too large to be surely direct, and tells when to change paths.
#[derive(Debug, Clone)]
pub struct PathChooser {
    costs: Costs,
    is_inexact: bool,
    /// How much more the current path has lately cost than the other would have.
    excess: f64,
    /// The excess at which the path changes. It doubles with each change, so that changes cost a bounded share.
    threshold: f64,
    /// The cost of all iterative solves so far, and their number.
    iterative_cost: f64,
    iterative_solves: f64,
}

impl PathChooser {
    pub fn new(costs: Costs, is_inexact: bool) -> Self {
        Self {
            costs,
            is_inexact,
            excess: 0.0,
            threshold: 2.0 * costs.factorisation,
            iterative_cost: 0.0,
            iterative_solves: 0.0,
        }
    }

    /// Whether inexact solves should start with a factorisation. They need so few iterations with one that it also pays in
    /// a middling flow, and in a thin wall of any size.
    pub fn starts_direct(&self) -> bool {
        self.is_inexact && self.costs.direct_solve(true) <= self.mean_iterative_cost()
    }

    fn mean_iterative_cost(&self) -> f64 {
        if self.iterative_solves == 0.0 {
            return USUAL_ITERATIONS * self.costs.iterative_iteration;
        }
        self.iterative_cost / self.iterative_solves
    }

    /// The iterations after which an iterative solve is given up for a direct one. Newton's method may need several
    /// factorisations for a solve that is so hard.
    pub fn iteration_limit(&self) -> usize {
        (3.0 * self.threshold / self.costs.iterative_iteration) as usize
    }

    /// Whether to change paths after one solve that took this `work`, and perhaps gave up.
    pub fn review(&mut self, is_direct: bool, work: Counts, has_given_up: bool) -> bool {
        let costs = self.costs;
        let iterations = work.iterations as f64;
        let difference = if is_direct {
            let cost = iterations * costs.direct_iteration + work.factorisations as f64 * costs.factorisation;
            cost - self.mean_iterative_cost()
        } else {
            self.iterative_cost += iterations * costs.iterative_iteration;
            self.iterative_solves += 1.0;
            iterations * costs.iterative_iteration - costs.direct_solve(self.is_inexact)
        };
        self.excess = (self.excess + difference).max(0.0);
        if self.excess <= self.threshold && !has_given_up {
            return false;
        }
        self.excess = 0.0;
        self.threshold *= 2.0;
        is_direct || costs.fits()
    }

    /// Whether the factors fit in memory now.
    pub fn can_change(&self) -> bool {
        self.costs.fits()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COSTS: Costs = Costs {
        iterative_iteration: 1.0,
        direct_iteration: 2.0,
        factorisation: 300.0,
        bytes: 1.0,
        monolithic_bytes: 1.0,
    };

    /// The first of a thousand solves of this many `iterations` after which the path changes.
    fn change_after(chooser: &mut PathChooser, is_direct: bool, iterations: usize) -> Option<usize> {
        (1..=1000).find(|_| chooser.review(is_direct, Counts { iterations, ..Counts::default() }, false))
    }

    #[test]
    fn the_path_changes_once_the_other_would_have_paid_for_itself() {
        let mut chooser = PathChooser::new(COSTS, false);
        assert_eq!(change_after(&mut chooser, false, 15), None);
        assert_eq!(change_after(&mut chooser, false, 218), Some(4));
        assert_eq!(change_after(&mut chooser, true, 4), None);
        assert!(change_after(&mut chooser, true, 20).is_some());
    }

    #[test]
    fn factors_that_do_not_fit_are_never_chosen() {
        assert_eq!(change_after(&mut PathChooser::new(Costs { bytes: 1e18, ..COSTS }, false), false, 5000), None);
    }
}
