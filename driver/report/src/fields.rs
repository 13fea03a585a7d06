//! Gathers the picture of a run's fields, for `run.rs`. It decides which plane and which times the report shows.

use precice_config::Role;
use robin_fsi_input::Result;
use robin_fsi_results::OutputFolder;
use serde::Serialize;

use crate::cut_plane::{BoundingBox, CutPlane, connected_bodies};
use crate::frames::ParticipantFrames;
use crate::layer::Layer;
use crate::section::{NODES_PER_TETRAHEDRON, Section};
use crate::surface::Surface;

/// The limit on the sampled frames of all participants, before base64 adds a third.
const MAX_SAMPLED_BYTES: usize = 4_800_000;
/// The limit on the VTU files that are read for the frames. It bounds the time that a report takes.
const MAX_BYTES_READ: u64 = 1 << 30;
const MAX_FRAMES: usize = 200;
const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// The fields of a run, as `page/viewer.js` shows them.
#[derive(Serialize)]
pub struct Fields {
    /// The plane that is shown, if the run is in 3D.
    cut: Option<Cut>,
    layers: Vec<Layer>,
    /// The surface of each participant, if the run is in 3D.
    surfaces: Vec<Surface>,
}

/// The caption of a [`CutPlane`].
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Cut {
    normal: &'static str,
    offset: f64,
    /// The coordinate axes that point to the right and upward.
    axes: [&'static str; 2],
    /// The number of connected bodies that the plane does not meet.
    missed_bodies: usize,
}

impl Fields {
    /// Reads the frames of the participants. The result is `None` if none of them has written one.
    pub fn read(results: &OutputFolder) -> Result<Option<Self>> {
        let mut participants = Vec::new();
        for role in [Role::Fluid, Role::Solid] {
            participants.extend(ParticipantFrames::read(results, role)?);
        }
        let Some(leading) = participants.first() else { return Ok(None) };
        let mut plane = CutPlane::XY;
        let mut cut = None;
        if leading.first.dimension == 3 {
            let bodies: Vec<Vec<BoundingBox>> = participants.iter().map(bodies_of).collect();
            plane = CutPlane::choose(&bodies, solid_motion(&participants)?);
            cut = Some(Cut::new(plane, &bodies));
        }
        let sections: Vec<Section> = participants.iter().map(|frames| section_of(frames, plane)).collect();
        // All participants are shown at the same times, so that they fit together at the interface.
        let times = leading.spread_times(affordable_frame_count(&participants, &sections)?);
        let mut layers = Vec::new();
        for (frames, section) in participants.iter().zip(&sections) {
            if !section.triangles.is_empty() {
                layers.push(Layer::sample(frames, section, plane, &times)?);
            }
        }
        let surfaces = participants.iter().filter(|frames| frames.first.dimension == 3).map(Surface::read);
        let surfaces = surfaces.collect::<Result<_>>()?;
        Ok((!layers.is_empty()).then_some(Self { cut, layers, surfaces }))
    }
}

impl Cut {
    /// Describes `plane`, which was chosen for the `bodies` of each participant.
    fn new(plane: CutPlane, bodies: &[Vec<BoundingBox>]) -> Self {
        Self {
            normal: AXIS_NAMES[plane.normal],
            offset: plane.nominal_offset,
            axes: plane.axes.map(|axis| AXIS_NAMES[axis]),
            missed_bodies: bodies.iter().map(|bodies| bodies.len() - plane.count_met(bodies)).sum(),
        }
    }
}

fn bodies_of(frames: &ParticipantFrames) -> Vec<BoundingBox> {
    connected_bodies(frames.first.cells.chunks_exact(NODES_PER_TETRAHEDRON), &frames.nodes)
}

/// The solid's largest displacement along each axis. It is zero if the run has no solid.
fn solid_motion(participants: &[ParticipantFrames]) -> Result<[f64; 3]> {
    match participants.iter().find(|frames| frames.role == Role::Solid) {
        Some(solid) => solid.largest_final_displacement(),
        None => Ok([0.0; 3]),
    }
}

fn section_of(frames: &ParticipantFrames, plane: CutPlane) -> Section {
    if frames.first.dimension == 2 {
        Section::of_triangles(&frames.first.cells, &frames.nodes)
    } else {
        Section::of_tetrahedra(&frames.first.cells, &frames.nodes, plane)
    }
}

/// The number of frames that the limits allow. The first frame and the last one are always shown.
fn affordable_frame_count(participants: &[ParticipantFrames], sections: &[Section]) -> Result<usize> {
    let mut bytes_read = 0;
    let mut bytes_sampled = 0;
    for (frames, section) in participants.iter().zip(sections) {
        bytes_read += frames.bytes_per_frame()?;
        // A point takes four bytes for its displacement, and one for each field.
        bytes_sampled += (4 + frames.first.fields.len()) * section.points.len();
    }
    let readable = (MAX_BYTES_READ / bytes_read.max(1)) as usize;
    let fitting = MAX_SAMPLED_BYTES / bytes_sampled.max(1);
    Ok(readable.min(fitting).clamp(2, MAX_FRAMES))
}
