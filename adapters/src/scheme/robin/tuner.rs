//! Chooses the one Robin parameter of two sides that solve at once, while a run goes on.
//!
//! The splitting error's bound goes with `L ‖∂v/∂t‖² + ‖∂t/∂t‖²/L`, and is least at `L* = ‖∂t/∂t‖ / ‖∂v/∂t‖`. Two
//! impedances bound L: the moving mass over the window, which is known beforehand, and the solid's stiffness times the
//! window, which shows in how its traction grows along its motion.
//!
//! A change of L may raise the energy stored in the interface by its ratio, and costs a factorisation. So within those
//! bounds, changes are limited, and grow rarer.

use crate::{Iteration, SchemeState};

/// The first L as a fraction of the mass's impedance, and the least L as a fraction of the stiffness's. Below that, the fluid
/// passes through a stiff wall.
const LOW: f64 = 0.05;
/// The largest L, as a fraction of both impedances. The splitting adds a mass of about `2 L Δt` per area, which must not
/// weigh the solid down while it hardly moves.
const HIGH: f64 = 0.5;
/// The least L where the traction vanishes, as a fraction of the mass's impedance.
const FLOOR: f64 = 1e-5;
/// Under a tolerance, L is the stiffness's impedance and this fraction of the mass's.
const CONVERGED: f64 = 0.25;
/// L is kept while `L*` is within this factor of it. It changes by at most the other, unless it is that far too low.
const SLACK: f64 = 1.5;
pub const LARGEST_CHANGE: f64 = 3.0;
/// The memory, and the least time between changes, are these fractions of the run so far.
const MEMORY: f64 = 0.1;
const PAUSE: f64 = 0.1;
/// The memory and the time between changes are at least this many windows. That is about what a wave takes to come back.
const SHORTEST: f64 = 4.0;

/// The fraction of a fading sum that is kept from one window to the next, after this many `windows`.
pub fn fading(windows: f64) -> f64 {
    1.0 - 1.0 / (MEMORY * windows).max(SHORTEST)
}

/// Products over the interface that show how one window has changed it.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct WindowChanges {
    /// The squared change of the two participants' mean velocity.
    pub velocity: f64,
    /// The squared change of the two participants' mean traction.
    pub traction: f64,
    /// The solid's velocity times itself.
    pub solid_speed: f64,
    /// The solid's velocity times the change of its traction.
    pub solid_loading: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct RobinTuner {
    coefficient: f64,
    inertia: f64,
    converges: bool,
    /// The sums of the changes so far, in which older windows fade.
    sums: WindowChanges,
    windows: f64,
    last_change: f64,
}

impl RobinTuner {
    /// `inertia` is the moving mass per area over the window.
    pub fn new(inertia: f64, iteration: Iteration) -> Self {
        let converges = matches!(iteration, Iteration::Converged { .. });
        let coefficient = inertia * if converges { CONVERGED } else { LOW };
        Self { coefficient, inertia, converges, sums: WindowChanges::default(), windows: 0.0, last_change: 0.0 }
    }

