//! Turns the logs that preCICE leaves in the participants' folders into tables of the output folder. They tell the
//! iterations and the watch points whichever solvers take part.

use std::fs;
use std::path::PathBuf;

use precice_config::{Config, Data, WatchLog};
use robin_fsi_common::Communicator;
use robin_fsi_input::Result;
use robin_fsi_results::layout::{ITERATIONS_FILE, WATCH_POINTS};
use robin_fsi_results::{CsvTable, OutputFolder};

use crate::timeline::{Timeline, WindowEnd};

/// The logs that the XML of a run asks for.
pub struct PreciceLogs {
    /// The folders in which the participants work.
    folders: Vec<PathBuf>,
    watch_logs: Vec<WatchLog>,
    iteration_logs: Vec<String>,
    timeline: Timeline,
}

/// A log of preCICE's: a row of titles and then rows of numbers, with spaces between the cells.
struct Log {
    titles: Vec<String>,
    rows: Vec<Vec<f64>>,
}

impl Log {
    /// The rows end at the first that is not whole, as the last of a running or killed participant may be.
    fn parse(text: &str) -> Option<Self> {
        let mut lines = text.lines().filter(|line| !line.trim().is_empty());
        let titles: Vec<String> = lines.next()?.split_whitespace().map(str::to_owned).collect();
        let row = |line: &str| {
            let numbers: Option<Vec<f64>> = line.split_whitespace().map(|cell| cell.parse().ok()).collect();
            numbers.filter(|numbers| numbers.len() == titles.len() && numbers.iter().all(|number| number.is_finite()))
        };
        Some(Self { rows: lines.map_while(row).collect(), titles })
    }

    fn column(&self, title: &str) -> Option<usize> {
        self.titles.iter().position(|other| other == title)
    }

    /// The title of a column as robin-fsi writes it: `Force0` becomes `Force_x`. Only plain characters stay, because the
    /// names of data are the user's text.
    fn plain_title(&self, column: usize) -> String {
        let title = &self.titles[column];
        let component = [('0', "_x"), ('1', "_y"), ('2', "_z")].into_iter().find_map(|(digit, suffix)| {
            let stem = title.strip_suffix(digit)?;
            (self.column(&format!("{stem}0")).is_some() && self.column(&format!("{stem}1")).is_some())
                .then(|| format!("{stem}{suffix}"))
        });
        let is_plain = |index: usize, character: char| character.is_alphanumeric() || index > 0 && character == '-';
        let characters = component.as_ref().unwrap_or(title).char_indices();
        characters.map(|(index, character)| if is_plain(index, character) { character } else { '_' }).collect()
    }
}

impl PreciceLogs {
    pub fn new(xml: Option<&Config>, folders: Vec<PathBuf>, timeline: Timeline) -> Self {
        let watch_logs = xml.map(Config::watch_logs).unwrap_or_default();
        Self { folders, watch_logs, iteration_logs: xml.map(Config::iteration_logs).unwrap_or_default(), timeline }
    }

    fn paths(&self, file: &str) -> impl Iterator<Item = PathBuf> {
        // A name from the XML must not lead out of the folder.
        let is_file_name = !file.contains(['/', '\\']);
        self.folders.iter().filter(move |_| is_file_name).map(move |folder| folder.join(file))
    }

    /// Removes the logs of an earlier run, which preCICE is about to replace, so that they cannot pass for this run's.
    pub fn clear(&self) {
        for file in self.iteration_logs.iter().chain(self.watch_logs.iter().map(|log| &log.file)) {
            self.paths(file).for_each(|path| drop(fs::remove_file(path)));
        }
    }

    fn read(&self, file: &str) -> Option<Log> {
        self.paths(file).find_map(|path| Log::parse(&fs::read_to_string(path).ok()?))
    }

    fn read_iterations(&self) -> Option<Log> {
        self.iteration_logs.iter().find_map(|file| self.read(file))
    }

    /// The end of the window that preCICE counts as `count`. Its clock starts from zero after a restart.
    fn end_of(&self, count: u64) -> WindowEnd {
        let Timeline { schedule, start } = self.timeline;
        let time = start.time + count as f64 * schedule.window.min(schedule.end);
        WindowEnd { window: start.window + count, time: time.min(schedule.end) }
    }

    /// The last window that the logs tell of. The result is `None` if the XML asks for no log.
    pub fn last_window(&self) -> Option<WindowEnd> {
        let count = match (self.iteration_logs.first(), self.watch_logs.first()) {
            (Some(_), _) => self.read_iterations().map_or(0, |log| log.rows.len()),
            // The first row of a watch point is the initial state.
            (None, Some(watched)) => self.read(&watched.file).map_or(0, |log| log.rows.len().saturating_sub(1)),
            (None, None) => return None,
        };
        Some(self.end_of(count as u64))
    }

    /// Writes a table for each log that there is, or adds to the one that a restarted run has left.
    pub fn write_tables(&self, out: &OutputFolder) -> Result<()> {
        if let Some(log) = self.read_iterations() {
            self.write_iterations(&log, out)?;
        }
        for watched in &self.watch_logs {
            let is_unique = self.watch_logs.iter().filter(|other| other.name == watched.name).count() == 1;
            let name =
                if is_unique { watched.name.clone() } else { format!("{}-{}", watched.participant, watched.name) };
            if let Some(log) = self.read(&watched.file) {
                self.write_watched(&log, out.table_file(WATCH_POINTS, &name))?;
            }
        }
        Ok(())
    }

    fn write_iterations(&self, log: &Log, out: &OutputFolder) -> Result<()> {
        let (Some(iterations), Some(converged)) = (log.column("Iterations"), log.column("Convergence")) else {
            return Ok(());
        };
        let titles = ["time", "iterations", "converged"];
        let mut table = CsvTable::open(out.path().join(ITERATIONS_FILE), &titles, Communicator::default())?;
        for (count, row) in (1..).zip(&log.rows) {
            table.add_rounded(self.end_of(count).time);
            table.add_number(row[iterations] as u64);
            table.add_number(row[converged] as u64);
            table.end_row();
        }
        table.flush()
    }

    fn write_watched(&self, log: &Log, path: PathBuf) -> Result<()> {
        let is_data = |title: &str| !title.starts_with("Coordinate") && title != Data::CONVERGENCE_INDICATOR;
        // The first column is the time.
        let columns: Vec<usize> = (1..log.titles.len()).filter(|&column| is_data(&log.titles[column])).collect();
        let data_titles: Vec<String> = columns.iter().map(|&column| log.plain_title(column)).collect();
        let titles: Vec<&str> = std::iter::once("time").chain(data_titles.iter().map(String::as_str)).collect();
        let mut table = CsvTable::open(path, &titles, Communicator::default())?;
        for row in log.rows.iter().skip(self.timeline.is_restart().into()) {
            table.add_rounded(self.timeline.start.time + row[0]);
            columns.iter().for_each(|&column| table.add_number(row[column]));
            table.end_row();
        }
        table.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_gives_its_whole_rows_under_plain_titles() {
        let log = Log::parse("\n  Time  Force0  Force1  Heat2  =a,b\n 0 1 2 3 4\n 1.5e-2 1 2 3 4\n 3e-2 1 2").unwrap();
        assert_eq!(log.rows, [[0.0, 1.0, 2.0, 3.0, 4.0], [0.015, 1.0, 2.0, 3.0, 4.0]]);
        assert_eq!([1, 2, 3, 4].map(|column| log.plain_title(column)), ["Force_x", "Force_y", "Heat2", "_a_b"]);
    }
}
