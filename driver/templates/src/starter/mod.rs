//! The starter case of `robin-fsi new --mesh`, whose conditions are guessed from the names in a mesh.
//!
//! `detection` reads the mesh into a `layout`, `example_values` picks speeds and times that suit it, `settings_text`
//! writes the two settings files, and `case` puts all files together.

mod case;
mod detection;
mod example_values;
mod layout;
mod names;
mod settings_text;
mod toml_text;

pub use case::{StarterCase, starter_case};
