//! The `[fibres]` table.

use std::path::PathBuf;

use robin_fsi_input::{Formula, Names};
use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct FibreSettings {
    /// The first direction of the fibres, by its components or by the name of an array of vectors in the mesh file.
    /// Default: the circumference of the vessel whose lumen is the interface.
    pub first: Option<Direction>,
    /// The second direction of the fibres. Default: the vessel's axis, or `first` if that is given.
    pub second: Option<Direction>,
    /// The VTK or XDMF file with the arrays that `first` and `second` name. Default: the mesh file.
    pub file: Option<PathBuf>,
    /// The wall's boundaries from which the vessel's axis runs to the `outlets`. Default: the longest edge of the interface.
    pub inlet: Option<Names>,
    /// The wall's boundaries at which the vessel's axis ends. Default: the other edges of the interface.
    pub outlets: Option<Names>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(untagged, expecting = "expected a list of expressions, or the name of an array")]
pub enum Direction {
    Components(Vec<Formula>),
    Array(String),
}
