//! The names under which earlier releases exported some items. They keep older code compiling.

use crate::Config;
use crate::dirichlet_neumann::{DataAccess, DirichletNeumannCoupling, QuantityLookup};
use crate::error::Error;
use crate::participant::ParticipantConfig;
use crate::robin::{RobinCoupling, RobinParticipant};
use crate::role::Role;

/// The former name of [`DataAccess`].
#[deprecated(note = "use `DataAccess`")]
pub type Channel = DataAccess;

/// The former name of [`DirichletNeumannCoupling`].
#[deprecated(note = "use `DirichletNeumannCoupling`")]
pub type ClassicCoupling = DirichletNeumannCoupling;

/// The former name of [`QuantityLookup`].
#[deprecated(note = "use `QuantityLookup`")]
pub type Meaning<'a> = QuantityLookup<'a>;

/// The former name of [`ParticipantConfig`].
#[deprecated(note = "use `ParticipantConfig`")]
pub type Member = ParticipantConfig;

/// The former name of [`RobinParticipant`].
#[deprecated(note = "use `RobinParticipant`")]
pub type Side = RobinParticipant;

impl Config {
    /// The former name of [`Config::dirichlet_neumann_participant`].
    #[deprecated(note = "use `dirichlet_neumann_participant`")]
    pub fn classic_participant(&self, role: Role, lookup: QuantityLookup) -> Result<&str, Error> {
        self.dirichlet_neumann_participant(role, lookup)
    }

    /// The former name of [`Config::dirichlet_neumann_coupling`].
    #[deprecated(note = "use `dirichlet_neumann_coupling`")]
    pub fn classic_coupling(&self, name: &str, lookup: QuantityLookup) -> Result<DirichletNeumannCoupling, Error> {
        self.dirichlet_neumann_coupling(name, lookup)
    }
}

impl RobinCoupling {
    /// The former name of [`RobinCoupling::participant`].
    #[deprecated(note = "use `participant`")]
    pub fn side(&self, role: Role) -> &RobinParticipant {
        self.participant(role)
    }
}
