//! The range and the labelled ticks of a chart's axis.

use serde::Serialize;

/// The ticks divide an axis into at most this many intervals.
const MAX_INTERVALS: f64 = 6.0;
/// Values that differ by less than this fraction of their size are drawn as a constant.
const RESOLUTION: f64 = 1e-7;
/// Larger values are drawn as this one, and those below its reciprocal as zero, so that no range overflows.
const MAX_MAGNITUDE: f64 = 1e290;

/// How an axis spaces its values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Logarithmic,
}

/// An axis of a chart. It has two ticks or more, and no two of them have the same label.
#[derive(Debug, Serialize)]
pub struct Axis {
    #[serde(skip)]
    scale: Scale,
    /// The coordinates of the two ends.
    #[serde(skip)]
    range: [f64; 2],
    pub ticks: Vec<Tick>,
}

/// A labelled mark on an [`Axis`].
#[derive(Debug, Serialize)]
pub struct Tick {
    /// The position along the axis, from 0 at its lower end to 1 at its upper end.
    pub position: f64,
    pub label: String,
}

impl Scale {
    /// The coordinate of `value` along an axis: the value itself, or its logarithm if it has one.
    fn coordinate(self, value: f64) -> Option<f64> {
        let value = value.clamp(-MAX_MAGNITUDE, MAX_MAGNITUDE);
        let smallest = MAX_MAGNITUDE.recip();
        match self {
            _ if value.is_nan() => None,
            Self::Linear if value.abs() < smallest => Some(0.0),
            Self::Linear => Some(value),
            Self::Logarithmic if value < smallest => None,
            Self::Logarithmic => Some(value.log10()),
        }
    }

    /// The coordinates of the ends of an axis that shows those from `low` to `high`.
    fn range(self, low: f64, high: f64, margin: f64) -> [f64; 2] {
        let width = high - low;
        let magnitude = low.abs().max(high.abs());
        let padding = match self {
            Self::Logarithmic if width <= RESOLUTION => 0.5,
            Self::Linear if magnitude == 0.0 => 1.0,
            Self::Linear if width <= RESOLUTION * magnitude => 0.1 * magnitude,
            _ => margin * width,
        };
        [low - padding, high + padding]
    }
}

impl Axis {
    /// An axis that shows all `values`. At each end it reaches further by the fraction `margin` of their range.
    pub fn new(scale: Scale, values: impl IntoIterator<Item = f64>, margin: f64) -> Self {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for coordinate in values.into_iter().filter_map(|value| scale.coordinate(value)) {
            low = low.min(coordinate);
            high = high.max(coordinate);
        }
        let [low, high] = if low <= high { scale.range(low, high, margin) } else { scale.range(0.0, 0.0, margin) };
        let values = match scale {
            Scale::Linear => linear_ticks(low, high),
            Scale::Logarithmic => logarithmic_ticks(low, high),
        };
        let is_scientific = needs_scientific_notation(&values);
        let mut axis = Self { scale, range: [low, high], ticks: Vec::new() };
        for value in values {
            // Rust prints as many digits as tell a number from all others, so that no label is repeated.
            let label = if is_scientific && value != 0.0 { format!("{value:e}") } else { value.to_string() };
            // A tick keeps its own place even where a value of that size is drawn as zero.
            let coordinate = if scale == Scale::Logarithmic { value.log10() } else { value };
            axis.ticks.push(Tick { position: (coordinate - low) / (high - low), label });
        }
        axis
    }

    /// The position of `value`, from 0 at the lower end to 1 at the upper end. On a logarithmic axis, only positive
    /// values have one.
    pub fn position(&self, value: f64) -> Option<f64> {
        let [low, high] = self.range;
        Some((self.scale.coordinate(value)? - low) / (high - low))
    }
}

/// The number `digits` × 10^`exponent`. Unlike a product of floats, it prints without stray digits.
pub fn decimal(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().expect("two integers joined by `e` are a number")
}

