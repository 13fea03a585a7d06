//! Runs through the real preCICE library.

mod drop_in;
mod peers;
mod robin;
#[cfg(target_os = "linux")]
mod supervision;
