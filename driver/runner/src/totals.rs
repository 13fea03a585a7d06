//! What a participant adds up over a run. Checkpoints store it, so that the summary covers the windows before a restart.

/// The counts are floating-point numbers, because a checkpoint stores nothing else.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub solves: f64,
    pub iterations: f64,
    pub factorisations: f64,
    /// The largest number of solves in one window.
    pub most_solves: f64,
    pub longest_linear_solve: f64,
    pub solver_seconds: f64,
    pub wall_seconds: f64,
    /// The energy that viscosity has taken.
    pub viscous_loss: f64,
    /// The sum of the energies at the ends of all windows.
    pub energy_sum: f64,
}

impl Totals {
    /// Each total with its name in a checkpoint.
    pub fn by_name(&mut self) -> [(&'static str, &mut f64); 9] {
        [
            ("totals/solves", &mut self.solves),
            ("totals/iterations", &mut self.iterations),
            ("totals/factorisations", &mut self.factorisations),
            ("totals/most_solves", &mut self.most_solves),
            ("totals/longest_linear_solve", &mut self.longest_linear_solve),
            ("totals/solver_seconds", &mut self.solver_seconds),
            ("totals/wall_seconds", &mut self.wall_seconds),
            ("totals/viscous_loss", &mut self.viscous_loss),
            ("totals/energies", &mut self.energy_sum),
        ]
    }
}
