//! Dashpots that give an unmodified CalculiX or Abaqus solid a Robin condition. Internal to robin-fsi: the API may
//! change in any release.
//!
//! A dashpot with the coefficient `L A` at each interface node of area `A` adds the traction `-L v`, which is the term
//! that a Robin condition needs. The `dashpots` command calls [`generate`] and writes the files that it returns. When a
//! case names those files, the fluid calls [`read_tables`] and [`check_decks`]. This crate writes no file.

mod deck;
mod deck_checks;
mod generate;
mod include_file;
mod number_format;
mod surface;
mod tables;

pub use deck::INCLUDE_FILE;
pub use deck_checks::check_decks;
pub use generate::{GeneratedDashpots, generate};
pub use tables::{NODE_TABLE, read_tables};
