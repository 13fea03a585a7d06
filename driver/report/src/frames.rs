//! Reads the VTU frames of one participant, for `fields.rs` and `layer.rs`.

use std::path::PathBuf;

use precice_config::Role;
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::point::{bounds, difference};
use robin_fsi_results::{Frame, OutputFolder, frame_pieces, read_frame_list};

/// An entry of a participant's PVD file.
pub struct FrameFile {
    pub time: f64,
    path: PathBuf,
}

/// The frames that one participant has written. There is at least one.
pub struct ParticipantFrames {
    pub role: Role,
    files: Vec<FrameFile>,
    /// The first frame, which gives the cells and the names of the fields.
    pub first: Frame,
    /// The undeformed positions of the nodes.
    pub nodes: Vec<[f64; 3]>,
}

impl ParticipantFrames {
    /// Reads the participant's list of frames, and the first of them. The result is `None` if it has no frames.
    pub fn read(results: &OutputFolder, role: Role) -> Result<Option<Self>> {
        let folder = results.participant_folder(role);
        let mut files = Vec::new();
        for (time, file_name) in read_frame_list(&folder.join(format!("{}.pvd", role.name())))? {
            files.push(FrameFile { time, path: folder.join(file_name) });
        }
        let Some(first_file) = files.first() else { return Ok(None) };
        let first = Frame::read(&first_file.path)?;
        // A frame holds the deformed positions.
        let deformed = as_vectors(&first.points).iter().zip(as_vectors(first.displacement()));
        let nodes = deformed.map(|(&position, &displacement)| difference(position, displacement)).collect();
        Ok(Some(Self { role, files, first, nodes }))
    }

    pub fn read_frame(&self, file: &FrameFile) -> Result<Frame> {
        let frame = Frame::read(&file.path)?;
        if frame.node_count() != self.nodes.len() {
            let error = Error::in_file(&file.path, "is of another mesh than the first frame");
            return Err(error.help("remove the .pvd file beside it"));
        }
        Ok(frame)
    }

    pub fn last_file(&self) -> &FrameFile {
        &self.files[self.files.len() - 1]
    }

    /// The size of one frame on the disk.
    pub fn bytes_per_frame(&self) -> Result<u64> {
        let pieces = frame_pieces(&self.files[0].path)?;
        Ok(pieces.iter().flat_map(|piece| piece.metadata()).map(|metadata| metadata.len()).sum())
    }

    /// The largest displacement along each axis in the last frame.
    pub fn largest_final_displacement(&self) -> Result<[f64; 3]> {
        let last = self.read_frame(self.last_file())?;
        let [_, largest] = bounds(as_vectors(last.displacement()).iter().map(|vector| vector.map(f64::abs)));
        Ok(largest)
    }

    /// The times of at most `count` frames, evenly spread from the first frame to the last.
    pub fn spread_times(&self, count: usize) -> Vec<f64> {
        let last = self.files.len() - 1;
        let intervals = last.min(count - 1);
        (0..=intervals).map(|index| self.files[index * last / intervals.max(1)].time).collect()
    }

    /// The frames that are nearest to the ascending `times`, each of them once.
    pub fn nearest_files(&self, times: &[f64]) -> Vec<&FrameFile> {
        let mut nearest: Vec<&FrameFile> = Vec::new();
        for time in times {
            let distance = |file: &FrameFile| (file.time - time).abs();
            nearest.extend(self.files.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))));
        }
        nearest.dedup_by_key(|file| file.time);
        nearest
    }
}

/// Groups the numbers of a frame's vector field by node.
pub fn as_vectors(components: &[f64]) -> &[[f64; 3]] {
    components.as_chunks().0
}
