//! The fluid's `[boundary.NAME]` table, with the list of its own conditions. To add a condition, copy `windkessel.rs`
//! for a load with a table of keys, `backflow.rs` for a load with one number, or `flow_rate.rs` for a prescribed
//! velocity. Then add its name to the list. That name is its key.

use robin_fsi_common::BoundaryKeys;
use robin_fsi_input::Formula;

use crate::condition::{ConditionContext, FluidCondition, Profile};

robin_fsi_common::boundary_table! {
    pub struct BoundaryTable {
        /// Whether the boundary is a wall at rest, where the velocity is zero.
        pub no_slip: bool,
        /// The prescribed velocity, with all its components.
        pub velocity: Option<Vec<Formula>>,
        /// Whether the boundary is a plane of symmetry, with no normal velocity and no shear stress. It must be flat,
        /// and may have any direction.
        pub symmetry: bool,
        /// The prescribed x component of the velocity.
        velocity_x: Option<Formula>,
        /// The prescribed y component of the velocity.
        velocity_y: Option<Formula>,
        /// The prescribed z component of the velocity, in 3D.
        velocity_z: Option<Formula>,
        /// The pressure outside an open boundary. The condition is `σ n = traction - pressure n`, with the full
        /// symmetric stress `σ`, on the components that are not prescribed.
        pub pressure: Option<Formula>,
        /// A force per area on the fluid. It adds to that of `pressure`, on the components that are not prescribed.
        traction: Option<Vec<Formula>>,
        /// The profile of a `flow_rate`: that of steady flow, or that of a flow which pulsates. Default: `poiseuille`.
        pub profile: Option<Profile>,
    }

    conditions(ConditionContext) -> FluidCondition {
        flow_rate,
        windkessel,
        backflow,
    }
}

impl BoundaryTable {
    pub fn keys(&self) -> BoundaryKeys<'_> {
        BoundaryKeys {
            field: "velocity",
            held_key: "no_slip",
            is_held: self.no_slip,
            whole: &self.velocity,
            components: [&self.velocity_x, &self.velocity_y, &self.velocity_z],
            symmetry: self.symmetry,
            pressure: &self.pressure,
            is_follower: false,
            traction: &self.traction,
            conditions: self.condition_keys(),
        }
    }
}
