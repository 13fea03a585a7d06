//! The `[mesh.wall]` table.

use std::num::NonZeroU8;

use robin_fsi_input::{Formula, Names, Place, Positive, Result};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::limits::MAX_CELLS;

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WallSettings {
    /// The thickness of a wall that is grown outward from the mesh, which is then the lumen's. It belongs in the solid's
    /// file only.
    pub thickness: Formula,
    /// The lumen's boundaries that get the wall. Default: `coupling.interface`.
    pub on: Option<Names>,
    /// The number of cells through the wall, or its layers from the inside out, as in
    /// `[{ name = "media", fraction = 0.6, cells = 2 }, { name = "adventitia", fraction = 0.4 }]`. Default: 1.
    layers: Option<Layers>,
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected 1 to 255, or a list of tables with a `name`, a `fraction` and perhaps `cells`")]
#[schemars(title = "whole number, or list of tables")]
enum Layers {
    Cells(NonZeroU8),
    Named(Vec<Layer>),
}

#[derive(Debug, Clone, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Layer {
    name: String,
    fraction: Positive,
    cells: Option<NonZeroU8>,
}

/// One layer of cells.
pub struct CellLayer {
    pub region: String,
    /// The fractions of the thickness at which the layer starts and ends.
    pub span: [f64; 2],
}

impl WallSettings {
    /// The layers of cells, from the inside out, on this many `facets`.
    pub(super) fn cell_layers(&self, facets: usize, place: &Place) -> Result<Vec<CellLayer>> {
        let whole = |cells| vec![Layer { name: "solid".to_owned(), fraction: Positive(1.0), cells }];
        let layers = match &self.layers {
            None => whole(None),
            Some(Layers::Cells(cells)) => whole(Some(*cells)),
            Some(Layers::Named(layers)) => layers.clone(),
        };
        let total: f64 = layers.iter().map(|layer| layer.fraction.0).sum();
        if (total - 1.0).abs() > 0.011 {
            return Err(place
                .at("layers")
                .error(format!("the fractions add up to {}", total as f32))
                .help("make their sum 1"));
        }
        let mut cell_layers = Vec::new();
        let mut start = 0.0;
        for Layer { name, fraction, cells } in layers {
            let count = cells.map_or(1, NonZeroU8::get);
            for _ in 0..count {
                let end = start + fraction.0 / total / f64::from(count);
                cell_layers.push(CellLayer { region: name.clone(), span: [start, end] });
                start = end;
            }
        }
        if 3 * facets * cell_layers.len() > MAX_CELLS {
            return Err(place
                .at("layers")
                .error(format!("the wall would have over {MAX_CELLS} cells"))
                .help("give fewer"));
        }
        Ok(cell_layers)
    }
}
