//! Samples one participant's frames on its section, in few enough bytes for the report. `fields.rs` calls it.

use rayon::prelude::*;
use robin_fsi_input::Result;
use robin_fsi_mesh::point::{bounds, norm};
use robin_fsi_results::Frame;
use serde::Serialize;

use crate::cut_plane::CutPlane;
use crate::frames::{FrameFile, ParticipantFrames, as_vectors};
use crate::section::{Section, SectionPoint};
use crate::typed_array;

/// One participant's part of the picture, as `page/layer.js` draws it.
#[derive(Serialize)]
pub struct Layer {
    participant: &'static str,
    /// The two undeformed coordinates of each point, as a `Float32Array`.
    points: String,
    /// The three points of each triangle, as a `Uint16Array`.
    triangles: String,
    /// The two points of each edge on the boundary, as a `Uint16Array`.
    outline: String,
    frames: Vec<SampledFrame>,
}

/// A participant's displacement and fields at one time, at the points of its [`Section`].
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SampledFrame {
    time: f64,
    /// The two components of each point's displacement, as an `Int16Array` of multiples of `displacement_unit`.
    displacements: String,
    displacement_unit: f64,
    fields: Vec<SampledField>,
}

/// A scalar field, or the magnitude of a vector field, at one time.
#[derive(Serialize)]
struct SampledField {
    name: String,
    low: f64,
    high: f64,
    /// The value at each point, from 0 for `low` to 255 for `high`, as a `Uint8Array`.
    levels: String,
}

impl Layer {
    /// Samples, on `section`, the frames that are nearest to the `times`.
    pub fn sample(frames: &ParticipantFrames, section: &Section, plane: CutPlane, times: &[f64]) -> Result<Self> {
        let sample = |file: &FrameFile| Ok(SampledFrame::new(&frames.read_frame(file)?, file.time, section, plane));
        let coordinates = section.points.iter().flat_map(|point| plane.project(point.interpolate(&frames.nodes)));
        Ok(Self {
            participant: frames.role.name(),
            points: typed_array::encode(coordinates.map(|coordinate| (coordinate as f32).to_le_bytes())),
            triangles: encode_indices(section.triangles.as_flattened()),
            outline: encode_indices(section.outline().as_flattened()),
            frames: frames.nearest_files(times).into_par_iter().map(sample).collect::<Result<_>>()?,
        })
    }
}

impl SampledFrame {
    fn new(frame: &Frame, time: f64, section: &Section, plane: CutPlane) -> Self {
        let at_nodes = as_vectors(frame.displacement());
        let components: Vec<f64> =
            section.points.iter().flat_map(|point| plane.project(point.interpolate(at_nodes))).collect();
        let largest = components.iter().map(|component| component.abs()).fold(0.0, f64::max);
        let displacement_unit = largest / f64::from(i16::MAX);
        // A mesh at rest gives 0 / 0 here, which the cast turns into 0.
        let multiples = components.iter().map(|component| (component / displacement_unit).round() as i16);
        let sample = |(name, values): &(String, Vec<f64>)| SampledField::new(name, values, frame.node_count(), section);
        Self {
            time,
            displacements: typed_array::encode(multiples.map(i16::to_le_bytes)),
            displacement_unit,
            fields: frame.fields.iter().map(sample).collect(),
        }
    }
}

impl SampledField {
    /// Samples a field that has one number, or three, for each of the mesh's nodes.
    fn new(name: &str, at_nodes: &[f64], node_count: usize, section: &Section) -> Self {
        let value_at = |point: &SectionPoint| {
            if at_nodes.len() == node_count {
                point.interpolate::<1>(at_nodes.as_chunks().0)[0]
            } else {
                norm(point.interpolate(as_vectors(at_nodes)))
            }
        };
        let values: Vec<f64> = section.points.iter().map(value_at).collect();
        let [[low], [high]] = bounds(values.iter().map(|&value| [value]));
        // A constant field gives 0 / 0 here, which the cast turns into 0.
        let levels = values.iter().map(|value| [(255.0 * (value - low) / (high - low)).round() as u8]);
        Self { name: name.to_owned(), low, high, levels: typed_array::encode(levels) }
    }
}

fn encode_indices(indices: &[usize]) -> String {
    typed_array::encode(indices.iter().map(|&index| (index as u16).to_le_bytes()))
}
