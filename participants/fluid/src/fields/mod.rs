//! The list of the fluid's derived output fields. To add one, copy `wall_shear_stress.rs`, and add its name below.
//! Frames, probes, lines and the report then have it under that name. `compute` returns one number for each vertex of
//! a scalar field, or `D` numbers for each node of a vector field.

mod input;

pub use input::FlowState;

robin_fsi_common::derived_fields! {
    from FlowState:
    wall_shear_stress,
}
