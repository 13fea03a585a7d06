//! The pressures that follow the deformed boundary.

use robin_fsi_common::{Scalar, Stepper};
use robin_fsi_fem::FollowerTerm;
use robin_fsi_input::Result;
use robin_fsi_mesh::Facet;

pub struct FollowerPressure {
    pressure: Scalar,
    /// The index of the problem's follower term.
    term: usize,
    pub is_on_interface: bool,
}

impl FollowerPressure {
    pub fn new<const D: usize>(
        stepper: &mut Stepper<D>,
        facets: &[Facet],
        pressure: Scalar,
        is_on_interface: bool,
    ) -> Self {
        let terms = &mut stepper.problem.terms.follower_terms;
        terms.push(FollowerTerm::new(&stepper.space, facets));
        Self { pressure, term: terms.len() - 1, is_on_interface }
    }

    /// Sets the pressure of this `time`, for a step in which the displacement is `base + step × unknown`.
    pub fn prepare<const D: usize>(
        &self,
        stepper: &mut Stepper<D>,
        time: f64,
        base: &[[f64; D]],
        step: f64,
    ) -> Result<()> {
        let term = &mut stepper.problem.terms.follower_terms[self.term];
        term.set_motion(base, step);
        term.set_pressure(|position| self.pressure.at(position, time))
    }
}
