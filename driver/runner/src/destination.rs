//! Decides whether a run starts in a new output folder or goes on in an old one, and opens that folder.

use std::path::{Path, PathBuf};

use robin_fsi_case::{
    Case, Overrides, describe_integrators, describe_participants, describe_schedule, files_of_copy, warnings,
};
use robin_fsi_input::{Error, Result};
use robin_fsi_results::{OutputFolder, write_whole};

use crate::console::{say, warn};
use crate::options::{RestartFrom, RunOptions};
use crate::restart::{RestartPlan, RunStart, discard_later_results, plan_restart, store_overrides};
use crate::timeline::{Timeline, WindowEnd};

/// Where a run's results will go, and where it starts. No file changes before [`Destination::open`].
pub struct Destination {
    folder: FolderChoice,
    pub start: RunStart,
}

enum FolderChoice {
    /// Without a `path`, the folder gets the first free name.
    New {
        path: Option<PathBuf>,
        overwrite: bool,
    },
    Resumed(OutputFolder),
}

impl Destination {
    /// With `--restart`, this gives `case` the state of the `earlier_run`. Returns `None` if that run is complete.
    pub fn find(
        case: &mut Case,
        earlier_run: Option<OutputFolder>,
        options: &RunOptions,
        keeps_xml: bool,
    ) -> Result<Option<Self>> {
        let Some(wanted) = options.restart else {
            return Ok(Some(Self::from_beginning(options.out.clone(), options.overwrite)));
        };
        let destination = match earlier_run {
            Some(out) => match plan_restart(case, &out, wanted, keeps_xml)? {
                RestartPlan::Resume(start) => return Ok(Some(Self { folder: FolderChoice::Resumed(out), start })),
                RestartPlan::StartAgain => Self::from_beginning(Some(out.path().to_owned()), true),
                RestartPlan::AlreadyComplete => {
                    let path = out.path().display();
                    say(format!("the run in {path} has come to its end; a later time.end takes it on"));
                    return Ok(None);
                }
            },
            // This lets a job script use `--restart` for its first run too.
            None if wanted == RestartFrom::Latest && !keeps_xml => Self::from_beginning(options.out.clone(), false),
            None => return Err(Error::new("there are no results to restart from").help("name their folder with --out")),
        };
        say("there is no checkpoint yet, so the run starts from the beginning");
        Ok(Some(destination))
    }

    fn from_beginning(path: Option<PathBuf>, overwrite: bool) -> Self {
        Self { folder: FolderChoice::New { path, overwrite }, start: RunStart::default() }
    }

    /// Opens the output folder, stores the case and its `overrides` there, and tells the user what will run.
    /// A folder without a given name is made in `parent`.
    pub fn open(&self, case: &Case, parent: &Path, overrides: &Overrides) -> Result<OutputFolder> {
        let out = match &self.folder {
            FolderChoice::New { path, overwrite } => {
                OutputFolder::claim(path.as_deref(), parent, *overwrite, &case.input_files())?
            }
            FolderChoice::Resumed(out) => {
                discard_later_results(out, &case.roles(), self.start.after)?;
                out.clone()
            }
        };
        for (path, text) in files_of_copy(case)? {
            write_whole(&out.case_folder().join(path), text.as_bytes())?;
        }
        store_overrides(overrides, &out)?;
        if let FolderChoice::Resumed(_) = self.folder {
            say(format!("restarting the run in {}", out.path().display()));
        }
        introduce_run(case, self.start.timeline(case));
        Ok(out)
    }
}

/// Prints the participants, the windows and the warnings of a case that starts from the beginning.
pub fn introduce_case(case: &Case) {
    introduce_run(case, Timeline { schedule: case.schedule, start: WindowEnd::default() });
}

fn introduce_run(case: &Case, timeline: Timeline) {
    describe_participants(case).into_iter().for_each(say);
    say(describe_schedule(case.schedule, timeline.remaining().windows()));
    describe_integrators(case).into_iter().for_each(say);
    if timeline.is_restart() {
        say(format!("going on from window {} (t = {})", timeline.start.window, timeline.start.time as f32));
    }
    warnings(case).into_iter().for_each(warn);
}
