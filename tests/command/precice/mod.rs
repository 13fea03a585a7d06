//! Runs through the real preCICE library.

mod drop_in;
mod peers;
#[cfg(unix)]
mod restart;
mod robin;
#[cfg(target_os = "linux")]
pub mod supervision;
mod turns;
