//! `[waveforms.NAME]`: a function of time from a CSV file.

use std::path::PathBuf;

use robin_fsi_expression::Waveform;
use robin_fsi_input::{Finite, Numbers, Place, Positive, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::waveform_columns::{ColumnChoice, Columns, find_columns};

/// The ends of a period may differ by this fraction of the range.
const CLOSURE: f64 = 0.02;

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WaveformFile {
    /// The waveform's CSV or `.flow` file. Expressions use the waveform as `NAME`, or as in `NAME(t - 0.1)`.
    pub file: PathBuf,
    /// The title of the column that holds the waveform's values, if the file has several.
    column: Option<String>,
    /// The title of the column that holds the times. Default: the column with a title such as `time` or `t`, or else the
    /// first, unless that only counts the rows.
    time_column: Option<String>,
    /// A factor for the waveform's values, as from ml/s to m³/s. Default: 1.
    scale: Option<Finite>,
    /// A factor for the waveform's times, as from ms to s. Default: 1.
    time_scale: Option<Positive>,
    /// Whether the waveform repeats, with the period from its first row to its last. Otherwise it holds its end values.
    #[serde(default)]
    periodic: bool,
    /// The time after which the waveform repeats, for a file whose last row does not repeat its first.
    period: Option<Positive>,
    /// How the waveform is interpolated between its rows. `cubic` has no kinks, and does not overshoot.
    #[serde(default)]
    interpolation: Interpolation,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Interpolation {
    #[default]
    Cubic,
    Linear,
}

/// The time at which a waveform ends, or that after which it repeats.
pub enum Span {
    Until(f64),
    Period(f64),
}

impl WaveformFile {
    pub(crate) fn read(&self, place: &Place) -> Result<(Waveform, Span)> {
        let path = place.document().resolve(&self.file);
        if !path.is_file() {
            let error = place.at("file").error(format!("there is no file {}", path.display()));
            return Err(error
                .help("a path in a settings file is relative to that file, and one in --set to the working folder"));
        }
        let table = Numbers::read_with_notes(&path)?;
        let choice = ColumnChoice {
            time: self.time_column.as_deref(),
            value: self.column.as_deref(),
            has_time_scale: self.time_scale.is_some(),
        };
        let Columns { times, values, first_row } = find_columns(&table, &path, &choice, place)?;
        let mut times: Vec<f64> =
            times.iter().map(|time| time * self.time_scale.map_or(1.0, |scale| scale.0)).collect();
        let mut values: Vec<f64> = values.iter().map(|value| value * self.scale.map_or(1.0, |scale| scale.0)).collect();
        if let Some(row) = (1..times.len()).find(|&row| times[row] <= times[row - 1]) {
            return Err(table
                .error(first_row + row, "the time does not rise")
                .help("sort the rows, and give each time once"));
        }
        let span = times[times.len() - 1] - times[0];
        let is_periodic = self.periodic || self.period.is_some();
        match self.period.map(|period| period.0) {
            Some(period) if period < span * (1.0 - 1e-9) => {
                let error = place.at("period").error(format!("{} spans {span}, which is longer", path.display()));
                return Err(error.help("keep one period in the file, or set `time_scale`"));
            }
            Some(period) if period > span * (1.0 + 1e-9) => {
                times.push(times[0] + period);
                values.push(values[0]);
            }
            _ => {}
        }
        let last = values.len() - 1;
        let range = values.iter().map(|value| (value - values[0]).abs()).fold(0.0, f64::max);
        if is_periodic && (values[last] - values[0]).abs() > CLOSURE * range {
            return Err(table
                .error(first_row + last, "a periodic waveform must end with the value that it starts with")
                .help("add that row, or give the `period`"));
        } else if is_periodic {
            values[last] = values[0];
        }
        let waveform = Waveform::new(&times, &values, is_periodic, self.interpolation == Interpolation::Cubic);
        Ok((waveform, if is_periodic { Span::Period(times[last] - times[0]) } else { Span::Until(times[last]) }))
    }
}