/// The multiples, from `low` to `high`, of a step of 1, 2 or 5 times a power of ten.
fn linear_ticks(low: f64, high: f64) -> Vec<f64> {
    let smallest_step = (high - low) / MAX_INTERVALS;
    let exponent = smallest_step.log10().floor() as i32;
    let digit = [1, 2, 5].into_iter().find(|&digit| decimal(digit, exponent) >= smallest_step).unwrap_or(10);
    let step = decimal(digit, exponent);
    // The allowance keeps a tick that lies on an end of the axis but for round-off.
    let first = (low / step - 1e-6).ceil() as i64;
    let last = (high / step + 1e-6).floor() as i64;
    (first..=last).map(|multiple| decimal(multiple * digit, exponent)).collect()
}

/// Round values whose logarithms lie from `low` to `high`.
fn logarithmic_ticks(low: f64, high: f64) -> Vec<f64> {
    let decades = high - low;
    if decades < 0.9 {
        return linear_ticks(10_f64.powf(low), 10_f64.powf(high));
    }
    let digits: &[i64] = if decades < 2.5 { &[1, 2, 5] } else { &[1] };
    let decades_per_tick = (decades / MAX_INTERVALS).ceil() as i32;
    let mut ticks = Vec::new();
    for exponent in low.floor() as i32..=high.ceil() as i32 {
        if exponent % decades_per_tick == 0 {
            ticks.extend(digits.iter().map(|&digit| decimal(digit, exponent)));
        }
    }
    ticks.retain(|tick| (low..=high).contains(&tick.log10()));
    ticks
}

/// Whether some of the `ticks` would have too many zeros as plain decimals. All labels of an axis share one notation.
fn needs_scientific_notation(ticks: &[f64]) -> bool {
    ticks.iter().any(|&tick| tick != 0.0 && !(1e-3..1e6).contains(&tick.abs()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, values: &[f64]) -> Vec<String> {
        Axis::new(scale, values.iter().copied(), 0.0).ticks.into_iter().map(|tick| tick.label).collect()
    }

    #[test]
    fn labels_are_round_and_share_one_notation() {
        assert_eq!(labels(Scale::Linear, &[0.1, 0.7]), ["0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7"]);
        assert_eq!(labels(Scale::Linear, &[-1e-5, 1.3e-4]), ["0", "5e-5", "1e-4"]);
        assert_eq!(labels(Scale::Linear, &[1.0, 1.000_013]), ["1", "1.000005", "1.00001"]);
        assert_eq!(labels(Scale::Logarithmic, &[9e-5, 0.2]), ["1e-4", "1e-3", "1e-2", "1e-1"]);
        assert_eq!(labels(Scale::Logarithmic, &[0.0, 9.0, 110.0]), ["10", "20", "50", "100"]);
    }

    #[test]
    fn every_range_holds_its_values_and_has_a_few_distinct_labels() {
        let starts = [0.0, 5e-324, 1e-295, 3e-35, 0.1, 0.999_99, 1.0, 14_269.078, 1e5, 7e22, f64::MAX];
        let mut ranges = vec![[f64::MIN, f64::MAX], [5e-324, f64::MAX]];
        for start in starts {
            for power in -70..40 {
                let end = start * (1.0 + 1.77_f64.powi(power));
                ranges.extend([[start, end], [-end, -start], [-start, end]]);
            }
        }
        for scale in [Scale::Linear, Scale::Logarithmic] {
            for margin in [0.0, 0.05] {
                for &range in &ranges {
                    let axis = Axis::new(scale, range, margin);
                    let context = format!("{range:?}: {axis:?}");
                    assert!((2..=8).contains(&axis.ticks.len()), "{context}");
                    for pair in axis.ticks.windows(2) {
                        assert!(pair[0].position + 0.04 < pair[1].position, "{context}");
                        assert_ne!(pair[0].label, pair[1].label, "{context}");
                    }
                    for position in range.iter().filter_map(|&value| axis.position(value)) {
                        assert!((0.0..=1.0).contains(&position), "{context}");
                    }
                }
            }
        }
    }
}