    /// The tuner's state, by the names in a checkpoint.
    pub fn by_name(&mut self) -> [(&'static str, &mut f64); 7] {
        [
            ("tuner_robin", &mut self.coefficient),
            ("tuner_velocity", &mut self.sums.velocity),
            ("tuner_traction", &mut self.sums.traction),
            ("tuner_solid_speed", &mut self.sums.solid_speed),
            ("tuner_solid_loading", &mut self.sums.solid_loading),
            ("tuner_windows", &mut self.windows),
            ("tuner_last_change", &mut self.last_change),
        ]
    }

    /// Goes on from `memory`, or if that has no L of the tuner's, from `coefficient`.
    pub fn resume(&mut self, memory: &SchemeState, coefficient: f64) {
        if memory.numbers.contains_key("next_robin") {
            self.coefficient = coefficient;
        }
        memory.load(self.by_name());
    }

    pub fn coefficient(&self) -> f64 {
        self.coefficient
    }

    /// Whether the solid's stiffness may not have reached L yet. A load takes one window to reach the solid, and its
    /// answer another to come back.
    pub fn is_starting(&self) -> bool {
        self.windows < 2.0
    }

    /// Takes note that the fluid could not be solved with less than `coefficient`.
    pub fn raise_to(&mut self, coefficient: f64) {
        self.coefficient = self.coefficient.max(coefficient);
        self.last_change = self.windows;
    }

    /// Chooses the next L, after a window with these `changes`.
    pub fn review(&mut self, changes: WindowChanges) {
        // Waiting for a load does not make the run older.
        if self.sums == WindowChanges::default() && changes == WindowChanges::default() {
            return;
        }
        self.windows += 1.0;
        let sums = &mut self.sums;
        let kept = fading(self.windows);
        sums.velocity = kept * sums.velocity + changes.velocity;
        sums.traction = kept * sums.traction + changes.traction;
        sums.solid_speed = kept * sums.solid_speed + changes.solid_speed;
        sums.solid_loading = kept * sums.solid_loading + changes.solid_loading;
        let stiffness = if sums.solid_speed > 0.0 { (sums.solid_loading / sums.solid_speed).max(0.0) } else { 0.0 };
        let (least, most) = match self.converges {
            true => (CONVERGED * self.inertia + stiffness, CONVERGED * self.inertia + stiffness),
            false => ((LOW * stiffness).max(FLOOR * self.inertia), HIGH * (self.inertia + stiffness)),
        };
        let current = self.coefficient;
        let best = (sums.traction / sums.velocity).sqrt().max(least).min(most);
        let is_due = self.windows - self.last_change >= (PAUSE * self.windows).max(SHORTEST);
        let is_far_too_high = current > LARGEST_CHANGE * most && sums.solid_speed > 0.0;
        let slack = if self.converges { LARGEST_CHANGE } else { SLACK };
        if LARGEST_CHANGE * current < least {
            self.coefficient = least;
        } else if is_far_too_high || is_due && !(current / slack..=current * slack).contains(&best) {
            self.coefficient = best.clamp(current / LARGEST_CHANGE, current * LARGEST_CHANGE);
        } else {
            return;
        }
        self.last_change = self.windows;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// L in each of 10,000 windows, if window `n` shows `best(n)` and the solid this `stiffness`.
    fn follow(stiffness: f64, best: impl Fn(u32) -> f64) -> Vec<f64> {
        let mut tuner = RobinTuner::new(1e4, Iteration::Corrections(0));
        let mut next = |n| {
            let traction = best(n).powi(2);
            tuner.review(WindowChanges { velocity: 1.0, traction, solid_speed: 1.0, solid_loading: stiffness });
            tuner.coefficient()
        };
        (0..10_000).map(&mut next).collect()
    }

    #[test]
    fn it_settles_on_the_best_value_within_its_bounds() {
        for (best, expected) in [(20.0, 20.0), (1e9, HIGH * 1e4), (0.0, FLOOR * 1e4)] {
            assert!((1.0 / SLACK..=SLACK).contains(&(follow(0.0, |_| best)[100] / expected)), "{best}");
        }
    }

    #[test]
    fn a_stiff_solid_raises_it_at_once() {
        assert_eq!(follow(1e10, |_| 20.0)[0], LOW * 1e10);
    }

    #[test]
    fn changes_are_rare_and_bounded_whatever_the_best_value_does() {
        let values = follow(0.0, |n| 1.1_f64.powi((n % 89) as i32) * f64::from((n + 1).ilog2() % 2));
        let ratios: Vec<f64> = values.windows(2).map(|pair| pair[1] / pair[0]).filter(|&ratio| ratio != 1.0).collect();
        assert!((3..70).contains(&ratios.len()), "{ratios:?}");
        assert!(ratios.iter().all(|ratio| ratio.ln().abs() <= LARGEST_CHANGE.ln() + 1e-12));
    }
}
