//! Frames, which hold a participant's fields at one time, as VTK XML files with quadratic cells in the deformed
//! position.
//!
//! A PVD file lists the frames of a participant. A frame of one process is a VTU file. A frame of MPI ranks is a PVTU
//! file, and a folder with a VTU piece from each rank.

mod reader;
mod series;
mod vtk_names;
mod writer;

pub use reader::{Frame, frame_pieces, read_frame_list};
pub use series::{FrameSeries, write_frame};
pub use writer::FrameData;
