//! The CSV files of a participant's probes, lines, forces and flows.

use robin_fsi_common::{Model, Series, Setup};
use robin_fsi_input::Result;
use robin_fsi_results::{CsvTable, OutputFolder};

use crate::ranks::communicator;

pub struct OutputTables {
    dimension: usize,
    /// The probes, and then the lines.
    sampled: Vec<SampledTable>,
    forces: Vec<CsvTable>,
    flows: Vec<CsvTable>,
}

/// A probe, which has a row for each window, or a line, which has a row for each of its points at some times.
struct SampledTable {
    series: Series,
    is_line: bool,
    table: CsvTable,
}

impl OutputTables {
    pub fn open(setup: &Setup, out: &OutputFolder) -> Result<Self> {
        let dimension = setup.grid.dimension;
        let open =
            |kind, name: &str, titles: &[&str]| CsvTable::open(out.table_file(kind, name), titles, communicator());
        let open_sampled = |kind, series: &Series, leading_titles: &[&str]| {
            let mut titles = leading_titles.to_vec();
            titles.extend(series.columns.iter().map(|column| column.title.as_str()));
            open(kind, &series.name, &titles)
        };
        let mut tables = Self { dimension, sampled: Vec::new(), forces: Vec::new(), flows: Vec::new() };
        for probe in &setup.probes {
            let table = open_sampled("probes", probe, &["time"])?;
            tables.sampled.push(SampledTable { series: probe.clone(), is_line: false, table });
        }
        for line in &setup.lines {
            let table = open_sampled("lines", line, &["time", "x", "y", "z"][..=dimension])?;
            tables.sampled.push(SampledTable { series: line.clone(), is_line: true, table });
        }
        for name in &setup.forces {
            tables.forces.push(open("forces", name, &["time", "drag", "lift", "side"][..=dimension])?);
        }
        for name in &setup.flows {
            tables.flows.push(open("flows", name, &["time", "outflow", "pressure"])?);
        }
        Ok(tables)
    }

    /// Adds the rows of the model's state, which is that of `time`. `is_line_due` gets a line's own interval, if it has
    /// one. All ranks must call this.
    pub fn add_rows(&mut self, model: &mut dyn Model, time: f64, is_line_due: impl Fn(Option<f64>) -> bool) {
        let mut has_derived = false;
        for sampled in &mut self.sampled {
            if sampled.is_line && !is_line_due(sampled.series.every) {
                continue;
            }
            if !has_derived && sampled.needs_derived_fields(model) {
                model.derive();
                has_derived = true;
            }
            sampled.add_rows(model, time);
        }
        for (index, table) in self.forces.iter_mut().enumerate() {
            add_row(table, time, &model.total_force(index)[..self.dimension]);
        }
        for (index, table) in self.flows.iter_mut().enumerate() {
            add_row(table, time, &model.flow(index));
        }
    }

    pub fn flush(&mut self) -> Result<()> {
        let sampled = self.sampled.iter_mut().map(|sampled| &mut sampled.table);
        sampled.chain(&mut self.forces).chain(&mut self.flows).try_for_each(CsvTable::flush)
    }

    /// Waits until the flushed rows are on the disk.
    pub fn sync(&self) -> Result<()> {
        let sampled = self.sampled.iter().map(|sampled| &sampled.table);
        sampled.chain(&self.forces).chain(&self.flows).try_for_each(CsvTable::sync)
    }
}

fn add_row(table: &mut CsvTable, time: f64, values: &[f64]) {
    table.add_rounded(time);
    for value in values {
        table.add_number(value);
    }
    table.end_row();
}

impl SampledTable {
    fn needs_derived_fields(&self, model: &dyn Model) -> bool {
        let mut fields = self.series.columns.iter().filter_map(|column| model.field(column.field));
        fields.any(|field| field.is_derived)
    }

    fn add_rows(&mut self, model: &dyn Model, time: f64) {
        let Series { points, columns, .. } = &self.series;
        let mut values = Vec::with_capacity(points.len() * columns.len());
        for point in points {
            for column in columns {
                values.extend(model.field(column.field).map(|field| point.value(&field, column.component)));
            }
        }
        // Each rank has the terms of the nodes that it owns.
        communicator().sum_each(&mut values);

        let mut values = values.into_iter();
        for point in points {
            self.table.add_rounded(time);
            if self.is_line {
                for &coordinate in &point.position {
                    self.table.add_rounded(coordinate);
                }
            }
            for value in values.by_ref().take(columns.len()) {
                self.table.add_number(value);
            }
            self.table.end_row();
        }
    }
}
