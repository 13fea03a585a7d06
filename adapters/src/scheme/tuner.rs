//! Chooses the Robin parameter while a run goes on.
//!
//! The splitting error's bound goes with `L ‖∂v/∂t‖² + ‖∂t/∂t‖²/L`, and is least at `L* = ‖∂t/∂t‖ / ‖∂v/∂t‖`. A change of
//! L may raise the energy stored in the interface by its ratio, and costs a factorisation. So changes are bounded, and
//! grow rarer.

/// The first L, and its bounds, as shares of the moving mass per area over the window. The splitting adds a mass of
/// about `2 L Δt` per area, which the upper bound keeps from weighing the solid down while it hardly moves. The lower
/// one holds where the traction vanishes.
const FIRST: f64 = 0.05;
const BOUNDS: [f64; 2] = [1e-5, 0.5];
/// L is kept while `L*` is within this factor of it, and never changes by more than the other.
const SLACK: f64 = 1.5;
const LARGEST_CHANGE: f64 = 3.0;
/// The memory, and the least time between changes, are these shares of the run so far.
const MEMORY: f64 = 0.1;
const PAUSE: f64 = 0.1;
/// In windows, both are at least this. It is about what a wave takes to come back.
const SHORTEST: f64 = 4.0;

#[derive(Debug, Clone, Copy)]
pub struct Tuner {
    scale: f64,
    /// The squared changes of the velocity and the traction, as fading sums.
    sums: [f64; 2],
    windows: f64,
    last_change: f64,
}

impl Tuner {
    /// `scale` is the moving mass per area over the window.
    pub fn new(scale: f64) -> Self {
        Self { scale, sums: [0.0; 2], windows: 0.0, last_change: 0.0 }
    }

    /// Its state, by the names in a checkpoint.
    pub fn slots(&mut self) -> [(&'static str, &mut f64); 4] {
        let Self { sums: [velocity, traction], windows, last_change, .. } = self;
        [
            ("tuner_velocity", velocity),
            ("tuner_traction", traction),
            ("tuner_windows", windows),
            ("tuner_last_change", last_change),
        ]
    }

    pub fn first(&self) -> f64 {
        FIRST * self.scale
    }

    /// The L to follow `current`, after a window with these squared `changes` of the velocity and the traction.
    pub fn review(&mut self, current: f64, changes: [f64; 2]) -> f64 {
        // Waiting for a load does not make the run older.
        if self.sums == [0.0; 2] && changes == [0.0; 2] {
            return current;
        }
        self.windows += 1.0;
        let kept = 1.0 - 1.0 / (MEMORY * self.windows).max(SHORTEST);
        self.sums = [0, 1].map(|i| kept * self.sums[i] + changes[i]);
        let best = (self.sums[1] / self.sums[0]).sqrt().clamp(BOUNDS[0] * self.scale, BOUNDS[1] * self.scale);
        let is_due = self.windows - self.last_change >= (PAUSE * self.windows).max(SHORTEST);
        if !is_due || best.is_nan() || (current / SLACK..=current * SLACK).contains(&best) {
            return current;
        }
        self.last_change = self.windows;
        best.clamp(current / LARGEST_CHANGE, current * LARGEST_CHANGE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// L in each of 10,000 windows, if window `n` shows `best(n)`.
    fn follow(best: impl Fn(u32) -> f64) -> Vec<f64> {
        let mut tuner = Tuner::new(1e4);
        let mut current = tuner.first();
        let mut next = |n| {
            current = tuner.review(current, [1.0, best(n).powi(2)]);
            current
        };
        (0..10_000).map(&mut next).collect()
    }

    #[test]
    fn it_settles_on_the_best_value_within_its_bounds() {
        for (best, expected) in [(20.0, 20.0), (1e9, BOUNDS[1] * 1e4), (0.0, BOUNDS[0] * 1e4)] {
            assert!((1.0 / SLACK..=SLACK).contains(&(follow(|_| best)[100] / expected)), "{best}");
        }
    }

    #[test]
    fn changes_are_rare_and_bounded_whatever_it_sees() {
        let values = follow(|n| 1.1_f64.powi((n % 89) as i32) * f64::from((n + 1).ilog2() % 2));
        let ratios: Vec<f64> = values.windows(2).map(|pair| pair[1] / pair[0]).filter(|&ratio| ratio != 1.0).collect();
        assert!((3..70).contains(&ratios.len()), "{ratios:?}");
        assert!(ratios.iter().all(|ratio| ratio.ln().abs() <= LARGEST_CHANGE.ln() + 1e-12));
    }
}
