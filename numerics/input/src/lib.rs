//! Settings files, and errors that point into them. Internal to robin-fsi: the API may change in any release.

mod document;
mod error;
mod mending;
mod numbers;
mod text;
mod values;

pub use document::{Document, Override, Parsed, Place};
pub use error::{Error, Result, all, both, closest, suggest};
pub use numbers::Numbers;
pub use text::{decode, read_bytes, read_text};
pub use values::{Finite, Formula, Names, Positive};
