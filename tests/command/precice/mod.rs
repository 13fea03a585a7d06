//! Runs through the real preCICE library.

mod artery;
mod configuration;
pub mod dashpots;
mod drop_in;
mod peers;
#[cfg(unix)]
mod restart;
mod robin;
pub mod robin_neumann;
mod study;
#[cfg(target_os = "linux")]
pub mod supervision;
mod turns;
