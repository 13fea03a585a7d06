//! The solid's `[boundary.NAME]` table, with the list of its own conditions. To add a condition, copy `stiffness.rs`,
//! and add its name to the list. That name is its key.

use robin_fsi_common::BoundaryKeys;
use robin_fsi_input::Formula;

use crate::condition::{ConditionContext, SolidCondition};

robin_fsi_common::boundary_table! {
    pub struct BoundaryTable {
        /// Whether the boundary is clamped, so that its displacement is zero.
        clamped: bool,
        /// The prescribed displacement, with all its components.
        displacement: Option<Vec<Formula>>,
        /// Whether the boundary is a plane of symmetry, with no normal displacement and no shear stress. It must be
        /// flat, and may have any direction.
        symmetry: bool,
        /// The prescribed x component of the displacement.
        displacement_x: Option<Formula>,
        /// The prescribed y component of the displacement.
        displacement_y: Option<Formula>,
        /// The prescribed z component of the displacement, in 3D.
        displacement_z: Option<Formula>,
        /// A pressure on the boundary. It acts on the undeformed area, along the undeformed normal, unless it is a `follower`.
        pressure: Option<Formula>,
        /// Whether the `pressure` acts on the deformed area, along the deformed normal, as that of a fluid does.
        follower: bool,
        /// A force on the boundary, per undeformed area.
        traction: Option<Vec<Formula>>,
    }

    conditions(ConditionContext) -> SolidCondition {
        stiffness,
        damping,
    }
}

impl BoundaryTable {
    pub fn keys(&self) -> BoundaryKeys<'_> {
        BoundaryKeys {
            field: "displacement",
            held_key: "clamped",
            is_held: self.clamped,
            whole: &self.displacement,
            components: [&self.displacement_x, &self.displacement_y, &self.displacement_z],
            symmetry: self.symmetry,
            pressure: &self.pressure,
            is_follower: self.follower,
            traction: &self.traction,
            conditions: self.condition_keys(),
        }
    }
}
