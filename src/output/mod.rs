//! The output folder. Each participant writes files of its own, and the command joins their histories and summaries.
//! Every file is whole at every moment, so a run that dies leaves its results readable.

mod folder;
mod history;
mod recorder;
mod rewind;
mod summary;
mod table;
mod verdict;
mod vtu;
pub mod vtu_reader;

pub use folder::{Folder, MARKER, TABLE_KINDS, create, file_name, unwritable, write_durably, write_whole};
pub use history::JointHistory;
pub use recorder::{Recorder, Totals};
pub use rewind::rewind;
pub use summary::{SideSummary, Status, Summary, write_json};
