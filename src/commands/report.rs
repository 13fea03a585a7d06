//! `robin-fsi report`: writes `report.html` for results that exist already.

use std::path::PathBuf;

use clap::Args;
use robin_fsi_input::Result;
use robin_fsi_report::write_report;
use robin_fsi_results::OutputFolder;
use robin_fsi_runner::console::say;

#[derive(Args)]
pub struct Arguments {
    /// The output folder of the run or the study
    dir: PathBuf,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let path = write_report(&OutputFolder::shared(&arguments.dir))?;
    say(format!("wrote {}", path.display()));
    Ok(())
}
