//! The coupler that calls the preCICE library.

use std::path::Path;

use precice_config::{ParticipantConfig, Windows};

use super::{Coupler, Outcome, ReadTime, WaitMonitor};
use crate::{Error, InterfaceMesh, Ranks, Step};
use robin_fsi_algebra::SingleRank;

/// One participant's end of a coupling through the preCICE library.
pub struct Precice {
    library: precice::Participant,
    member: ParticipantConfig,
    ranks: Box<dyn Ranks>,
    meshes: Vec<(InterfaceMesh, Vec<precice::VertexID>)>,
    longest_step: f64,
    /// The time at the start of the window and now, and the step ahead with its length as preCICE has it.
    window_start: f64,
    time: f64,
    step: Option<(Step, f64)>,
    progress: f64,
    phase: Phase,
    meshes_match: bool,
    in_section: bool,
    monitor: WaitMonitor,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// `initialize` has not been called. The flag tells whether preCICE takes initial data.
    Starting(bool),
    Running,
    /// preCICE or the peer has failed.
    Broken,
}

impl From<precice::Error> for Error {
    fn from(error: precice::Error) -> Self {
        Self::Coupler(format!("preCICE: {}", error.what()))
    }
}

impl Precice {
    /// Registers `meshes`, one for each that `member` provides. `member` must come from the file `config`.
    pub fn new(config: &Path, member: &ParticipantConfig, meshes: &[&InterfaceMesh]) -> Result<Self, Error> {
        Self::on_ranks(config, member, meshes, Box::new(SingleRank))
    }

    /// Does what [`Precice::new`] does for one of several `ranks`, whose meshes have the vertices that it owns.
    /// The ranks must be all of `MPI_COMM_WORLD`.
    pub fn on_ranks(
        config: &Path,
        member: &ParticipantConfig,
        meshes: &[&InterfaceMesh],
        ranks: Box<dyn Ranks>,
    ) -> Result<Self, Error> {
        // Looking at the peer's whole mesh would bring all its data to every rank, in every window.
        let mut member = member.clone();
        member.peer_mesh.take_if(|_| ranks.count() > 1);
        if meshes.len() != member.meshes.len() {
            return Err(Error::Coupler(format!("{} provides {} meshes", member.name, member.meshes.len())));
        }
        let config = config.to_str().ok_or_else(|| Error::Coupler(format!("{} is not UTF-8", config.display())))?;
        let mut library = precice::Participant::new(&member.name, config, ranks.index() as i32, ranks.count() as i32)?;
        let register = |(name, &mesh): (&String, &&InterfaceMesh)| {
            let mut vertices = vec![0; mesh.vertex_count()];
            library.set_mesh_vertices(name, mesh.coordinates(), &mut vertices)?;
            if library.requires_mesh_connectivity_for(name)? {
                for facet in mesh.facets() {
                    // One at a time: the crate's `set_mesh_triangles` registers edges.
                    match *facet {
                        [a, b, c] => library.set_mesh_triangle(name, vertices[a], vertices[b], vertices[c])?,
                        _ => library.set_mesh_edge(name, vertices[facet[0]], vertices[facet[1]])?,
                    }
                }
            }
            Ok((mesh.clone(), vertices))
        };
        let meshes = member.meshes.iter().zip(meshes).map(register).collect::<Result<_, Error>>()?;
        if let Some(peer_mesh) = &member.peer_mesh {
            library.set_mesh_access_region(peer_mesh, &[-1e30, 1e30].repeat(member.dimensions))?;
        }
        Ok(Self {
            phase: Phase::Starting(library.requires_initial_data()?),
            library,
            member,
            ranks,
            meshes,
            longest_step: f64::INFINITY,
            window_start: 0.0,
            time: 0.0,
            step: None,
            progress: 1.0,
            meshes_match: false,
            in_section: false,
            monitor: WaitMonitor::default(),
        })
    }

    /// Cuts each window into equal steps no longer than `step`. The Robin exchange takes whole windows.
    #[must_use]
    pub fn with_longest_step(mut self, step: f64) -> Self {
        self.longest_step = step;
        self
    }

    /// Tells it that both sides have the same vertices, which it cannot see on several ranks.
    #[must_use]
    pub fn with_matching_meshes(mut self, meshes_match: bool) -> Self {
        self.meshes_match = meshes_match;
        self
    }

    /// Reports its waits to `monitor`.
    #[must_use]
    pub fn with_wait_monitor(mut self, monitor: WaitMonitor) -> Self {
        self.monitor = monitor;
        self
    }

    fn compare_meshes(&mut self) -> Result<(), Error> {
        let Some(name) = &self.member.peer_mesh else { return Ok(()) };
        let count = self.library.get_mesh_vertex_size(name)? as usize;
        let own = &self.meshes[0].0;
        let mut coordinates = vec![0.0; count * own.dimensions()];
        self.library.get_mesh_vertex_ids_and_coordinates(name, &mut vec![0; count], &mut coordinates)?;
        let peer = InterfaceMesh::new(own.dimensions(), coordinates, Vec::new())?;
        self.meshes_match = own.matches(&peer);
        Ok(own.check_covers(&peer)?)
    }

