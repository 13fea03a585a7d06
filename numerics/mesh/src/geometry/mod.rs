//! The built-in mesher. A geometry file holds blocks, or curves and the regions between them, and may extrude them.

mod arcs;
mod block;
mod curve;
mod extrude;
mod generate;
mod refinement;
mod size_field;
mod triangulate;

pub use generate::generate;
