//! What a coupling's tolerance is relative to.

/// A jump in traction below a small fraction of the traction is the solvers' rounding, from which an iteration would learn
/// wrong impedances. The fraction is this share of the tolerance, within these bounds.
const ROUNDING_PER_TOLERANCE: f64 = 1e-5;
const ROUNDING: [f64; 2] = [1e-10, 1e-8];

/// The wall's speed. Neither the Robin parameter nor a steady load has a part in it.
#[derive(Debug, Clone, Copy, Default)]
pub struct SpeedScale {
    /// The sum of the squared speeds of the earlier windows, and their count.
    pub squares: f64,
    pub windows: f64,
}

impl SpeedScale {
    /// The larger of the current `speed` and its root mean square so far, which stays when the wall turns or rests.
    pub fn scale(&self, speed: f64) -> f64 {
        speed.max((self.squares / self.windows.max(1.0)).sqrt())
    }

    pub fn finish_window(&mut self, speed: f64) {
        self.squares += speed * speed;
        self.windows += 1.0;
    }

    /// Whether no iteration can reduce this `jump`. That ends the windows of a wall which has never moved.
    pub fn is_rounding(jump: f64, traction: f64, tolerance: f64) -> bool {
        jump <= (ROUNDING_PER_TOLERANCE * tolerance).clamp(ROUNDING[0], ROUNDING[1]) * traction
    }
}
