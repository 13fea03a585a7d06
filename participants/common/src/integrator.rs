//! The time integrators. Each takes the rate at the end of a step as `ẏ = (y - ŷ) / h`, where the base `ŷ` is known from
//! earlier steps. So all equations hold at the end of the step, where the coupling's data are. With `r = Δt / Δt⁰`,
//!
//! ```text
//! backward Euler       h = Δt                        ŷ = y⁰
//! BDF2                 h = Δt (1 + r) / (1 + 2 r)    ŷ = y⁰ + (y⁰ - y⁻¹) r² / (1 + 2 r)
//! generalised-alpha    h = Δt γ² / α                 ŷ = y⁰ + (Δt - h) ẏ⁰ + Δt (1 - γ / α) r d⁰
//! ```
//!
//! Generalised-alpha with the spectral radius `ρ` has `γ = 1 / (1 + ρ)` and `α = (3 - ρ) γ / 2`. It carries the rate `ẏ` and
//! a lag `d` from step to step, where `α d = (γ - α) (ẏ - ẏ⁰) + (α - 1) r d⁰`. The sum `ẏ + d` is the method's usual auxiliary
//! rate. The factor `r` keeps the second order when the step changes.

use robin_fsi_solvers::vector::in_pieces;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Integrator {
    #[default]
    BackwardEuler,
    Bdf2,
    GeneralisedAlpha,
}

impl Integrator {
    pub fn is_second_order(self) -> bool {
        self != Self::BackwardEuler
    }

    /// The rates that this integrator carries for so many values at rest. Only generalised-alpha has any.
    pub fn rates_at_rest(self, count: usize) -> Vec<Rate> {
        vec![[0.0; 2]; if self == Self::GeneralisedAlpha { count } else { 0 }]
    }
}

/// The rate `ẏ` of a value, and its lag `d`.
pub type Rate = [f64; 2];

/// What earlier steps have left of some values.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub latest: &'a [f64],
    /// The change of each value in the last step.
    pub change: &'a [f64],
    /// This is empty unless the integrator is generalised-alpha.
    pub rates: &'a [Rate],
}

/// The coefficients of one step.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct StepRule {
    /// The divisor `h` of the rate.
    pub size: f64,
    /// The factors of `y⁰ - y⁻¹`, of `ẏ⁰` and of `d⁰` in the base.
    base_per_change: f64,
    base_per_rate: f64,
    base_per_lag: f64,
    /// The factors of `ẏ - ẏ⁰` and of `d⁰` in the new lag.
    lag_per_rise: f64,
    lag_per_lag: f64,
}

impl StepRule {
    /// `last_step` is zero at the start. One step of backward Euler there errs by `Δt²`, and so keeps the order.
    pub fn new(integrator: Integrator, spectral_radius: f64, step: f64, last_step: f64) -> Self {
        let backward_euler = Self { size: step, ..Self::default() };
        let r = step / last_step;
        // A steady solve has an infinite step.
        if !r.is_normal() {
            return backward_euler;
        }
        match integrator {
            Integrator::BackwardEuler => backward_euler,
            Integrator::Bdf2 => Self {
                size: step * (1.0 + r) / (1.0 + 2.0 * r),
                base_per_change: r * r / (1.0 + 2.0 * r),
                ..Self::default()
            },
            Integrator::GeneralisedAlpha => {
                let gamma = 1.0 / (1.0 + spectral_radius);
                let alpha = (3.0 - spectral_radius) * gamma / 2.0;
                let size = step * gamma * gamma / alpha;
                Self {
                    size,
                    base_per_change: 0.0,
                    base_per_rate: step - size,
                    base_per_lag: step * (1.0 - gamma / alpha) * r,
                    lag_per_rise: gamma / alpha - 1.0,
                    lag_per_lag: (1.0 - 1.0 / alpha) * r,
                }
            }
        }
    }

    /// The base `ŷ` of the value at `index`.
    #[inline]
    pub fn base(&self, past: Past, index: usize) -> f64 {
        match past.rates.get(index) {
            Some(&rate) => past.latest[index] + self.drift(rate),
            None => past.latest[index] + self.base_per_change * past.change[index],
        }
    }

    /// The difference `ŷ - y⁰` under generalised-alpha.
    #[inline]
    fn drift(&self, [rate, lag]: Rate) -> f64 {
        self.base_per_rate * rate + self.base_per_lag * lag
    }

    /// Sets each of `values` from its base and its index, on all threads.
    pub fn fill(&self, values: &mut [f64], past: Past, entry: impl Fn(f64, usize) -> f64 + Sync) {
        in_pieces(values, |start, values| {
            for (index, value) in (start..).zip(values) {
                *value = entry(self.base(past, index), index);
            }
        });
    }

    /// Takes `rates` to the end of this step, in which their values have had this `change`.
    pub fn advance_rates(&self, rates: &mut [Rate], change: &[f64]) {
        in_pieces(rates, |start, rates| {
            for (earlier, change) in rates.iter_mut().zip(&change[start..]) {
                let rate = (change - self.drift(*earlier)) / self.size;
                let [earlier_rate, earlier_lag] = *earlier;
                *earlier = [rate, self.lag_per_rise * (rate - earlier_rate) + self.lag_per_lag * earlier_lag];
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Motion;

    #[test]
    fn bdf2_differentiates_a_parabola_exactly_on_unequal_steps() {
        let rule = StepRule::new(Integrator::Bdf2, 0.0, 0.5, 2.0);
        let base = rule.base(Past { latest: &[9.0], change: &[9.0 - 1.0], rates: &[] }, 0);
        assert!(((3.5 * 3.5 - base) / rule.size - 7.0).abs() < 1e-13);
    }

    /// The values of `ẏ = -decay y` from 1, after each of the `steps`.
    fn decay(integrator: Integrator, radius: f64, decay: f64, steps: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut motion = Motion::new(vec![1.0], integrator);
        let mut last_step = 0.0;
        let mut values = Vec::new();
        for step in steps {
            let rule = StepRule::new(integrator, radius, step, last_step);
            let value = rule.base(motion.past(), 0) / (1.0 + rule.size * decay);
            motion.push(&rule, |_| value);
            values.push(value);
            last_step = step;
        }
        values
    }

    #[test]
    fn generalised_alpha_with_a_spectral_radius_of_zero_is_bdf2() {
        let [bdf2, alpha] = [Integrator::Bdf2, Integrator::GeneralisedAlpha]
            .map(|integrator| decay(integrator, 0.0, 1.0, [0.3; 10].into_iter()));
        assert!(bdf2.iter().zip(alpha).all(|(bdf2, alpha)| (bdf2 - alpha).abs() < 1e-14));
    }

    #[test]
    fn generalised_alpha_is_of_second_order_on_unequal_steps() {
        let [coarse, fine] = [50, 100].map(|pairs| {
            let steps = [0.3, 0.7].into_iter().cycle().take(2 * pairs).map(|share| share / pairs as f64);
            decay(Integrator::GeneralisedAlpha, 0.5, 1.0, steps)[2 * pairs - 1] - (-1.0_f64).exp()
        });
        assert!((coarse / fine - 4.0).abs() < 0.2, "{coarse} {fine}");
    }

    #[test]
    fn generalised_alpha_damps_the_stiffest_motion_by_its_spectral_radius() {
        let values = decay(Integrator::GeneralisedAlpha, 0.7, 1e9, [1.0; 200].into_iter());
        assert!((values[199] / values[198] + 0.7).abs() < 0.01);
    }
}
