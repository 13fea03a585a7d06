//! What a participant does after each window: it records, writes checkpoints, and stops when asked to.

use std::ops::ControlFlow;

use robin_fsi_adapters::{self as adapters, Memory, Scheme, Window};
use robin_fsi_common::{Model, State, agree};
use robin_fsi_input::{Document, Error, Result};

use crate::case::explain_gap;
use crate::job::peer_stopped;
use crate::output::{Recorder, Status, Totals};
use crate::ranks::{self, communicator};
use crate::restart::agreement::{Agreement, Call};
use crate::restart::{Shelf, snapshot};
use crate::timeline::Timeline;

pub struct Observer {
    pub recorder: Recorder,
    pub agreement: Agreement,
    pub shelf: Shelf,
    pub timeline: Timeline,
    pub outlets: Vec<String>,
    /// Whether to solve one window more after the last that counts. preCICE may hold the peer in that last one until
    /// this side has gone on.
    pub lingers: bool,
    pub has_stopped: bool,
    /// `None` before the first window's end, and if the scheme cannot restart.
    pub last_good: Option<LastGood>,
}

/// What a checkpoint of the last window holds. When the peer fails, this side may have solved the next one already.
pub struct LastGood {
    state: State,
    memory: Memory,
    window: Window,
    totals: Totals,
}

impl Observer {
    pub fn observe(
        &mut self,
        model: &mut (dyn Model + 'static),
        scheme: &dyn Scheme<dyn Model>,
        window: Window,
    ) -> Result<ControlFlow<()>> {
        if self.has_stopped {
            return Ok(ControlFlow::Break(()));
        }
        self.recorder.record(model, window)?;
        let is_last = window.index > self.timeline.start.window && self.timeline.ends_at(window.time);
        let next = [window.time, window.time + self.timeline.schedule.window];
        let call = if is_last { Some(Call::Write) } else { self.agreement.after(window.index, next)? };
        if let Some(memory) = scheme.memory().filter(|_| window.index > self.timeline.start.window) {
            let mut state = self.last_good.take().map_or_else(|| model.state().clone(), |last| last.state);
            state.keep_for_checkpoint(model.state());
            self.last_good = Some(LastGood { state, memory, window, totals: self.recorder.totals(model) });
        }
        if call.is_some() {
            self.write_checkpoint(model)?;
        }
        if call == Some(Call::WriteAndStop) {
            agree(communicator(), self.recorder.write_summary(model, Status::Interrupted, &Ok(Default::default())))?;
            self.has_stopped = true;
        }
        Ok(if self.has_stopped && !self.lingers { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn write_checkpoint(&self, model: &dyn Model) -> Result<()> {
        let Some(LastGood { state, memory, window, totals }) = &self.last_good else { return Ok(()) };
        let archive = snapshot::take(model, state, &self.recorder.grid, &self.outlets, memory, *window, *totals);
        let write = || self.recorder.sync().and_then(|()| self.shelf.add(window.index, &archive));
        agree(communicator(), if communicator().is_primary() { write() } else { Ok(()) })
    }

    /// Writes the participant's summary, and returns how its run ended.
    pub fn finish(
        mut self,
        model: &mut dyn Model,
        document: &Document,
        peers: &[String],
        outcome: std::result::Result<(), adapters::Error>,
    ) -> Result<()> {
        if self.has_stopped {
            return Ok(());
        }
        let (name, last) = (self.recorder.role.name(), self.recorder.last);
        let failure =
            if let Err(adapters::Error::PeerStopped) = outcome { Status::StoppedByPeer } else { Status::Failed };
        // All ranks meet these two failures together. If the checkpoint cannot be written, the first error still stands.
        let is_shared = matches!(outcome, Err(adapters::Error::Solver { .. } | adapters::Error::PeerStopped));
        if is_shared || outcome.is_err() && communicator().size() == 1 {
            drop(self.write_checkpoint(model));
        }
        let ending = match outcome {
            Ok(()) => model.errors(last.time),
            Err(adapters::Error::Solver { window, time, source }) => {
                // The last good state shows what went wrong. If it cannot be written, the first error still stands.
                self.last_good.iter().for_each(|last| model.resume(&last.state));
                drop(self.recorder.write_frame(model));
                Err(Error::new(format!("the {name} failed in window {window} (t = {}): {source}", time as f32)))
            }
            Err(adapters::Error::Gap(gap)) => Err(explain_gap(document, &gap)),
            Err(adapters::Error::PeerStopped) => Err(peer_stopped(peers)),
            Err(error @ adapters::Error::NoDashpots) => {
                let place = document.root().at("coupling").at("dashpots");
                let help = "include dashpots.inp in the solid's input file. If it is there, and the solid has loads or \
                    motion of its own, set `coupling.dashpots.check = false`";
                Err(place.error(format!("in window {}, {error}", last.index + 1)).help(help))
            }
            Err(error) => Err(Error::new(format!("the {name} cannot go on: {error}"))),
        };
        // It may be only this rank that has failed.
        let ending = ranks::conclude(ending);
        let written =
            self.recorder.write_summary(model, if ending.is_ok() { Status::Completed } else { failure }, &ending);
        ending.and(written)
    }
}
