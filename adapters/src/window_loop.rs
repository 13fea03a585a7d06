use crate::{Coupler, Error, Outcome, Participant, Scheme, Signal, SolverError};

/// A completed window.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Window {
    /// Counted from one. Zero is the initial state.
    pub index: u64,
    /// Its end.
    pub time: f64,
    /// How many steps were solved in it, repeats included.
    pub solves: u32,
    /// The Robin parameter, if the scheme has one.
    pub robin: Option<f64>,
    /// The splitting error, on the fluid's side of a Robin exchange.
    pub signal: Option<Signal>,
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
    let mut windows = || {
        scheme.start(participant, coupler)?;
        let mut window = Window { robin: scheme.robin(), ..Window::default() };
        observe(participant, window).map_err(Error::Observer)?;
        let (mut saved, mut solves) = (None::<P::State>, 0);
        while let Some(step) = coupler.next_step()? {
            if solves == 0 && coupler.repeats_windows() {
                saved.get_or_insert_with(|| participant.state().clone()).clone_from(participant.state());
            }
            coupler.section("read")?;
            let condition = scheme.read(coupler)?;
            coupler.section("solve")?;
            let failed = |source| Error::Solver { window: window.index + 1, time: step.end, source };
            participant.step(step, condition).map_err(failed)?;
            coupler.section("write")?;
            scheme.write(participant, coupler)?;
            solves += 1;
            match coupler.advance()? {
                Outcome::Continue => {}
                Outcome::Repeat => saved.iter().for_each(|state| participant.restore(state)),
                Outcome::Complete => {
                    coupler.section("output")?;
                    let signal = scheme.complete(participant, coupler, step)?;
                    window = Window { index: window.index + 1, time: step.end, solves, robin: scheme.robin(), signal };
                    solves = 0;
                    observe(participant, window).map_err(Error::Observer)?;
                }
            }
        }
        Ok(())
    };
    windows().inspect_err(|_| scheme.stop_peer(coupler))
}
