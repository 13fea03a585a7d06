//! The last period of a signal that repeats.

use serde::Serialize;

/// The last period may differ from the one before it by this share of its amplitude, as a root mean square.
const LIKENESS: f64 = 0.05;
/// How often a signal may pass its middle upward within a period.
const MOST_CROSSINGS: usize = 12;

#[derive(Debug, Serialize)]
pub struct Oscillation {
    /// Halfway between the extremes, as the benchmarks have it.
    mean: f64,
    amplitude: f64,
    frequency: f64,
}

fn middle_and_amplitude(values: &[f64]) -> (f64, f64) {
    let (low, high) = values.iter().fold((f64::MAX, f64::MIN), |(low, high), &value| (low.min(value), high.max(value)));
    (high / 2.0 + low / 2.0, high / 2.0 - low / 2.0)
}

/// `None` unless the last two periods are alike.
pub fn find(times: &[f64], values: &[f64]) -> Option<Oscillation> {
    let (&end, (middle, swing)) = (times.last()?, middle_and_amplitude(&values[values.len() * 2 / 3..]));
    let (mut crossings, mut is_armed) = (Vec::new(), false);
    for i in 1..values.len() {
        is_armed |= values[i - 1] < middle - 0.1 * swing;
        if is_armed && values[i] >= middle {
            let share = (middle - values[i - 1]) / (values[i] - values[i - 1]);
            crossings.push(times[i - 1] + share * (times[i] - times[i - 1]));
            is_armed = false;
        }
    }
    let at = |time: f64| {
        let i = times.partition_point(|&known| known < time).clamp(1, times.len() - 1);
        values[i - 1] + (values[i] - values[i - 1]) * (time - times[i - 1]) / (times[i] - times[i - 1])
    };
    let last = crossings.pop()?;
    crossings.iter().rev().take(MOST_CROSSINGS).map(|earlier| last - earlier).find_map(|period| {
        let first = times.partition_point(|&time| time < end - period);
        let ((mean, amplitude), count) = (middle_and_amplitude(&values[first..]), times.len() - first);
        let squares: f64 = (first..times.len()).map(|i| (values[i] - at(times[i] - period)).powi(2)).sum();
        let is_alike =
            (squares / count as f64).sqrt() < LIKENESS * amplitude && end - 2.0 * period >= times[0] - 0.1 * period;
        (is_alike && count >= 8 && amplitude > 1e-9 * mean.abs()).then_some(Oscillation {
            mean,
            amplitude,
            frequency: 1.0 / period,
        })
    })
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn of(signal: impl Fn(f64) -> f64) -> Option<Oscillation> {
        let times: Vec<f64> = (1..=4000).map(|i| f64::from(i) / 1000.0).collect();
        find(&times, &times.iter().map(|&time| signal(time)).collect::<Vec<_>>())
    }

    #[test]
    fn a_limit_cycle_is_measured_after_its_start() {
        let found = of(|t| 1.5 + 35.0 * (t / 2.0).min(1.0) * (TAU * 5.3 * t).sin()).unwrap();
        assert!(
            (found.mean - 1.5).abs() + (found.amplitude - 35.0).abs() + (found.frequency - 5.3).abs() < 0.01,
            "{found:?}"
        );
    }

    #[test]
    fn a_second_hump_does_not_halve_the_period() {
        let found = of(|t| (TAU * 2.0 * t).sin() + 0.4 * (TAU * t).cos()).unwrap();
        assert!((found.frequency - 1.0).abs() < 1e-3, "{found:?}");
    }

    #[test]
    fn what_does_not_repeat_has_none() {
        assert!(of(|t| t).is_none() && of(|_| 3.0).is_none() && of(|t| (-3.0 * t).exp() * (20.0 * t).sin()).is_none());
    }
}
