//! The frames of one participant, and the PVD file that lists them.

use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use precice_config::Role;
use robin_fsi_common::{Field, agree};
use robin_fsi_input::{Error, Result};

use super::reader::read_frame_list;
use super::writer::{FrameData, write_pvd, write_pvtu, write_vtu};
use crate::files::{entry_names, remove_entry};
use crate::folder::OutputFolder;

/// Adds frames to a participant's folder, and keeps their list up to date.
pub struct FrameSeries {
    folder: PathBuf,
    role: Role,
    /// The time and the file name of each frame.
    frames: Vec<(f64, String)>,
    /// The thread that writes the last frame.
    writer: Option<JoinHandle<Result<()>>>,
}

impl FrameSeries {
    /// Opens the series, with the frames that a restarted run has left.
    pub fn open(out: &OutputFolder, role: Role) -> Result<Self> {
        let mut series = Self { folder: out.participant_folder(role), role, frames: Vec::new(), writer: None };
        series.frames = read_frame_list(&series.list_path())?;
        Ok(series)
    }

    /// Writes the frame at the end of `window`, unless it is there already. All ranks must call this.
    ///
    /// A plain process writes a copy on another thread, while the run goes on. [`FrameSeries::finish`] waits for that.
    pub fn add(&mut self, window: u64, time: f64, data: &FrameData) -> Result<()> {
        let stem = format!("{}-{window:06}", self.role.name());
        let file_name = file_name(&stem, data);
        if self.frames.last().is_some_and(|(_, last_name)| *last_name == file_name) {
            return Ok(());
        }
        self.finish()?;
        let communicator = data.grid.partition.communicator();
        if communicator.is_distributed() {
            write_frame(&self.folder, &stem, data)?;
        }
        let path = self.folder.join(&file_name);
        // The result of a steady solve has the same time as its initial state, and replaces it.
        self.frames.pop_if(|(last_time, _)| *last_time == time);
        self.frames.push((time, file_name));
        if !communicator.is_distributed() {
            return self.start_writer(path, data);
        }
        agree(communicator, if communicator.is_primary() { write_pvd(&self.list_path(), &self.frames) } else { Ok(()) })
    }

    /// Starts to write `data` to `path`, and then the list of frames.
    fn start_writer(&mut self, path: PathBuf, data: &FrameData) -> Result<()> {
        let grid = data.grid.clone();
        let displacement = data.displacement.to_vec();
        let copy = |field: &Field| (field.with_values(&[]), field.values.to_vec());
        let copies: Vec<(Field<'static>, Vec<f64>)> = data.fields.iter().map(copy).collect();
        let list_path = self.list_path();
        let frames = self.frames.clone();
        let writer = std::thread::Builder::new().spawn(move || {
            let fields = copies.iter().map(|(field, values)| field.with_values(values)).collect();
            write_vtu(&path, &FrameData { grid: &grid, displacement: &displacement, fields })?;
            write_pvd(&list_path, &frames)
        });
        self.writer = Some(writer.map_err(|cause| Error::in_file(&self.folder, cause))?);
        Ok(())
    }

    /// Waits until all frames are written, and returns the error of one that could not be.
    pub fn finish(&mut self) -> Result<()> {
        match self.writer.take() {
            Some(writer) => writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            None => Ok(()),
        }
    }

    /// Removes the frames after `window`, both from the list and from the folder.
    pub(crate) fn discard_after(mut self, window: u64) -> Result<()> {
        let role = self.role;
        let is_later = |name: &str| window_in_name(role, name).is_some_and(|number| number > window);
        let count = self.frames.len();
        self.frames.retain(|(_, name)| !is_later(name));
        if self.frames.len() < count {
            write_pvd(&self.list_path(), &self.frames)?;
        }
        for name in entry_names(&self.folder).filter(|name| is_later(name)) {
            remove_entry(&self.folder.join(name))?;
        }
        Ok(())
    }

    fn list_path(&self) -> PathBuf {
        self.folder.join(format!("{}.pvd", self.role.name()))
    }
}

impl Drop for FrameSeries {
    /// A run that has failed for another reason still completes its last frame.
    fn drop(&mut self) {
        drop(self.writer.take().map(JoinHandle::join));
    }
}

fn file_name(stem: &str, data: &FrameData) -> String {
    format!("{stem}.{}", if data.grid.partition.communicator().is_distributed() { "pvtu" } else { "vtu" })
}

/// Writes `STEM.vtu` into `folder`, or on ranks `STEM.pvtu` with a folder of pieces. All ranks must call this.
pub fn write_frame(folder: &Path, stem: &str, data: &FrameData) -> Result<()> {
    let communicator = data.grid.partition.communicator();
    let path = folder.join(file_name(stem, data));
    if !communicator.is_distributed() {
        return write_vtu(&path, data);
    }
    let pieces: Vec<String> = (0..communicator.size()).map(|rank| format!("{stem}/{rank}.vtu")).collect();
    agree(communicator, write_vtu(&folder.join(&pieces[communicator.rank()]), data))?;
    agree(communicator, if communicator.is_primary() { write_pvtu(&path, &data.fields, &pieces) } else { Ok(()) })
}

/// The window in a name such as `fluid-000120.vtu`.
fn window_in_name(role: Role, name: &str) -> Option<u64> {
    let rest = name.strip_prefix(role.name())?.strip_prefix('-')?;
    rest.split('.').next()?.parse().ok()
}
