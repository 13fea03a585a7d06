//! The errors of a run.

/// A point of one interface that lies off the other.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("the interfaces do not overlap: the point {point:?} of one lies {distance:.3e} from the other")]
#[non_exhaustive]
pub struct Gap {
    /// The point, which is the farthest of those that are too far.
    pub point: Vec<f64>,
    /// How far it is from the surface.
    pub distance: f64,
}

/// Whatever error a solver or an observer has.
pub type SolverError = Box<dyn std::error::Error + Send + Sync>;

/// Why a run ended early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// This side's solver failed.
    #[error("in window {window} (t = {time}): {source}")]
    Solver {
        /// The number of the window, counted from one.
        window: u64,
        /// The end of that window.
        time: f64,
        /// The solver's own error.
        source: SolverError,
    },
    /// The observer of the windows failed.
    #[error(transparent)]
    Observer(SolverError),
    /// The other side failed, and has the reason.
    #[error("the other participant has stopped\nhelp: its output gives the reason")]
    PeerStopped,
    /// An unmodified solid has given out more energy than one with dashpots could.
    #[error("the solid moves as if it had no dashpots")]
    NoDashpots,
    /// The two interface meshes are not the same surface.
    #[error(transparent)]
    Gap(#[from] Gap),
    /// The configuration does not suit the coupler.
    #[error(transparent)]
    Config(#[from] precice_config::Error),
    /// The coupler failed, or the data that it delivered make no sense.
    #[error("{0}")]
    Coupler(String),
}
