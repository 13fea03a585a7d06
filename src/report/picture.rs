//! A participant's frames, in few enough bytes for the report.

use precice_config::Role;
use rayon::prelude::*;
use robin_fsi_input::{Error, Result};
use robin_fsi_mesh::point::{difference, norm};
use serde_json::{Value, json};

use super::packed;
use super::section::{Plane, Section};
use crate::output::Folder;
use crate::output::vtu_reader::{Frame, pieces, read_series};

/// Of one side, before base64 adds a third.
const MOST_BYTES: usize = 2_400_000;
const MOST_FRAMES: usize = 200;
/// Of the VTU files that are read for one side, which bounds the time that a report takes.
const MOST_BYTES_READ: u64 = 500 << 20;

/// All sides are cut by one plane.
pub fn of_sides(out: &Folder, roles: &[Role]) -> Result<Vec<Value>> {
    let (mut pictures, mut shared) = (Vec::new(), None);
    for &role in roles {
        let series = read_series(&out.side(role).join(format!("{}.pvd", role.name())))?;
        let Some(path) = series.first().map(|frame| out.side(role).join(&frame.1)) else { continue };
        let first = Frame::read(&path)?;
        let pairs = first.points.as_chunks::<3>().0.iter().zip(first.displacement().as_chunks().0);
        let nodes: Vec<[f64; 3]> = pairs.map(|(&point, &displacement)| difference(point, displacement)).collect();
        let plane = *shared.get_or_insert_with(|| Plane::through(&nodes, first.dimension));
        let section = Section::new(&first, &nodes, plane);

        let bytes: u64 = pieces(&path)?.iter().flat_map(|piece| piece.metadata()).map(|data| data.len()).sum();
        let affordable = (MOST_BYTES_READ / bytes.max(1)) as usize;
        let fitting = MOST_BYTES / ((4 + first.fields.len()) * section.spots.len()).max(1);
        let count = fitting.min(affordable).clamp(2, MOST_FRAMES).min(series.len());
        let frame = |index: usize| {
            let (time, file) = &series[index * (series.len() - 1) / (count - 1).max(1)];
            let path = out.side(role).join(file);
            let other_mesh = || {
                Error::in_file(&path, "is of another mesh than the first frame").help("remove the .pvd file beside it")
            };
            let frame =
                Some(Frame::read(&path)?).filter(|frame| frame.nodes() == nodes.len()).ok_or_else(other_mesh)?;
            Ok(sampled(&frame, *time, &section, plane))
        };
        let points = section.spots.iter().flat_map(|spot| plane.axes.map(|axis| spot.value(&nodes)[axis]));
        pictures.push(json!({
            "side": role.name(),
            "cut": (first.dimension == 3).then(|| format!("{} = {:.4}", ["x", "y", "z"][plane.normal], plane.offset)),
            "points": packed(points.map(|x| (x as f32).to_le_bytes())),
            "triangles": packed(section.triangles.iter().flatten().map(|&corner| (corner as u16).to_le_bytes())),
            "frames": (0..count).into_par_iter().map(frame).collect::<Result<Vec<_>>>()?,
        }));
    }
    Ok(pictures)
}

/// A vector counts by its length.
fn sampled(frame: &Frame, time: f64, section: &Section, plane: Plane) -> Value {
    let field = |(name, values): &(String, Vec<f64>)| {
        let at = |spot: &super::section::Spot| {
            if values.len() == frame.nodes() {
                spot.value::<1>(values.as_chunks().0)[0]
            } else {
                norm(spot.value::<3>(values.as_chunks().0))
            }
        };
        let values: Vec<f64> = section.spots.iter().map(at).collect();
        let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap_or(0.0));
        let levels = values.iter().map(|value| [(255.0 * (value - low) / (high - low)).round() as u8]);
        json!({ "name": name, "low": low, "high": high, "levels": packed(levels) })
    };
    let moves = section
        .spots
        .iter()
        .flat_map(|spot| plane.axes.map(|axis| spot.value::<3>(frame.displacement().as_chunks().0)[axis]));
    let unit = moves.clone().fold(0.0, |largest, value| value.abs().max(largest)) / f64::from(i16::MAX);
    json!({
        "time": time,
        "unit": unit,
        "moves": packed(moves.map(|value| ((value / unit).round() as i16).to_le_bytes())),
        "fields": frame.fields.iter().map(field).collect::<Vec<_>>(),
    })
}
