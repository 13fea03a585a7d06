//! Settings files, and errors that point into them. Internal to robin-fsi: the API may change in any release.
//!
//! A [`Document`] parses its TOML text once, into a tree (`tree.rs`) in which every value knows where it was written.
//! An [`Override`] changes that tree. Serde reads the tree into a settings type (`deserializer.rs`) and describes what
//! is wrong as data (`fault.rs`), so that `recovery.rs` can step over each fault and find the next one. Code that
//! finds a fault later points at its key through a [`Place`].

mod deserializer;
mod document;
mod error;
mod examples;
mod fault;
mod file_names;
mod number_format;
mod numbers;
mod overrides;
mod parsed;
mod place;
mod recovery;
mod short_or_table;
mod suggestion;
mod table_titles;
mod text;
mod tree;
mod values;

pub use document::Document;
pub use error::{Error, Result, all, both};
pub use examples::examples_of_models;
pub use file_names::{escape_file_name, unescape_file_name};
pub use numbers::Numbers;
pub use overrides::Override;
pub use parsed::Parsed;
pub use place::Place;
pub use short_or_table::ShortOrTable;
pub use suggestion::{closest, suggest};
pub use text::{decode, read_bytes, read_text};
pub use values::{Finite, Formula, Names, Positive};
