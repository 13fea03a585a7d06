//! The Robin-Neumann scheme: the fluid has a Robin condition, and the solid takes loads and gives motion as in any
//! Dirichlet-Neumann coupling.
//!
//! Its XML is that of a serial implicit coupling with the solid first and without an acceleration, because the fluid
//! accelerates. The only convergence measure is on the indicator that `serial.rs` describes, which the solid never reads.

use crate::convergence::{MEASURE, is_acceleration, is_measure, tolerance};
use crate::schedule::count;
use crate::serial::{self, SERIAL};
use crate::xml::Element;
use crate::{Config, Data, DirichletNeumannCoupling, Error, Iteration, Quantity, QuantityLookup, Role};

/// The tolerance and the limit on the iterations, where the converted XML has none.
const USUAL_TOLERANCE: f64 = 1e-3;
const USUAL_MOST_SOLVES: u32 = 100;

/// The fluid's checked part in a Robin-Neumann coupling.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RobinNeumannCoupling {
    /// The loads that the fluid writes, and the motion that it reads.
    pub data: DirichletNeumannCoupling,
    /// The index in `data.member.meshes` of the mesh on which the fluid writes the convergence indicator.
    pub indicator_mesh: usize,
    /// A window has converged when the jump in velocity is below this fraction of the wall's speed.
    pub tolerance: f64,
    /// A window ends after this many solves all the same.
    pub most_solves: u32,
}

impl Config {
    /// Whether the configuration is meant for the Robin-Neumann scheme.
    pub fn is_robin_neumann(&self) -> bool {
        !self.is_robin() && self.root.find("data:", &[("name", Data::CONVERGENCE_INDICATOR)]).is_some()
    }

    /// The tolerance and the limit on the solves, if this is a sound configuration of the Robin-Neumann scheme.
    pub fn robin_neumann_iteration(&self) -> Option<Iteration> {
        let scheme = self.scheme().ok().filter(|_| self.is_robin_neumann())?;
        serial::read(scheme, scheme.all("participants").next()?.get("first")?).ok()
    }

    /// Turns a coupling of loads and motion between two participants into the Robin-Neumann scheme. The solid's part of
    /// the configuration stays as it is. The tolerance is the least relative limit of the present scheme.
    pub fn set_robin_neumann(&mut self, meaning: QuantityLookup) -> Result<(), Error> {
        let scheme = self.scheme_of_pair()?;
        let limit = if scheme.all(MEASURE).next().is_some() { tolerance(scheme)? } else { USUAL_TOLERANCE };
        let most_solves = count(scheme, "max-iterations")?.unwrap_or(USUAL_MOST_SOLVES);
        let solid = self.dirichlet_neumann_participant(Role::Solid, meaning)?.to_owned();
        let is_load = |exchange: &&Element| exchange.get("data").and_then(meaning).is_some_and(Quantity::is_load);
        let Some(exchange) = scheme.all("exchange").find(is_load) else {
            return Err(scheme.error("the scheme exchanges no load", "add an <exchange> of Force or Stress"));
        };
        let [load, mesh] = [exchange.require("data")?.to_owned(), exchange.require("mesh")?.to_owned()];

        self.set_scheme("serial-implicit")?;
        self.set_first(&solid)?;
        serial::add_indicator(&mut self.root, &load);
        for participant in &mut self.root.children {
            participant.children.retain(|part| part.name != "read-data" || !serial::is_indicator(part));
        }
        let scheme = self.scheme_mut()?;
        scheme.children.retain(|child| !is_measure(child) && !is_acceleration(child) && child.name != "min-iterations");
        for exchange in scheme.children.iter_mut().filter(|child| serial::is_indicator(child)) {
            exchange.attributes.retain(|(name, _)| name != "substeps");
            exchange.set("initialize", true);
        }
        scheme.set_child("max-iterations", most_solves);
        let limit = format!("{limit:e}");
        scheme.add(MEASURE, &[("limit", &limit), ("data", Data::CONVERGENCE_INDICATOR), ("mesh", &mesh)]);
        Ok(())
    }

    /// Checks that the participant of `data` can lead the Robin-Neumann scheme. The result is `None` if the configuration
    /// has another scheme, or if this participant is the solid, which needs to know nothing of it.
    pub fn robin_neumann_coupling(
        &self,
        data: &DirichletNeumannCoupling,
    ) -> Result<Option<RobinNeumannCoupling>, Error> {
        let member = &data.member;
        let fluid = self.participant(&member.name)?;
        let Some(writing) = fluid.find("write-data", &[("name", Data::CONVERGENCE_INDICATOR)]) else { return Ok(None) };
        let scheme = self.scheme_of_pair()?;
        if scheme.name != SERIAL {
            let message = format!(
                "{} belongs to the Robin-Neumann scheme, which is serial and implicit",
                Data::CONVERGENCE_INDICATOR
            );
            return Err(scheme.error(message, format!("use <{SERIAL}>")));
        }
        if let Some(size) = scheme.find("time-window-size", &[("method", "first-participant")]) {
            return Err(size.error("in the Robin-Neumann scheme, neither side chooses the window", "give it a size"));
        }
        let Iteration::Converged { tolerance, most_solves } = serial::read(scheme, &member.peers[0])? else {
            return Ok(None);
        };
        let reads_displacement =
            data.reads.iter().any(|read| read.quantity != Quantity::Velocity && !read.quantity.is_load());
        let indicator_mesh = member.meshes.iter().position(|mesh| writing.get("mesh") == Some(mesh));
        match indicator_mesh {
            Some(indicator_mesh) if reads_displacement && data.writes.iter().any(|write| write.quantity.is_load()) => {
                Ok(Some(RobinNeumannCoupling { data: data.clone(), indicator_mesh, tolerance, most_solves }))
            }
            _ => Err(fluid.error(
                format!("{} cannot lead the Robin-Neumann scheme", member.name),
                "let it write Force or Stress, and read Displacement or DisplacementDelta, on meshes that it provides",
            )),
        }
    }
}
