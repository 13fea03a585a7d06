//! Checkpoints and `--restart`.

mod gather;
mod load;
mod point_matching;
mod rendezvous;
mod resume;
mod save;
mod stored_overrides;

pub use load::RestoredState;
pub use rendezvous::{CheckpointAgreement, CheckpointRequest, RendezvousDir};
pub use resume::{RestartPlan, RunStart, discard_later_results, plan_restart, write_restart_config};
pub use save::FinishedWindow;
pub use stored_overrides::{find_earlier_run, store_overrides};
