//! The two participants of the Robin exchange, and the names of their data.

/// One of the two sides of the interface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The fluid sets the Robin parameter, and its mesh follows the solid.
    Fluid,
    /// The solid sends its displacement.
    Solid,
}

impl Role {
    /// The other side.
    #[must_use]
    pub fn peer(self) -> Self {
        if self == Self::Fluid { Self::Solid } else { Self::Fluid }
    }

    /// `fluid` or `solid`.
    pub fn name(self) -> &'static str {
        if self == Self::Fluid { "fluid" } else { "solid" }
    }
}

/// The names of the exchanged data.
#[derive(Debug, Clone, Copy)]
pub struct Data;

impl Data {
    /// The Robin parameter L, a scalar that the fluid sends.
    pub const ROBIN_PARAMETER: &str = "Robin-Parameter";
    /// What the solid sends for the fluid's mesh to follow.
    pub const DISPLACEMENT: &str = "Displacement";
    /// A scalar that the fluid sends when the sides take turns. Its relative change is the coupling's residual.
    pub const CONVERGENCE_INDICATOR: &str = "Convergence-Indicator";

    /// The interface velocity of `role`.
    pub fn velocity(role: Role) -> &'static str {
        if role == Role::Fluid { "Velocity-Fluid" } else { "Velocity-Solid" }
    }

    /// The first Piola stress of `role` times its own outward reference normal.
    pub fn traction(role: Role) -> &'static str {
        if role == Role::Fluid { "Traction-Fluid" } else { "Traction-Solid" }
    }

    /// All that `role` sends.
    pub fn sent_by(role: Role) -> [&'static str; 3] {
        let own = if role == Role::Fluid { Self::ROBIN_PARAMETER } else { Self::DISPLACEMENT };
        [Self::velocity(role), Self::traction(role), own]
    }
}
