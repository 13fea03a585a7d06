//! Takes the results back to a checkpoint, so that a restart repeats no row.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use precice_config::Role;
use robin_fsi_input::Result;

use super::vtu::VtuSeries;
use super::{Folder, TABLE_KINDS, history, unwritable};
use crate::timeline::Moment;

pub fn rewind(out: &Folder, to: Moment) -> Result<()> {
    for folder in [out.path().to_owned(), out.side(Role::Fluid), out.side(Role::Solid)] {
        drop(fs::remove_file(folder.join(super::summary::FILE)));
    }
    // The joint history is made again from those of the sides.
    drop(fs::remove_file(out.path().join(history::FILE)));
    for role in [Role::Fluid, Role::Solid] {
        let history = out.side(role).join(history::FILE);
        if history.exists() {
            shorten(&history, 1, to.time).map_err(unwritable(&history))?;
        }
        VtuSeries::open(out.side(role), role.name())?.discard_after(to.window)?;
    }
    let mut tables = TABLE_KINDS.iter().flat_map(|kind| out.tables(kind));
    tables.try_for_each(|(_, path)| shorten(&path, 0, to.time).map_err(unwritable(&path)))
}

/// Keeps the titles, and the whole rows up to `time`, which stands in `column`.
fn shorten(path: &Path, column: usize, time: f64) -> io::Result<()> {
    let file = File::options().read(true).write(true).open(path)?;
    let (mut reader, mut line, mut length) = (BufReader::new(&file), Vec::new(), 0);
    let time_of = |line: &[u8]| str::from_utf8(line).ok()?.trim_end().split(',').nth(column)?.parse::<f64>().ok();
    while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
        if length > 0 && !time_of(&line).is_some_and(|row| row <= time * (1.0 + 1e-11)) {
            break;
        }
        length += line.len() as u64;
        line.clear();
    }
    file.set_len(length)
}
