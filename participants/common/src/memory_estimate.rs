//! Estimates the memory that a participant needs in a run. The constants are fitted to measured runs.

use robin_fsi_adapters::Role;
use robin_fsi_fem::Method;

use crate::setup::Setup;

impl Setup {
    /// The bytes with the linear solver that the participant starts with, if there is room for that.
    pub fn estimate_bytes(&self) -> f64 {
        let is_transient_flow = self.role == Role::Fluid && !self.settings.time.steady;
        self.bytes(self.settings.solver.method.factorises(self.grid.dimension, self.unknown_count(), is_transient_flow))
    }

    /// The bytes with the leanest solver that the settings allow.
    pub fn least_bytes(&self) -> f64 {
        self.bytes(self.settings.solver.method == Method::Direct).min(self.estimate_bytes())
    }

    fn unknown_count(&self) -> usize {
        self.model.state().unknowns.latest().len()
    }

    fn bytes(&self, is_direct: bool) -> f64 {
        let count = self.unknown_count() as f64;
        // The factors of a direct solver grow faster than the unknowns, and much faster in 3D.
        let bytes_per_unknown = match self.role {
            _ if is_direct && self.grid.dimension == 2 => 130.0 * count.log2(),
            _ if is_direct => 260.0 * count.cbrt(),
            Role::Fluid => 1700.0,
            Role::Solid => 2500.0,
        };
        count * bytes_per_unknown
    }
}
