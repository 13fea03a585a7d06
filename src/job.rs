//! Runs participants on threads of this process, and records them.

use std::path::PathBuf;
use std::thread::JoinHandle;
use std::time::Duration;

use precice_config::ParticipantConfig;
use robin_fsi_adapters::{self as adapters, Alone, Coupler, InterfaceMesh, WaitMonitor};
use robin_fsi_common::agree;
use robin_fsi_input::{Error, Result};

use crate::case::{Part, Side};
use crate::observer::Observer;
use crate::output::{Folder, Recorder};
use crate::progress::SolveReporter;
use crate::ranks;
use crate::restart::Shelf;
use crate::restart::agreement::{Agreement, Venue};
use crate::timeline::Timeline;

/// Makes the coupler for a side's meshes, on the thread that uses it: preCICE's cannot move between threads.
pub type Connect = Box<dyn FnOnce(&[&InterfaceMesh]) -> std::result::Result<Box<dyn Coupler>, adapters::Error> + Send>;

const NO_PRECICE: &str = "this needs preCICE, and this robin-fsi was built without it\n\
    help: install preCICE 3.4 (https://precice.org/installation-overview.html) and build with `--features precice`. \
    Without it, `robin-fsi run CASE` couples robin-fsi's own participants, and `--alone` runs one";

/// How long preCICE may go on waiting for a peer that has closed its sockets. By then it never returns.
const AFTER_HANG_UP: Duration = Duration::from_secs(1);

pub fn require_precice() -> Result<()> {
    if cfg!(feature = "precice") { Ok(()) } else { Err(Error::new(NO_PRECICE)) }
}

#[cfg(feature = "precice")]
pub fn through_precice(
    config: PathBuf,
    member: ParticipantConfig,
    side: &Side,
    patience: &Patience,
    meshes_match: bool,
) -> Connect {
    let (step, monitor) =
        (side.setup.settings.time.step.map_or(f64::INFINITY, |step| step.0), patience.monitor.clone());
    Box::new(move |meshes| {
        let coupler = adapters::Precice::on_ranks(&config, &member, meshes, Box::new(ranks::communicator()))?;
        Ok(Box::new(coupler.with_longest_step(step).with_vigil(monitor).with_matching_meshes(meshes_match)))
    })
}

#[cfg(not(feature = "precice"))]
pub fn through_precice(_: PathBuf, _: ParticipantConfig, _: &Side, _: &Patience, _: bool) -> Connect {
    Box::new(|_| Err(adapters::Error::Coupler(NO_PRECICE.to_owned())))
}

pub struct Job {
    pub side: Side,
    pub connect: Connect,
    pub threads: usize,
    pub timeline: Timeline,
    pub venue: Venue,
}

impl Job {
    fn run(self, out: &Folder, is_through_precice: bool) -> Result<()> {
        let Self { side: Side { document, setup, part, resumed }, connect, timeline, venue, .. } = self;
        let has_signal = part.as_ref().is_some_and(|part| part.has_signal);
        let (mut scheme, meshes, peers) = match part {
            Some(Part { scheme, meshes, member, .. }) => (scheme, meshes, member.peers),
            None => (Box::new(Alone) as Box<_>, Vec::new(), Vec::new()),
        };
        let (totals, from) = resumed.map(|resumed| (resumed.totals, resumed.from)).unzip();
        let (agreement, outlets) = (Agreement::new(venue, &setup.settings.output), setup.outlets.clone());
        let shelf = Shelf::new(out, setup.role);
        let (mut model, recorder) =
            agree(ranks::communicator(), Recorder::new(setup, out, timeline, has_signal, totals.unwrap_or_default()))?;
        let _reporter =
            ranks::communicator().is_primary().then(|| SolveReporter::start(model.progress(), out, recorder.role));
        let lingers = is_through_precice;
        let mut observer =
            Observer { recorder, agreement, shelf, timeline, outlets, lingers, has_stopped: false, last_good: None };
        let coupler = rayon::in_place_scope(|scope| {
            scope.spawn(|_| model.look_ahead());
            connect(&meshes.iter().collect::<Vec<_>>())
        });
        let outcome = coupler.and_then(|mut coupler| {
            let outcome =
                adapters::run_from(from.as_ref(), &mut *model, &mut *scheme, &mut *coupler, |model, scheme, window| {
                    Ok(observer.observe(model, scheme, window)?)
                });
            if outcome.is_err() && ranks::communicator().size() > 1 {
                // preCICE's end waits for all ranks, and the others may not know of the fault yet.
                std::mem::forget(coupler);
            }
            outcome
        });
        observer.finish(&mut *model, &document, &peers, outcome)
    }
}

