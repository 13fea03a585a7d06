use std::path::Path;

use super::{Clock, Coupler, Outcome};
use crate::{Error, InterfaceMesh, RobinCoupling, Role, Step};

/// One participant's end of a coupling through the preCICE library.
pub struct Precice {
    library: precice::Participant,
    interface: InterfaceMesh,
    mesh: String,
    vertices: Vec<precice::VertexID>,
    /// The peer's mesh, if the configuration lets this side look at it.
    peer_mesh: Option<String>,
    /// Gives the same times as the embedded coupler, to the last bit. preCICE decides what repeats.
    clock: Clock,
    implicit: bool,
    /// False before `initialize`, and after preCICE has failed.
    connected: bool,
}

impl From<precice::Error> for Error {
    fn from(error: precice::Error) -> Self {
        Self::Coupler(format!("preCICE: {}", error.what()))
    }
}

impl Precice {
    /// Registers `interface` for `role`. `coupling` must come from the file `config`.
    pub fn new(config: &Path, coupling: &RobinCoupling, role: Role, interface: &InterfaceMesh) -> Result<Self, Error> {
        let (side, dimensions) = (coupling.side(role), interface.dimensions());
        let config = config.to_str().ok_or_else(|| Error::Coupler(format!("{} is not UTF-8", config.display())))?;
        let mut library = precice::Participant::new(&side.participant, config, 0, 1)?;
        let mut vertices = vec![0; interface.vertex_count()];
        library.set_mesh_vertices(&side.mesh, interface.coordinates(), &mut vertices)?;
        if library.requires_mesh_connectivity_for(&side.mesh)? {
            for facet in interface.facets() {
                // One at a time: the crate's `set_mesh_triangles` registers edges.
                match *facet {
                    [a, b, c] => library.set_mesh_triangle(&side.mesh, vertices[a], vertices[b], vertices[c])?,
                    _ => library.set_mesh_edge(&side.mesh, vertices[facet[0]], vertices[facet[1]])?,
                }
            }
        }
        let peer_mesh = side.sees_peer_mesh.then(|| coupling.side(role.peer()).mesh.clone());
        if let Some(peer_mesh) = &peer_mesh {
            library.set_mesh_access_region(peer_mesh, &[-1e30, 1e30].repeat(dimensions))?;
        }
        // preCICE wants this asked before it takes initial data, which a checked configuration always has.
        library.requires_initial_data()?;
        Ok(Self {
            library,
            interface: interface.clone(),
            mesh: side.mesh.clone(),
            vertices,
            peer_mesh,
            clock: Clock::new(coupling.schedule),
            implicit: coupling.corrections > 0,
            connected: false,
        })
    }

    fn check_overlap(&self) -> Result<(), Error> {
        let Some(peer_mesh) = &self.peer_mesh else { return Ok(()) };
        let (count, dimensions) = (self.library.get_mesh_vertex_size(peer_mesh)? as usize, self.interface.dimensions());
        let mut coordinates = vec![0.0; count * dimensions];
        self.library.get_mesh_vertex_ids_and_coordinates(peer_mesh, &mut vec![0; count], &mut coordinates)?;
        Ok(self.interface.check_covers(&InterfaceMesh::new(dimensions, coordinates, Vec::new())?)?)
    }

    /// Returns whether the window is to be repeated.
    fn advance_library(&mut self) -> Result<bool, Error> {
        self.connected = false;
        // The window loop saves the state at the start of every window that may repeat, but preCICE must be asked.
        self.library.requires_writing_checkpoint()?;
        self.library.advance(self.library.get_max_time_step_size()?)?;
        self.connected = true;
        Ok(self.library.requires_reading_checkpoint()?)
    }
}

impl Coupler for Precice {
    fn write(&mut self, data: &str, values: &[f64]) -> Result<(), Error> {
        Ok(self.library.write_data(&self.mesh, data, &self.vertices, values)?)
    }

    fn initialize(&mut self) -> Result<(), Error> {
        self.library.initialize()?;
        self.connected = true;
        self.check_overlap()
    }

    fn next_step(&mut self) -> Result<Option<Step>, Error> {
        let step = self.clock.next_step()?;
        if !self.connected || step.is_some() && !self.library.is_coupling_ongoing()? {
            let message =
                "preCICE ended the coupling early\nhelp: it takes times within 1e-14 for equal; use a smaller unit";
            return Err(Error::Coupler(message.to_owned()));
        }
        Ok(step)
    }

    fn repeats_windows(&self) -> bool {
        self.implicit
    }

    fn read(&mut self, data: &str, values: &mut [f64]) -> Result<(), Error> {
        // The end of the window holds the latest exchange. Its start would hide every correction.
        let end = self.library.get_max_time_step_size()?;
        Ok(self.library.read_data(&self.mesh, data, &self.vertices, end, values)?)
    }

    fn advance(&mut self) -> Result<Outcome, Error> {
        if self.advance_library()? {
            return Ok(Outcome::Repeat);
        }
        self.clock.advance()?;
        // Rounding can leave preCICE a sliver of a window after the last, too short to solve.
        while self.clock.next_step()?.is_none() && self.library.is_coupling_ongoing()? {
            self.advance_library()?;
        }
        Ok(Outcome::Complete)
    }
}
