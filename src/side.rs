//! Runs one participant to its end, and records it.

use std::path::PathBuf;

use precice_config::{RobinCoupling, Role, Schedule};
use robin_fsi_adapters::{self as adapters, Alone, Coupler, InterfaceMesh, Robin, Scheme};
use robin_fsi_common::Model;
use robin_fsi_input::{Error, Result};

use crate::case::Side;
use crate::output::{Folder, Recorder};

/// Makes the coupler, on the thread that uses it: preCICE's cannot move between threads.
pub type Connect = Box<dyn FnOnce(&InterfaceMesh) -> std::result::Result<Box<dyn Coupler>, adapters::Error> + Send>;

const NO_PRECICE: &str = "this robin-fsi was built without preCICE\n\
    help: install preCICE 3.4 (https://precice.org/installation-overview.html) and build with `--features precice`; \
    or use `robin-fsi run CASE`, which needs no library, or `--alone`";

pub fn require_precice() -> Result<()> {
    if cfg!(feature = "precice") { Ok(()) } else { Err(Error::new(NO_PRECICE)) }
}

#[cfg(feature = "precice")]
pub fn through_precice(config: PathBuf, coupling: RobinCoupling, role: Role) -> Connect {
    Box::new(move |interface| Ok(Box::new(adapters::Precice::new(&config, &coupling, role, interface)?)))
}

#[cfg(not(feature = "precice"))]
pub fn through_precice(_: PathBuf, _: RobinCoupling, _: Role) -> Connect {
    Box::new(|_| Err(adapters::Error::Coupler(NO_PRECICE.to_owned())))
}

pub struct Job {
    pub side: Side,
    pub connect: Connect,
    pub threads: usize,
    pub schedule: Schedule,
    pub coupled: bool,
}

impl Job {
    pub fn run(self, out: &Folder) -> Result<()> {
        crate::threads::run_in_pool(self.threads, || self.run_here(out))
    }

    fn run_here(self, out: &Folder) -> Result<()> {
        let Self { side: Side { document, setup }, connect, schedule, coupled, .. } = self;
        let robin = setup.settings.coupling.as_ref().and_then(|coupling| coupling.robin);
        let mut scheme: Box<dyn Scheme<dyn Model>> = match robin {
            _ if !coupled => Box::new(Alone),
            Some(robin) => Box::new(Robin::fluid(setup.model.interface(), robin.0)),
            None => Box::new(Robin::solid(setup.model.interface())),
        };
        let (mut model, mut recorder) = Recorder::new(setup, out, schedule)?;
        let outcome = connect(model.interface()).and_then(|mut coupler| {
            adapters::run(&mut *model, &mut *scheme, &mut *coupler, |model, window| Ok(recorder.record(model, window)?))
        });
        recorder.finish(&*model, &document, outcome)
    }
}
