//! The list of the solid's derived output fields. To add one, copy `von_mises.rs`, and add its name below.
//! Frames, probes, lines and the report then have it under that name. `compute` returns one number for each vertex of
//! a scalar field, or `D` numbers for each node of a vector field.

mod input;

pub use input::SolidState;

robin_fsi_common::derived_fields! {
    from SolidState:
    von_mises,
}