    /// Works out the next step. Rounding is taken out of it, since a new size costs a factorisation.
    fn plan_step(&mut self) -> Result<(), Error> {
        let last = self.step.take().map(|step| step.0.size);
        if !self.library.is_coupling_ongoing()? {
            if self.member.end.is_some_and(|end| self.time < end * (1.0 - 1e-9)) {
                let help = "it takes times within 1e-14 for equal; use a smaller unit";
                return Err(Error::Coupler(format!("preCICE ended the coupling early\nhelp: {help}")));
            }
            return Ok(());
        }
        let rest = self.library.get_max_time_step_size()?;
        let length = match (rest / self.longest_step * (1.0 - 1e-9)).ceil() {
            _ if self.member.windows == Windows::Own => self.longest_step.min(rest),
            parts => rest / parts.max(1.0),
        };
        let window = if let Windows::Fixed(window) = self.member.windows { Some(window) } else { None };
        let snap = |value: f64, round: [Option<f64>; 2]| {
            round
                .into_iter()
                .flatten()
                .find(|round| (round - value).abs() <= 1e-9 * length + 1e-12 * self.time)
                .unwrap_or(value)
        };
        let end = self.time + length;
        let end = snap(end, [self.member.end, window.map(|window| (end / window).round() * window)]);
        self.step = Some((Step { end, size: snap(length, [window, last]) }, length));
        let done = self.time - self.window_start;
        self.progress = if self.member.windows == Windows::Own { 1.0 } else { (done + length) / (done + rest) };
        Ok(())
    }

    fn end_section(&mut self) -> Result<(), Error> {
        if std::mem::take(&mut self.in_section) {
            self.library.stop_last_profiling_section()?;
        }
        Ok(())
    }

    /// A peer that reads nothing from this side may have run ahead and finished.
    fn peer_has_died(&self) -> bool {
        self.member.sends && self.ranks.any([self.monitor.peer_has_gone()])[0]
    }

    fn advance_library(&mut self, length: f64) -> Result<Outcome, Error> {
        self.end_section()?;
        self.phase = Phase::Broken;
        // The window loop saves the state at the start of every window that may repeat, but preCICE must be asked.
        self.library.requires_writing_checkpoint()?;
        // One of several peers may have finished its last window.
        if self.member.peers.len() == 1 && self.peer_has_died() {
            return Err(Error::PeerStopped);
        }
        let advanced = self.monitor.during(|| self.library.advance(length));
        // After an error the other ranks may still be held in the library, and cannot be asked.
        advanced.map_err(|error| {
            if self.member.sends && self.monitor.peer_has_gone() { Error::PeerStopped } else { error.into() }
        })?;
        if self.library.is_coupling_ongoing()? && self.peer_has_died() {
            return Err(Error::PeerStopped);
        }
        self.phase = Phase::Running;
        Ok(if self.library.requires_reading_checkpoint()? {
            Outcome::Repeat
        } else if self.library.is_time_window_complete()? {
            Outcome::Complete
        } else {
            Outcome::Continue
        })
    }
}

impl Coupler for Precice {
    fn write(&mut self, mesh: usize, data: &str, values: &[f64]) -> Result<(), Error> {
        if self.phase != Phase::Starting(false) {
            self.library.write_data(&self.member.meshes[mesh], data, &self.meshes[mesh].1, values)?;
        }
        Ok(())
    }

    fn initialize(&mut self) -> Result<(), Error> {
        self.monitor.connect(|| self.library.initialize())?;
        if self.peer_has_died() {
            return Err(Error::PeerStopped);
        }
        self.phase = Phase::Running;
        self.plan_step()?;
        self.compare_meshes()
    }

    fn next_step(&mut self) -> Result<Option<Step>, Error> {
        if self.phase == Phase::Running { Ok(self.step.map(|step| step.0)) } else { Err(Error::PeerStopped) }
    }

    fn repeats_windows(&self) -> bool {
        self.member.is_implicit
    }

    fn read(&mut self, mesh: usize, data: &str, at: ReadTime, values: &mut [f64]) -> Result<(), Error> {
        let offset = match (at, self.step) {
            (ReadTime::Start, _) | (_, None) => 0.0,
            (ReadTime::WindowEnd, _) if self.member.windows != Windows::Own => self.library.get_max_time_step_size()?,
            (_, Some((_, length))) => length,
        };
        Ok(self.library.read_data(&self.member.meshes[mesh], data, &self.meshes[mesh].1, offset, values)?)
    }

    fn advance(&mut self) -> Result<Outcome, Error> {
        let (step, length) = self.step.ok_or_else(|| Error::Coupler("the coupling has ended".to_owned()))?;
        let outcome = self.advance_library(length)?;
        self.time = if outcome == Outcome::Repeat { self.window_start } else { step.end };
        if outcome == Outcome::Complete {
            self.window_start = self.time;
            // Rounding can leave preCICE a sliver of a window after the last, too short to solve.
            while Some(self.time) == self.member.end && self.library.is_coupling_ongoing()? {
                self.advance_library(self.library.get_max_time_step_size()?)?;
            }
        }
        self.plan_step().map(|()| outcome)
    }

    fn progress(&self) -> f64 {
        self.progress
    }

    fn meshes_match(&self) -> bool {
        self.meshes_match
    }

    fn ranks(&self) -> &dyn Ranks {
        &*self.ranks
    }

    fn section(&mut self, name: &str) -> Result<(), Error> {
        self.end_section()?;
        self.library.start_profiling_section(name)?;
        self.in_section = true;
        Ok(())
    }
}

impl Drop for Precice {
    fn drop(&mut self) {
        // The library finalises itself next, and wants no section open then.
        drop(self.end_section());
    }
}
