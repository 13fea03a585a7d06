//! The directions of the fibres, from the `[fibres]` table or from the shape of a vessel.

mod directions;
mod given;
mod settings;
mod vessel;

pub use directions::FibreDirections;
pub use settings::FibreSettings;
