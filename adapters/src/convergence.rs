//! What a coupling's tolerance is relative to.

/// A jump in traction below this fraction of the traction is the solvers' rounding.
const ROUNDING: f64 = 1e-10;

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
    pub fn is_rounding(jump: f64, traction: f64) -> bool {
        jump <= ROUNDING * traction
    }
}
