//! Takes the results back to a checkpoint, so that a restarted run repeats no row and no frame.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use precice_config::Role;
use robin_fsi_input::Result;

use crate::files::write_error;
use crate::folder::OutputFolder;
use crate::frames::FrameSeries;
use crate::layout::{HISTORY_FILE, ITERATIONS_FILE, SUMMARY_FILE, TABLE_KINDS};

/// Removes the summaries, and all rows and frames after the `window` that ends at `time`.
pub fn rewind(out: &OutputFolder, window: u64, time: f64) -> Result<()> {
    drop(fs::remove_file(out.path().join(SUMMARY_FILE)));
    // The joint history is made again from those of the participants.
    drop(fs::remove_file(out.path().join(HISTORY_FILE)));
    for role in [Role::Fluid, Role::Solid] {
        let folder = out.participant_folder(role);
        drop(fs::remove_file(folder.join(SUMMARY_FILE)));
        let history = folder.join(HISTORY_FILE);
        if history.exists() {
            remove_rows_after(&history, 1, time).map_err(write_error(&history))?;
        }
        FrameSeries::open(out, role)?.discard_after(window)?;
    }
    let tables = TABLE_KINDS.iter().flat_map(|kind| out.tables(kind)).map(|(_, path)| path);
    for table in tables.chain(Some(out.path().join(ITERATIONS_FILE)).filter(|path| path.exists())) {
        remove_rows_after(&table, 0, time).map_err(write_error(&table))?;
    }
    Ok(())
}

/// Shortens a CSV file to its titles and its complete rows up to `time`.
fn remove_rows_after(path: &Path, time_column: usize, time: f64) -> io::Result<()> {
    let file = File::options().read(true).write(true).open(path)?;
    let mut reader = BufReader::new(&file);
    let mut line = Vec::new();
    let mut kept_bytes = 0;
    while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
        let is_header = kept_bytes == 0;
        // The times in the file are rounded.
        let is_in_time = number_in_column(&line, time_column).is_some_and(|row| row <= time * (1.0 + 1e-11));
        if !is_header && !is_in_time {
            break;
        }
        kept_bytes += line.len() as u64;
        line.clear();
    }
    file.set_len(kept_bytes)
}

fn number_in_column(line: &[u8], column: usize) -> Option<f64> {
    let text = str::from_utf8(line).ok()?;
    text.trim_end().split(',').nth(column)?.parse().ok()
}
