//! The loop over the windows: read, solve, write, advance. Every participant runs through it.

use std::ops::ControlFlow;

use crate::{Coupler, CouplingDiagnostics, Error, Outcome, Participant, Scheme, SchemeState, SolverError, Step};

/// A completed window.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// The number of the window, counted from one. Zero stands for the initial state.
    pub index: u64,
    /// The time at the end of the window.
    pub time: f64,
    /// How many steps were solved in it, repeats included.
    pub solves: u32,
    /// The Robin parameter, if the scheme has one.
    pub robin: Option<f64>,
    /// The splitting error, on the fluid's side of a Robin exchange.
    pub signal: Option<CouplingDiagnostics>,
}

/// Where a run goes on from a checkpoint. The coupler's own clock starts from zero there.
#[derive(Debug, Clone, PartialEq)]
pub struct RestartPoint {
    /// The number of the checkpoint's window.
    pub window: u64,
    /// The end of that window.
    pub time: f64,
    /// The scheme's state at that time.
    pub memory: SchemeState,
}

impl RestartPoint {
    /// A step of the coupler's in the run's time. A multiple of the step comes out as in an unbroken run.
    fn shift(&self, step: Step) -> Step {
        let end = self.time + step.end;
        let multiple = (end / step.size).round() * step.size;
        Step { end: if (multiple - end).abs() < 1e-12 * end { multiple } else { end }, ..step }
    }
}

/// The state at the start of the current window, once it has been saved. Its memory serves all windows.
struct WindowStart<S> {
    state: Option<S>,
    is_saved: bool,
}

impl<S: Clone> WindowStart<S> {
    /// Only the first call in a window copies the `state`.
    fn save(&mut self, state: &S) {
        if !std::mem::replace(&mut self.is_saved, true) {
            self.state.get_or_insert_with(|| state.clone()).clone_from(state);
        }
    }

    fn saved(&self) -> Option<&S> {
        self.state.as_ref().filter(|_| self.is_saved)
    }
}

/// Takes `participant` through all windows. `observe` sees the initial state, and the state after each window.
///
/// If this side fails, the other one is told, and ends with [`Error::PeerStopped`].
pub fn run<P: Participant + ?Sized>(
    participant: &mut P,
    scheme: &mut dyn Scheme<P>,
    coupler: &mut dyn Coupler,
    mut observe: impl FnMut(&mut P, Window) -> Result<(), SolverError>,
) -> Result<(), Error> {
    run_from(None, participant, scheme, coupler, |participant, _, window| {
        observe(participant, window).map(ControlFlow::Continue)
    })
}

/// [`run`] for a solver with checkpoints. With a `restart`, `participant` must be in that checkpoint's state.
///
/// `observe` also sees the scheme, and may end the run, which it should do on both sides after the same window.
pub fn run_from<P: Participant + ?Sized>(
    restart: Option<&RestartPoint>,
    participant: &mut P,
    scheme: &mut dyn Scheme<P>,
    coupler: &mut dyn Coupler,
    mut observe: impl FnMut(&mut P, &dyn Scheme<P>, Window) -> Result<ControlFlow<()>, SolverError>,
) -> Result<(), Error> {
    let mut windows = || {
        let (index, time) = match restart {
            Some(from) => scheme.resume(participant, coupler, &from.memory).map(|()| (from.window, from.time))?,
            None => scheme.start(participant, coupler).map(|()| (0, 0.0))?,
        };
        let mut window = Window { index, time, robin: scheme.robin(), ..Window::default() };
        let mut flow = observe(participant, scheme, window).map_err(Error::Observer)?;
        let mut start = WindowStart { state: None, is_saved: false };
        let mut solves = 0;
        while flow.is_continue()
            && let Some(step) = coupler.next_step()?
        {
            let step = restart.map_or(step, |from| from.shift(step));
            if coupler.repeats_windows() && !participant.defers_state() {
                start.save(participant.state());
            }
            coupler.section("read")?;
            let failed = |source| Error::Solver { window: window.index + 1, time: step.end, source };
            scheme.solve(participant, coupler, step)?.map_err(failed)?;
            coupler.section("write")?;
            scheme.write(participant, coupler)?;
            solves += 1;
            match coupler.advance()? {
                Outcome::Continue => {
                    if coupler.repeats_windows() {
                        start.save(participant.state());
                    }
                    participant.settle_step(true);
                }
                Outcome::Repeat => {
                    participant.settle_step(false);
                    start.saved().into_iter().for_each(|state| participant.restore(state));
                }
                Outcome::Complete => {
                    participant.settle_step(true);
                    start.is_saved = false;
                    coupler.section("output")?;
                    let signal = scheme.complete(participant, coupler, step)?;
                    window = Window { index: window.index + 1, time: step.end, solves, robin: scheme.robin(), signal };
                    solves = 0;
                    flow = observe(participant, scheme, window).map_err(Error::Observer)?;
                }
            }
        }
        Ok(())
    };
    windows().inspect_err(|_| scheme.stop_peer(coupler))
}
