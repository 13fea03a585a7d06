//! Checkpoints, and `--restart`.

pub mod agreement;
mod archive;
mod gathering;
pub mod interrupt;
mod shelf;
pub mod snapshot;

use std::path::{Path, PathBuf};

use archive::Archive;
use robin_fsi_input::{Error, Result, read_text};
use serde::{Deserialize, Serialize};
pub use shelf::Shelf;

use crate::case::Case;
use crate::cli::{Choice, RunOptions};
use crate::output::{Folder, Summary, rewind, write_json};
use crate::{changes, say, warn};

const ORDERS: &str = "orders.json";

/// What a run's command line said of its case, which a restart repeats.
#[derive(Default, Serialize, Deserialize)]
pub struct Orders {
    pub set: Vec<String>,
    #[serde(flatten)]
    pub choice: Choice,
}

impl Orders {
    pub fn write(&self, out: &Folder) -> Result<()> {
        write_json(&out.checkpoints().join(ORDERS), self)
    }

    /// These orders, on top of those of the run in `out`.
    fn after_those_of(mut self, out: &Folder) -> Result<Self> {
        let path = out.checkpoints().join(ORDERS);
        if !path.exists() {
            return Ok(self);
        }
        let damaged = |fault| Error::in_file(&path, fault).help("remove this file, and give every --set again");
        let mut earlier: Self = serde_json::from_str(&read_text(&path)?).map_err(damaged)?;
        earlier.set.retain(|old| !self.set.iter().any(|new| changes::replaces(new, old)));
        if !earlier.set.is_empty() {
            say(format!("as before: --set {}", earlier.set.join(" --set ")));
        }
        self.set = [earlier.set, self.set].concat();
        for (own, earlier) in
            [(&mut self.choice.fluid, earlier.choice.fluid), (&mut self.choice.solid, earlier.choice.solid)]
        {
            own.extend(Some(earlier).filter(|_| own.is_empty()).into_iter().flatten());
        }
        Ok(self)
    }
}

/// With `--restart`, the folder of the run to go on with, if there is one; and the orders to follow.
pub fn recall(options: &RunOptions, choice: &Choice, beside: &Path) -> Result<(Option<Folder>, Orders)> {
    let orders = Orders { set: options.changes.set.clone(), choice: choice.clone() };
    match options.restart.map(|_| Folder::reopen(options.out.as_deref(), beside)).transpose()?.flatten() {
        Some(out) => orders.after_those_of(&out).map(|orders| (Some(out), orders)),
        None => Ok((None, orders)),
    }
}

pub enum Start {
    Afresh,
    Resumed,
    /// The run has come to its end already.
    Done,
}

/// Puts every side of `case` in the state of the checkpoint of `wanted`, or else of the latest that all have.
/// It changes no file. With `keeps_xml`, the XML's times count from that checkpoint.
pub fn resume(case: &mut Case, out: &Folder, wanted: Option<u64>, keeps_xml: bool) -> Result<Start> {
    if !case.externals.is_empty() {
        return Err(Error::new(format!("`run` cannot restart {}", case.externals[0].name()))
            .help("restart it by its own means, and robin-fsi's side by `./run.sh --restart=WINDOW --keep-xml`"));
    } else if case.schedule.window.is_infinite() {
        return Err(Error::new("a steady solve has nothing to go on from").help("remove --restart"));
    }
    let shelves: Vec<Shelf> = case.sides.iter().map(|side| Shelf::new(out, side.setup.role)).collect();
    let mut windows = shelves[0].windows();
    shelves.iter().map(Shelf::windows).for_each(|own| windows.retain(|window| own.contains(window)));
    if let Some(wanted) = wanted.filter(|wanted| !windows.contains(wanted)) {
        let error = Error::in_file(&out.checkpoints(), format!("has no checkpoint of window {wanted}"));
        return Err(error.help(format!("it has those of {windows:?}")));
    }
    let (is_complete, mut fault) = (Summary::says_completed(out), None);
    for window in windows.into_iter().filter(|&window| wanted.is_none_or(|wanted| wanted == window)) {
        let archives: Vec<Archive> = match shelves.iter().map(|shelf| Archive::read(&shelf.path(window))).collect() {
            Ok(archives) => archives,
            Err(error) => {
                warn(&error);
                fault.get_or_insert(error);
                continue;
            }
        };
        let time = archives[0].number("time");
        let left = if keeps_xml { 1.0 } else { 1.0 - time / case.schedule.end };
        if left < -1e-12 {
            let error = Error::in_file(&shelves[0].path(window), format!("is of t = {time}, which is after the end"));
            return Err(error.help("give a later time.end"));
        } else if left > 1e-12 {
            return restore(case, &shelves, &archives, keeps_xml).map(|()| Start::Resumed);
        } else if is_complete {
            return Ok(Start::Done);
        }
    }
    match fault {
        Some(fault) => Err(fault.help("no checkpoint is usable; start again, with --overwrite or another --out")),
        None if is_complete || shelves.iter().any(|shelf| shelf.windows().len() > 1) => {
            Err(Error::in_file(out.path(), "holds results, but no checkpoint that all participants have")
                .help("start again, with --overwrite or another --out"))
        }
        None => Ok(Start::Afresh),
    }
}

fn restore(case: &mut Case, shelves: &[Shelf], archives: &[Archive], keeps_xml: bool) -> Result<()> {
    for ((side, shelf), archive) in case.sides.iter_mut().zip(shelves).zip(archives) {
        let (window, mesh) = (archive.number("window") as u64, side.document.resolve(&side.setup.settings.mesh.file));
        let other_mesh = || {
            Error::in_file(&shelf.path(window), format!("is of another mesh or interface than {}", mesh.display()))
                .help("restart with the mesh that the run had")
        };
        side.resumed = Some(snapshot::restore(&mut side.setup, archive).ok_or_else(other_mesh)?);
        (case.start.window, case.start.time) = (window, archive.number("time"));
    }
    if keeps_xml {
        case.schedule.end += case.start.time;
        if case.link.as_ref().is_some_and(|link| !link.config.initializes_exchanges()) {
            warn("an exchange without initialize=\"true\" starts from zeros again");
        }
    }
    Ok(())
}

/// Takes the results in `out` back to the checkpoint that `case` goes on from.
pub fn discard_later(case: &Case, out: &Folder) -> Result<()> {
    for side in &case.sides {
        let shelf = Shelf::new(out, side.setup.role);
        shelf.remove(shelf.windows().into_iter().filter(|&window| window > case.start.window))?;
    }
    rewind(out, case.start)
}

/// Writes an XML for the rest of a restarted run, since preCICE's clock always starts from zero.
pub fn write_config(case: &Case, out: &Folder) -> Result<Option<PathBuf>> {
    let Some(link) = case.link.as_ref().filter(|_| case.start.window > 0) else { return Ok(None) };
    let (mut config, path) = (link.config.clone(), out.checkpoints().join(crate::case::CONFIG_FILE));
    config.set_end(case.timeline().rest().end);
    config.initialize_exchanges();
    crate::output::write_whole(&path, config.to_xml().as_bytes())?;
    std::path::absolute(&path).map(Some).map_err(crate::output::unwritable(&path))
}
