//! Chooses the folders in which the processes of a run work.

use std::fs::{File, TryLockError};
use std::path::PathBuf;

use robin_fsi_case::Case;
use robin_fsi_input::{Error, Result};

use super::addresses::clear_addresses;

pub enum Workplace {
    /// The processes work in the output folder's copy of the case, as they must if the XML is changed.
    CopyOfCase,
    /// The processes work in the case itself, where another solver expects to be. The XML at the absolute path
    /// `config` is locked against a second run.
    Case { config: PathBuf, _lock: File },
}

impl Workplace {
    /// Chooses the workplace, and adapts the XML of `case` to it. Runs that go side by side `must_copy`.
    pub fn prepare(case: &mut Case, must_copy: bool, has_ranks: bool) -> Result<Self> {
        let Some(config) = &mut case.config else { return Ok(Self::CopyOfCase) };
        if must_copy || case.externals.is_empty() || config.is_changed {
            // In the copy, the participants' folders stand side by side.
            config.xml.set_exchange_directory("..");
            // With access to the peer's mesh, our own participants know whether their meshes match.
            if config.robin.is_some() && case.externals.is_empty() && !has_ranks {
                config.xml.grant_mesh_access();
            }
            return Ok(Self::CopyOfCase);
        }
        let read_error = |cause| Error::in_file(&config.path, cause);
        let lock = File::open(&config.path).map_err(read_error)?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            let error = Error::in_file(&config.path, "is in use by another run");
            return Err(error.help("wait for it, or run a copy of the case"));
        }
        for participant in &case.participants {
            let Some(exchange) = &participant.exchange else { continue };
            for directory in &exchange.config.exchange_directories {
                clear_addresses(&participant.document.resolve(directory.as_ref()))?;
            }
        }
        // preCICE's tutorials meet in the case's folder, which is all that can be known of other solvers.
        if case.participants.is_empty() {
            clear_addresses(&config.path.with_file_name("."))?;
        }
        Ok(Self::Case { config: std::path::absolute(&config.path).map_err(read_error)?, _lock: lock })
    }
}
