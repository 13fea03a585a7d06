//! The exchange of loads and motion.

use precice_config::DirichletNeumannCoupling;

use super::SchemeState;
use super::loads_and_motion::{Answer, LoadsAndMotion};
use crate::{
    Condition, Coupler, CouplingDiagnostics, Error, InterfaceMesh, Participant, Patch, Scheme, SolverError, Step,
};

/// A trial that cannot be solved is shortened to these fractions of its distance from the last one that could.
const FRACTIONS: [f64; 4] = [0.25, 0.0625, 0.0156, 0.0039];

/// One side of a Dirichlet-Neumann coupling, as preCICE's other adapters have it.
///
/// The first trials of an implicit scheme can be so far off that they have no solution, such as a load that inverts the
/// solid. This side then solves for a fraction of the trial, and extrapolates its answer linearly. That is the answer from
/// which an acceleration learns most. No window may end with it.
#[derive(Debug, Clone)]
pub struct DirichletNeumann {
    data: LoadsAndMotion,
    answer: Answer,
    /// The last inputs that could be solved, in the order of [`LoadsAndMotion::inputs`].
    solved_inputs: [Vec<f64>; 4],
    /// If the answer is extrapolated, the solver's message on the whole trial.
    failure: Option<String>,
}

impl DirichletNeumann {
    /// `patches` are the participant's meshes, in the configuration's order. A 2D solver's forces are per depth, and
    /// the exchanged ones are those on `thickness`; in 3D give 1.
    pub fn new(
        coupling: DirichletNeumannCoupling,
        interface: &InterfaceMesh,
        patches: &[Patch],
        thickness: f64,
    ) -> Self {
        let length = interface.coordinates().len();
        Self {
            data: LoadsAndMotion::new(coupling, interface, patches, thickness),
            answer: Answer::zero(length),
            solved_inputs: [(); 4].map(|()| vec![0.0; length]),
            failure: None,
        }
    }

    fn take_answer<P: Participant + ?Sized>(&mut self, participant: &P) {
        self.answer.take_motion(participant);
        participant.force().into_iter().for_each(|force| self.answer.force.copy_from_slice(force));
    }

    /// Answers the trial that was last read by extrapolation. Returns whether that was possible.
    fn extrapolate<P: Participant + ?Sized>(&mut self, participant: &mut P, step: Step) -> bool {
        let start = participant.state().clone();
        let trial = self.data.inputs().map(|input| input.clone());
        let mut answer_at = |fraction: f64| {
            for ((input, solved), trial) in self.data.inputs().into_iter().zip(&self.solved_inputs).zip(&trial) {
                (0..input.len()).for_each(|i| input[i] = solved[i] + fraction * (trial[i] - solved[i]));
            }
            participant.restore(&start);
            participant.step(step, self.data.condition()).ok()?;
            self.take_answer(participant);
            Some(self.answer.clone())
        };
        let Some(mut base) = answer_at(0.0) else { return false };
        let Some(fraction) = FRACTIONS.into_iter().find(|&fraction| answer_at(fraction).is_some()) else {
            return false;
        };
        for (field, base) in self.answer.fields().into_iter().zip(base.fields()) {
            (0..field.len()).for_each(|i| field[i] = base[i] + (field[i] - base[i]) / fraction);
        }
        true
    }
}

impl<P: Participant + ?Sized> Scheme<P> for DirichletNeumann {
    fn resume(&mut self, participant: &P, coupler: &mut dyn Coupler, memory: &SchemeState) -> Result<(), Error> {
        self.answer.take_motion(participant);
        self.answer.set_traction(participant, &participant.initial_traction());
        memory.field("force", self.answer.force.len()).inspect(|force| self.answer.force.copy_from_slice(force));
        participant.displacement(&mut self.data.start);
        let [_, _, displacement, _] = &mut self.solved_inputs;
        participant.displacement(displacement);
        self.data.send(participant, &self.answer, coupler)?;
        coupler.initialize()
    }

    fn memory(&self) -> Option<SchemeState> {
        Some(SchemeState { fields: [("force".to_owned(), self.answer.force.clone())].into(), ..SchemeState::default() })
    }

    fn start(&mut self, participant: &mut P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        self.resume(participant, coupler, &SchemeState::default())?;
        self.data.start_displaced(participant, coupler)
    }

    fn read(&mut self, coupler: &mut dyn Coupler) -> Result<Condition<'_>, Error> {
        self.data.receive(coupler, false)?;
        Ok(self.data.condition())
    }

    fn solve(
        &mut self,
        participant: &mut P,
        coupler: &mut dyn Coupler,
        step: Step,
    ) -> Result<Result<(), SolverError>, Error> {
        self.data.receive(coupler, false)?;
        coupler.section("solve")?;
        self.failure = None;
        let Err(error) = participant.step(step, self.data.condition()) else {
            self.solved_inputs.iter_mut().zip(self.data.inputs()).for_each(|(solved, input)| solved.clone_from(input));
            return Ok(Ok(()));
        };
        // A later step of the same window could not go on from an extrapolated answer.
        let is_trial = coupler.repeats_windows() && coupler.progress() == 1.0;
        if is_trial && participant.may_retry() && self.extrapolate(participant, step) {
            self.failure = Some(error.to_string());
            return Ok(Ok(()));
        }
        Ok(Err(error))
    }

    fn write(&mut self, participant: &P, coupler: &mut dyn Coupler) -> Result<(), Error> {
        let load = self.data.coupling.writes.iter().find(|channel| channel.quantity.is_load());
        if let (Some(load), None) = (load, participant.force()) {
            return Err(Error::Coupler(format!("this solver has no forces to write as {}", load.data)));
        }
        if self.failure.is_none() {
            self.take_answer(participant);
        }
        self.data.send(participant, &self.answer, coupler)
    }

    fn complete(
        &mut self,
        participant: &P,
        _: &mut dyn Coupler,
        step: Step,
    ) -> Result<Option<CouplingDiagnostics>, Error> {
        if let Some(failure) = &self.failure {
            let message =
                format!("the window to t = {} has ended on data without a solution: {failure}", step.end as f32);
            return Err(Error::Coupler(message));
        }
        participant.displacement(&mut self.data.start);
        Ok(None)
    }
}
