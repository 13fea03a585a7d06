//! The output folder. Each participant writes files of its own, and the command joins their histories and summaries.
//! Every file is whole at every moment, so a run that dies leaves its results readable.

mod folder;
mod history;
mod recorder;
mod summary;
mod table;
mod verdict;
mod vtu;

pub use folder::{Folder, MARKER, file_name, unwritable, write_whole};
pub use history::JointHistory;
pub use recorder::Recorder;
pub use summary::{SideSummary, Status, Summary};
