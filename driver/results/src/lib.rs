//! The files of a run: this crate reads and writes the output folder and the checkpoints, and knows no case.
//! It is internal to robin-fsi, and its API may change in any release.
//!
//! Each participant writes files of its own, and the command joins their histories and their summaries. Every file is
//! complete at every moment, so a run that is killed leaves readable results. `docs/reference/output.md` describes
//! the formats.

mod checkpoint;
mod checkpoint_store;
mod csv_table;
mod files;
mod folder;
mod frames;
mod history;
mod joint_history;
pub mod layout;
mod rewind;
mod summary;

pub use checkpoint::Checkpoint;
pub use checkpoint_store::CheckpointStore;
pub use csv_table::CsvTable;
pub use files::{create_file, write_error, write_json, write_whole};
pub use folder::OutputFolder;
pub use frames::{Frame, FrameData, FrameSeries, frame_pieces, read_frame_list, write_frame};
pub use history::{HistoryRow, HistoryWriter};
pub use joint_history::{JointHistory, last_window};
pub use rewind::rewind;
pub use summary::{BeatSummary, Communication, ParticipantSummary, SUMMARY_FORMAT, SplittingError, Status, Summary};
