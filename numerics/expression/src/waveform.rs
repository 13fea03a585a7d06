//! A function of time through given points, such as a measured flow rate, which expressions call by its name.

use std::sync::Arc;

/// The waveforms that expressions may use, each with its name.
pub type Waveforms = Arc<[(String, Waveform)]>;

/// A piecewise linear or piecewise cubic function.
#[derive(Debug, Clone, PartialEq)]
pub struct Waveform {
    times: Vec<f64>,
    /// Between each point and the next, the coefficients of the powers of the time since that point.
    pieces: Vec<[f64; 4]>,
    is_periodic: bool,
}

impl Waveform {
    /// There must be two `times` or more, which rise. A periodic waveform repeats from the first to the last, and any
    /// other holds its end values.
    ///
    /// A smooth waveform is the cubic of Fritsch and Butland, which has no kinks and does not overshoot its points.
    pub fn new(times: &[f64], values: &[f64], is_periodic: bool, is_smooth: bool) -> Self {
        let count = times.len() - 1;
        let length = |piece: usize| times[piece + 1] - times[piece];
        let chord = |piece: usize| (values[piece + 1] - values[piece]) / length(piece);
        // The slope at a point is a weighted harmonic mean of the chords beside it, and zero at an extremum.
        let slope = |point: usize| {
            let before = (point + count - 1) % count;
            let after = point % count;
            let weights = [2.0 * length(after) + length(before), length(after) + 2.0 * length(before)];
            match point {
                0 if !is_periodic => chord(after),
                _ if point == count && !is_periodic => chord(before),
                _ if chord(before).signum() != chord(after).signum() => 0.0,
                _ => (weights[0] + weights[1]) / (weights[0] / chord(before) + weights[1] / chord(after)),
            }
        };
        // Each piece is the Hermite cubic with the slopes `start` and `end`.
        let piece = |i: usize| {
            let [start, end] = if is_smooth { [slope(i), slope(i + 1)] } else { [chord(i); 2] };
            let h = length(i);
            let early = chord(i) - start;
            let late = end - chord(i);
            [values[i], start, (2.0 * early - late) / h, (late - early) / (h * h)]
        };
        Self { times: times.to_vec(), pieces: (0..count).map(piece).collect(), is_periodic }
    }

    /// The waveform's derivative of this `order` at `time`. Order zero is its value.
    pub fn at(&self, time: f64, order: u8) -> f64 {
        let first = self.times[0];
        let last = self.times[self.pieces.len()];
        let within =
            if self.is_periodic { first + (time - first).rem_euclid(last - first) } else { time.clamp(first, last) };
        let piece = self.times[1..self.pieces.len()].partition_point(|&start| start <= within);
        // f = a + b s + c s² + d s³
        let [a, b, c, d] = self.pieces[piece];
        let s = within - self.times[piece];
        match order {
            _ if time.is_nan() => f64::NAN,
            0 => a + s * (b + s * (c + s * d)),
            _ if !self.is_periodic && within != time => 0.0,
            1 => b + s * (2.0 * c + 3.0 * s * d),
            2 => 2.0 * c + 6.0 * s * d,
            3 => 6.0 * d,
            _ => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMES: [f64; 5] = [1.0, 1.5, 2.5, 2.75, 3.0];
    const VALUES: [f64; 5] = [1.0, 4.0, 4.0, 0.0, 1.0];

    #[test]
    fn a_smooth_waveform_meets_its_points_without_kinks_or_overshoot_and_repeats() {
        let wave = Waveform::new(&TIMES, &VALUES, true, true);
        for (time, value) in TIMES.into_iter().zip(VALUES) {
            assert!((wave.at(time - 4.0, 0) - value).abs() < 1e-12);
            assert!((wave.at(time - 1e-9, 1) - wave.at(time + 1e-9, 1)).abs() < 1e-6);
        }
        assert!((0..600).all(|i| (0.0..=4.0).contains(&wave.at(f64::from(i) / 100.0, 0))));
    }

    #[test]
    fn a_linear_waveform_that_does_not_repeat_holds_its_ends() {
        let wave = Waveform::new(&TIMES, &VALUES, false, false);
        assert_eq!(
            [0.0, 1.25, 9.0].map(|time| [0, 1].map(|order| wave.at(time, order))),
            [[1.0, 0.0], [2.5, 6.0], [1.0, 0.0]]
        );
    }
}
