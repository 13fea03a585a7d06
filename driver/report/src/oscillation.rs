//! Measures the last period of a signal that repeats.

use serde::Serialize;

/// The root mean square of the difference between the last two periods may be this fraction of the amplitude.
const PERIODICITY_TOLERANCE: f64 = 0.05;
/// A signal may rise through its mean this many times within one period.
const MAX_CROSSINGS_PER_PERIOD: usize = 12;
/// A period with fewer samples is not trusted.
const MIN_SAMPLES_PER_PERIOD: usize = 8;

/// The last period of a signal, as the report's table of periodic signals gives it.
#[derive(Debug, Serialize)]
pub struct Oscillation {
    /// The value halfway between the extremes, which is how the benchmarks define the mean.
    mean: f64,
    amplitude: f64,
    frequency: f64,
}

impl Oscillation {
    /// Measures the last period of the signal that has the `values` at the `times`. The result is `None` unless the
    /// last two periods are alike.
    pub fn find(times: &[f64], values: &[f64]) -> Option<Self> {
        let mut crossings = upward_crossings(times, values);
        let last = crossings.pop()?;
        let mut periods = crossings.iter().rev().take(MAX_CROSSINGS_PER_PERIOD).map(|earlier| last - earlier);
        periods.find_map(|period| Self::with_period(times, values, period))
    }

    /// Measures the last stretch of length `period`, if it repeats the stretch before it.
    fn with_period(times: &[f64], values: &[f64], period: f64) -> Option<Self> {
        let end = *times.last()?;
        let first = times.partition_point(|&time| time < end - period);
        let sample_count = times.len() - first;
        let has_two_periods = end - times[0] >= 1.9 * period;
        if !has_two_periods || sample_count < MIN_SAMPLES_PER_PERIOD {
            return None;
        }
        let (mean, amplitude) = mean_and_amplitude(&values[first..]);
        let change = |i: usize| values[i] - interpolate(times, values, times[i] - period);
        let sum_of_squares: f64 = (first..times.len()).map(|i| change(i).powi(2)).sum();
        let repeats = (sum_of_squares / sample_count as f64).sqrt() < PERIODICITY_TOLERANCE * amplitude;
        let exceeds_round_off = amplitude > 1e-9 * mean.abs();
        (repeats && exceeds_round_off).then_some(Self { mean, amplitude, frequency: 1.0 / period })
    }
}

/// The value halfway between the extremes, and half their difference.
fn mean_and_amplitude(values: &[f64]) -> (f64, f64) {
    let low = values.iter().copied().fold(f64::MAX, f64::min);
    let high = values.iter().copied().fold(f64::MIN, f64::max);
    (high / 2.0 + low / 2.0, high / 2.0 - low / 2.0)
}

/// The times at which the signal rises through the mean of its last third.
fn upward_crossings(times: &[f64], values: &[f64]) -> Vec<f64> {
    let (mean, amplitude) = mean_and_amplitude(&values[values.len() * 2 / 3..]);
    let mut crossings = Vec::new();
    // The signal must fall well below the mean between two crossings, so that noise does not count.
    let mut has_been_low = false;
    for i in 1..values.len() {
        has_been_low |= values[i - 1] < mean - 0.1 * amplitude;
        if has_been_low && values[i] >= mean {
            let fraction = (mean - values[i - 1]) / (values[i] - values[i - 1]);
            crossings.push(times[i - 1] + fraction * (times[i] - times[i - 1]));
            has_been_low = false;
        }
    }
    crossings
}

/// The signal at `time`, on the straight line through the two samples around it.
fn interpolate(times: &[f64], values: &[f64], time: f64) -> f64 {
    let i = times.partition_point(|&sampled| sampled < time).clamp(1, times.len() - 1);
    let fraction = (time - times[i - 1]) / (times[i] - times[i - 1]);
    values[i - 1] + fraction * (values[i] - values[i - 1])
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn oscillation_of(signal: impl Fn(f64) -> f64) -> Option<Oscillation> {
        let times: Vec<f64> = (1..=4000).map(|i| f64::from(i) / 1000.0).collect();
        Oscillation::find(&times, &times.iter().map(|&time| signal(time)).collect::<Vec<_>>())
    }

    #[test]
    fn a_limit_cycle_is_measured_after_its_start() {
        let found = oscillation_of(|t| 1.5 + 35.0 * (t / 2.0).min(1.0) * (TAU * 5.3 * t).sin()).unwrap();
        assert!(
            (found.mean - 1.5).abs() + (found.amplitude - 35.0).abs() + (found.frequency - 5.3).abs() < 0.01,
            "{found:?}"
        );
    }

    #[test]
    fn a_second_hump_does_not_halve_the_period() {
        let found = oscillation_of(|t| (TAU * 2.0 * t).sin() + 0.4 * (TAU * t).cos()).unwrap();
        assert!((found.frequency - 1.0).abs() < 1e-3, "{found:?}");
    }

    #[test]
    fn a_signal_that_does_not_repeat_has_no_oscillation() {
        assert!(oscillation_of(|t| t).is_none());
        assert!(oscillation_of(|_| 3.0).is_none());
        assert!(oscillation_of(|t| (-3.0 * t).exp() * (20.0 * t).sin()).is_none());
    }
}
