//! The names under which earlier releases exported some items. They keep older code compiling.
#![allow(deprecated)]

pub use precice_config::{ClassicCoupling, Member};

#[cfg(feature = "precice")]
use crate::coupler::Precice;
/// The former name of [`ReadTime`](crate::ReadTime). A type alias would not allow `use At::Start`.
#[deprecated(note = "use `ReadTime`")]
pub use crate::coupler::ReadTime as At;
use crate::coupler::WaitMonitor;
use crate::scheme::{CouplingDiagnostics, DashpotSolid, DirichletNeumann, SchemeState, Uncoupled};
use crate::window_loop::RestartPoint;

/// The former name of the type [`Uncoupled`].
#[deprecated(note = "use `Uncoupled`")]
pub type Alone = Uncoupled;

/// The former name of the value [`Uncoupled`].
#[deprecated(note = "use `Uncoupled`")]
#[allow(non_upper_case_globals, reason = "it stands in for a unit struct")]
pub const Alone: Uncoupled = Uncoupled;

/// The former name of [`DirichletNeumann`].
#[deprecated(note = "use `DirichletNeumann`")]
pub type Classic = DirichletNeumann;

/// The former name of [`SchemeState`].
#[deprecated(note = "use `SchemeState`")]
pub type Memory = SchemeState;

/// The former name of [`RestartPoint`].
#[deprecated(note = "use `RestartPoint`")]
pub type Resumption = RestartPoint;

/// The former name of [`CouplingDiagnostics`].
#[deprecated(note = "use `CouplingDiagnostics`")]
pub type Signal = CouplingDiagnostics;

/// The former name of [`DashpotSolid`].
#[deprecated(note = "use `DashpotSolid`")]
pub type StockSolid = DashpotSolid;

/// The former name of [`WaitMonitor`].
#[deprecated(note = "use `WaitMonitor`")]
pub type Vigil = WaitMonitor;

#[cfg(feature = "precice")]
impl Precice {
    /// The former name of [`Precice::with_wait_monitor`].
    #[deprecated(note = "use `with_wait_monitor`")]
    #[must_use]
    pub fn with_vigil(self, monitor: WaitMonitor) -> Self {
        self.with_wait_monitor(monitor)
    }
}
