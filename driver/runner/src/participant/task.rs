//! Takes one participant through the window loop.

use robin_fsi_adapters::{self as adapters, Coupler, InterfaceMesh, Scheme, Uncoupled};
use robin_fsi_case::OwnParticipant;
use robin_fsi_common::{Model, agree};
use robin_fsi_input::{Document, Error, Result};
use robin_fsi_results::{CheckpointStore, OutputFolder, Status};

use super::connection::Connection;
use super::observer::Observer;
use super::recorder::Recorder;
use crate::progress::SolveStatusWriter;
use crate::ranks::communicator;
use crate::restart::{CheckpointAgreement, RendezvousDir, RestoredState};
use crate::timeline::Timeline;
use crate::totals::Totals;

/// A participant, and all that its thread needs to run it.
pub struct ParticipantTask {
    pub participant: OwnParticipant,
    /// This is `None` unless the run is a restart.
    pub restored: Option<RestoredState>,
    pub connection: Connection,
    pub threads: usize,
    pub timeline: Timeline,
    pub rendezvous: RendezvousDir,
    /// Whether another robin-fsi passes signals on to this process.
    pub is_supervised: bool,
}

impl ParticipantTask {
    pub(super) fn run(self, out: &OutputFolder) -> Result<()> {
        let OwnParticipant { document, setup, exchange } = self.participant;
        let role = setup.role;
        let has_diagnostics = exchange.as_ref().is_some_and(|exchange| exchange.has_diagnostics);
        let (mut scheme, meshes, peers): (Box<dyn Scheme<dyn Model> + Send>, _, _) = match exchange {
            Some(exchange) => (exchange.scheme, exchange.meshes, exchange.config.peers),
            None => (Box::new(Uncoupled), Vec::new(), Vec::new()),
        };
        let earlier_totals = self.restored.as_ref().map_or_else(Totals::default, |restored| restored.totals);
        let restart_point = self.restored.map(|restored| restored.restart_point);

        let agreement = CheckpointAgreement::new(self.rendezvous, &setup.settings.output);
        let opened = Recorder::open(setup, out, self.timeline, has_diagnostics, earlier_totals);
        let (mut model, recorder) = agree(communicator(), opened)?;
        let _status_writer = communicator().is_primary().then(|| SolveStatusWriter::start(model.progress(), out, role));
        let mut observer = Observer {
            recorder,
            agreement,
            store: CheckpointStore::new(out, role),
            timeline: self.timeline,
            is_supervised: self.is_supervised,
            solves_once_after_stop: matches!(self.connection, Connection::Precice(_)),
            has_stopped: false,
            last_finished: None,
        };

        if let Err(error) = prepare_run(&mut *model, &mut observer.recorder, &document) {
            observer.recorder.write_summary(&*model, Status::Failed, &Err(error.clone()))?;
            return Err(error);
        }
        let outcome = connect(self.connection, &meshes, &mut *model).and_then(|mut coupler| {
            let outcome = adapters::run_from(
                restart_point.as_ref(),
                &mut *model,
                &mut *scheme,
                &mut *coupler,
                |model, scheme, window| Ok(observer.after_window(model, scheme, window)?),
            );
            if outcome.is_err() && communicator().size() > 1 {
                // Finalizing preCICE waits for all ranks, and the others may not know of the error yet.
                std::mem::forget(coupler);
            }
            outcome
        });
        observer.finish(&mut *model, &document, &peers, outcome)
    }
}

fn prepare_run(model: &mut dyn Model, recorder: &mut Recorder, document: &Document) -> Result<()> {
    match model.prepare_run().map_err(|error| Error::in_file(document.path(), error))? {
        Some(unloading) => recorder.record_unloading(&unloading),
        None => Ok(()),
    }
}

/// Opens the `connection`. While that waits for the peers, another thread prepares the model's first step.
fn connect(
    connection: Connection,
    meshes: &[InterfaceMesh],
    model: &mut dyn Model,
) -> Result<Box<dyn Coupler>, adapters::Error> {
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| model.look_ahead());
        connection.open(meshes)
    })
}
