//! Measures how far the results of one run are from those of another.

use robin_fsi_input::Numbers;

use crate::run_results::{NamedValues, RunResults};

/// These columns say when and where a row was sampled.
const COORDINATE_COLUMNS: [&str; 4] = ["time", "x", "y", "z"];

/// A column of a table, with the time of each row.
struct Column<'a> {
    times: &'a [f64],
    values: &'a [f64],
}

/// Pairs the values of a run's column with those of the reference's. Returns `None` if they cannot be compared.
type Pairing = fn(&Column, &Column) -> Option<Vec<(f64, f64)>>;

/// The sums that make the relative L² difference of one field.
struct SquareSums {
    name: String,
    difference: f64,
    reference: f64,
}

/// The relative L² difference of each field: along a line at the end, and over time for a watch point, a probe or a force.
pub fn relative_differences(run: &RunResults, reference: &RunResults) -> NamedValues {
    let kinds: [(_, _, Pairing); 4] = [
        (&run.watch_points, &reference.watch_points, pair_over_time),
        (&run.lines, &reference.lines, pair_at_end),
        (&run.probes, &reference.probes, pair_over_time),
        (&run.forces, &reference.forces, pair_over_time),
    ];
    let mut sums = Vec::new();
    for (tables, reference_tables, pairing) in kinds {
        for (name, table) in tables {
            if let Some(reference_table) = reference_tables.get(name) {
                add_table(&mut sums, name, table, reference_table, pairing);
            }
        }
    }
    sums.retain(|sum| sum.reference > 0.0);
    sums.into_iter().map(|sum| (sum.name, (sum.difference / sum.reference).sqrt())).collect()
}

fn add_table(sums: &mut Vec<SquareSums>, table_name: &str, table: &Numbers, reference: &Numbers, pairing: Pairing) {
    for title in table.titles.iter().filter(|title| !COORDINATE_COLUMNS.contains(&title.as_str())) {
        let (Some(own), Some(expected)) = (Column::of(table, title), Column::of(reference, title)) else { continue };
        let Some(pairs) = pairing(&own, &expected) else { continue };
        // The components of a vector make one field.
        let field = ["_x", "_y", "_z"].iter().find_map(|suffix| title.strip_suffix(suffix)).unwrap_or(title);
        let name = format!("{table_name}.{field}");
        let sum = match sums.iter().position(|sum| sum.name == name) {
            Some(index) => &mut sums[index],
            None => sums.push_mut(SquareSums { name, difference: 0.0, reference: 0.0 }),
        };
        for (value, expected) in pairs {
            sum.difference += (value - expected).powi(2);
            sum.reference += expected.powi(2);
        }
    }
}

impl<'a> Column<'a> {
    fn of(table: &'a Numbers, title: &str) -> Option<Self> {
        Some(Self { times: table.column("time").ok()?, values: table.column(title).ok()? })
    }

    fn values_from(&self, time: f64) -> &[f64] {
        &self.values[self.times.partition_point(|&other| other < time)..]
    }

    /// Interpolates linearly. Returns `None` outside the column's times.
    fn value_at(&self, time: f64) -> Option<f64> {
        let after = self.times.partition_point(|&other| other < time);
        if *self.times.get(after)? == time {
            return Some(self.values[after]);
        }
        let before = after.checked_sub(1)?;
        let weight = (time - self.times[before]) / (self.times[after] - self.times[before]);
        Some((1.0 - weight) * self.values[before] + weight * self.values[after])
    }
}

/// Pairs the points of two lines at their last time, which must be the same.
fn pair_at_end(own: &Column, reference: &Column) -> Option<Vec<(f64, f64)>> {
    let end = *own.times.last()?;
    let values = own.values_from(end);
    let expected = reference.values_from(end);
    let are_alike = *reference.times.last()? == end && values.len() == expected.len();
    are_alike.then(|| values.iter().copied().zip(expected.iter().copied()).collect())
}

/// Pairs each value with the reference's at the same time. The reference must end no sooner.
fn pair_over_time(own: &Column, reference: &Column) -> Option<Vec<(f64, f64)>> {
    if reference.times.last()? < own.times.last()? {
        return None;
    }
    let rows = own.times.iter().zip(own.values);
    Some(rows.filter_map(|(&time, &value)| Some((value, reference.value_at(time)?))).collect())
}