/// The error for a side whose peer has failed.
pub fn peer_stopped(peers: &[String]) -> Error {
    Error::new(format!("the other participant, {}, has stopped", peers.join(" or ")))
        .help("its output or log gives the reason")
}

/// How long a side lets preCICE wait for its peers.
pub struct Patience {
    monitor: WaitMonitor,
    peers: Vec<String>,
    to_connect: Option<Duration>,
    to_answer: Option<Duration>,
    /// How long the wait had lasted when a peer was first seen to have gone.
    hung_up: Option<Duration>,
}

impl Patience {
    pub fn new(member: &ParticipantConfig, to_connect: Option<Duration>, to_answer: Option<Duration>) -> Self {
        Self { monitor: WaitMonitor::default(), peers: member.peers.clone(), to_connect, to_answer, hung_up: None }
    }

    fn is_spent(&mut self) -> Option<Error> {
        let (waited, peers) = (self.monitor.waited(), self.peers.join(" or "));
        self.hung_up =
            waited.filter(|_| self.monitor.peer_has_gone()).map(|now| self.hung_up.map_or(now, |first| first.min(now)));
        let (waited, is_connected) = (waited?, self.monitor.is_connected());
        if self.hung_up.is_some_and(|first| waited > first + AFTER_HANG_UP) {
            return Some(peer_stopped(&self.peers));
        }
        let limit =
            if is_connected { self.to_answer } else { self.to_connect }.filter(|&limit| waited > limit)?.as_secs();
        Some(if is_connected {
            Error::new(format!("{peers} has not answered for {limit} s"))
                .help("see its output or log, or allow more with --wait")
        } else {
            Error::new(format!("{peers} has not connected within {limit} s")).help(
                "see its output or log, and check that it uses the same XML and exchange directory; --wait allows more",
            )
        })
    }
}

/// Running jobs. Nothing can interrupt one that preCICE holds up, so it is left behind for the process's exit.
pub struct Crew {
    threads: Vec<JoinHandle<Result<()>>>,
    patience: Option<Patience>,
    given_up: Option<Error>,
}

impl Crew {
    pub fn start(jobs: impl IntoIterator<Item = Job>, out: &Folder, patience: Option<Patience>) -> Self {
        let start = |job: Job| {
            let (out, is_through_precice) = (out.clone(), patience.is_some());
            std::thread::spawn(move || crate::threads::run_in_pool(job.threads, || job.run(&out, is_through_precice)))
        };
        Self { threads: jobs.into_iter().map(start).collect(), patience, given_up: None }
    }

    pub fn is_done(&mut self) -> bool {
        self.given_up = self.given_up.take().or_else(|| self.patience.as_mut()?.is_spent());
        self.given_up.is_some() || self.threads.iter().all(JoinHandle::is_finished)
    }

    pub fn outcome(mut self) -> Result<()> {
        while !self.is_done() {
            std::thread::sleep(crate::progress::POLL);
        }
        self.given_up.map_or(Ok(()), Err)?;
        let crashed = |_| Err(Error::new("a participant crashed").help("this is a bug in robin-fsi: please report it"));
        self.threads.into_iter().try_for_each(|thread| thread.join().unwrap_or_else(crashed))
    }
}
