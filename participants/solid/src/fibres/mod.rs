//! The directions of the fibres, from the `[fibres]` table or from the shape of a vessel.

mod directions;
mod given;
mod output;
mod settings;
mod vessel;

pub use directions::FibreDirections;
pub use output::nodal_fibres;
pub use settings::FibreSettings;
