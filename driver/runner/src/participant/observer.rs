//! What a participant does after each window: it records, writes checkpoints, and stops when it is asked to.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use robin_fsi_adapters::{self as adapters, Scheme, SchemeState, Window};
use robin_fsi_case::explain_gap;
use robin_fsi_common::{Model, agree};
use robin_fsi_input::{Document, Error, Result};
use robin_fsi_results::{CheckpointStore, Status};

use super::recorder::Recorder;
use super::timeouts::peer_stopped;
use crate::ranks::{communicator, run_on_primary, share_first_error};
use crate::restart::{CheckpointAgreement, CheckpointRequest, FinishedWindow};
use crate::signals;
use crate::timeline::{Timeline, WindowEnd};

pub struct Observer {
    pub recorder: Recorder,
    pub agreement: CheckpointAgreement,
    pub store: CheckpointStore,
    pub timeline: Timeline,
    pub is_supervised: bool,
    /// Whether a stopped participant solves one more window, which it does not record. preCICE may hold the peer in
    /// the last recorded window until this participant has gone on.
    pub solves_once_after_stop: bool,
    pub has_stopped: bool,
    /// A copy of the last finished window, since the model may be in the next one when the peer fails. This is `None`
    /// before the end of the first window, and if the scheme cannot restart.
    pub last_finished: Option<FinishedWindow>,
}

impl Observer {
    /// The window loop calls this for the state at the start, and after each window.
    pub fn after_window(
        &mut self,
        model: &mut (dyn Model + 'static),
        scheme: &dyn Scheme<dyn Model>,
        window: Window,
    ) -> Result<ControlFlow<()>> {
        if self.has_stopped {
            return Ok(ControlFlow::Break(()));
        }
        let is_periodic = self.recorder.record(model, window)?;
        // Until the participants have connected, a signal ends the process at once.
        signals::install_handlers(self.is_supervised);

        let is_solved = window.index > self.timeline.start.window;
        let request = if is_solved && self.timeline.ends_at(window.time) {
            Some(CheckpointRequest::Write)
        } else {
            let ended = WindowEnd { window: window.index, time: window.time };
            self.agreement.after_window(ended, self.timeline.schedule.window, is_periodic)?
        };
        if is_solved && let Some(scheme_state) = scheme.memory() {
            self.keep_copy(model, scheme_state, window);
        }
        if request.is_some() {
            self.recorder.finish_frames()?;
            self.write_checkpoint(model)?;
        }
        let (status, error_norms) = match request {
            None | Some(CheckpointRequest::Write) => return Ok(ControlFlow::Continue(())),
            Some(CheckpointRequest::WriteAndStop) => (Status::Interrupted, BTreeMap::new()),
            Some(CheckpointRequest::WriteAndFinish) => {
                self.recorder.write_frame(model)?;
                self.recorder.finish_frames()?;
                (Status::Completed, model.errors(window.time)?)
            }
        };
        agree(communicator(), self.recorder.write_summary(model, status, &Ok(error_norms)))?;
        self.has_stopped = true;
        Ok(if self.solves_once_after_stop { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    }

    fn keep_copy(&mut self, model: &dyn Model, scheme_state: SchemeState, window: Window) {
        // The memory of the previous copy is used again.
        let mut state = match self.last_finished.take() {
            Some(previous) => previous.state,
            None => model.state().clone(),
        };
        state.keep_for_checkpoint(model.state());
        self.last_finished = Some(FinishedWindow { window, state, scheme_state, totals: self.recorder.totals(model) });
    }

    fn write_checkpoint(&self, model: &mut dyn Model) -> Result<()> {
        let Some(finished) = &self.last_finished else { return Ok(()) };
        let checkpoint = finished.to_checkpoint(model, &self.recorder.grid, &self.recorder.outlets);
        run_on_primary(|| {
            self.recorder.sync()?;
            self.store.add(finished.window.index, &checkpoint)
        })
    }

    /// Writes the participant's summary after the window loop has ended with `outcome`, and returns the error to show.
    pub fn finish(
        mut self,
        model: &mut dyn Model,
        document: &Document,
        peers: &[String],
        outcome: Result<(), adapters::Error>,
    ) -> Result<()> {
        if self.has_stopped {
            return Ok(());
        }
        let has_peer_failed = matches!(outcome, Err(adapters::Error::PeerStopped));
        let error_norms = match outcome {
            Ok(()) => self.recorder.finish_frames().and_then(|()| model.errors(self.recorder.last_window.time)),
            Err(error) => {
                self.save_last_finished(model, &error);
                Err(self.explain(error, document, peers))
            }
        };
        let error_norms = share_first_error(error_norms);
        let status = match error_norms {
            Ok(_) => Status::Completed,
            Err(_) if has_peer_failed => Status::StoppedByPeer,
            Err(_) => Status::Failed,
        };
        let written = self.recorder.write_summary(model, status, &error_norms);
        error_norms.and(written)
    }

    /// Writes a checkpoint to go on from, and after a failed solve a frame that shows what led to it. If they cannot be
    /// written, the first `error` is still the one to report.
    fn save_last_finished(&mut self, model: &mut dyn Model, error: &adapters::Error) {
        // Writing takes all ranks, and only these two errors reach all of them together.
        let is_on_all_ranks = matches!(error, adapters::Error::Solver { .. } | adapters::Error::PeerStopped);
        if is_on_all_ranks || communicator().size() == 1 {
            drop(self.write_checkpoint(model));
        }
        if let adapters::Error::Solver { .. } = error {
            if let Some(finished) = &self.last_finished {
                model.resume(&finished.state);
            }
            drop(self.recorder.write_frame(model));
        }
        drop(self.recorder.finish_frames());
    }

    fn explain(&self, error: adapters::Error, document: &Document, peers: &[String]) -> Error {
        let name = self.recorder.role.name();
        match error {
            adapters::Error::Solver { window, time, source } => {
                Error::new(format!("the {name} failed in window {window} (t = {}): {source}", time as f32))
            }
            adapters::Error::Gap(gap) => explain_gap(document, &gap),
            adapters::Error::PeerStopped => peer_stopped(peers),
            adapters::Error::NoDashpots => {
                let message = format!("in window {}, {error}", self.recorder.last_window.index + 1);
                let help = "include dashpots.inp in the solid's input file. If it is there, and the solid has loads or \
                    motion of its own, set `coupling.dashpots.check = false`";
                document.root().at("coupling").at("dashpots").error(message).help(help)
            }
            _ => Error::new(format!("the {name} cannot go on: {error}")),
        }
    }
}
