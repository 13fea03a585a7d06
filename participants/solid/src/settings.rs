use std::collections::BTreeMap;

use robin_fsi_common::{BoundaryKeys, participant_settings};
use robin_fsi_input::{Finite, Formula, Place, Positive, Result, all, both};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::material::{Law, Material};

participant_settings! {
    pub struct SolidSettings {
        /// The law of the stress. 2D is plane strain.
        #[serde(default)]
        material: Law,
        /// Mass per undeformed volume.
        density: Positive,
        /// The shear modulus. Give it with `lambda`, or else `young` with `poisson`.
        mu: Option<Positive>,
        /// Lamé's first parameter.
        lambda: Option<Finite>,
        /// Young's modulus.
        young: Option<Positive>,
        /// Poisson's ratio.
        poisson: Option<Finite>,
        /// `c` in a restoring force `-c η` per volume.
        #[serde(default)]
        recoil: Finite,
        /// A force per undeformed volume.
        pub body_force: Option<Vec<Formula>>,
        /// For the mesh's region of this name, in place of the value above.
        #[serde(default)]
        pub regions: BTreeMap<String, Substance>,
        #[serde(default)]
        pub boundary: BTreeMap<String, Boundary>,
        /// At the start, and by default zero.
        #[serde(default)]
        pub initial: Solution,
        /// A known solution. The summary then gives the errors at the end.
        #[serde(default)]
        pub exact: Solution,
    }
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Substance {
    material: Option<Law>,
    density: Option<Positive>,
    mu: Option<Positive>,
    lambda: Option<Finite>,
    young: Option<Positive>,
    poisson: Option<Finite>,
    recoil: Option<Finite>,
}

impl SolidSettings {
    /// That of the whole solid, and then those of the `regions`.
    pub fn materials(&self, root: &Place) -> Result<Vec<Material>> {
        let Self { mu, lambda, young, poisson, .. } = *self;
        let whole = Substance { material: None, density: None, mu, lambda, young, poisson, recoil: None };
        let material = |own: &Substance, place: &Place| {
            let recoil = not_negative(own.recoil.unwrap_or(self.recoil), &place.at("recoil"));
            let ((mu, lambda), recoil) = both(own.completed_from(&whole).lame(place), recoil)?;
            let (law, density) = (own.material.unwrap_or(self.material), own.density.unwrap_or(self.density).0);
            Ok(Material { law, mu, lambda, density, recoil })
        };
        let first = material(&whole, root)?;
        all([Ok(first)]
            .into_iter()
            .chain(self.regions.iter().map(|(name, own)| material(own, &root.at("regions").at(name)))))
    }
}

pub fn not_negative(value: Finite, place: &Place) -> Result<f64> {
    if value.0 >= 0.0 {
        Ok(value.0)
    } else {
        Err(place.error("a negative value pushes the solid away").help("give zero or more"))
    }
}

impl Substance {
    /// With the constants that it lacks taken from `whole`, unless it uses the other pair.
    fn completed_from(&self, whole: &Self) -> Self {
        let (has_lame, has_young) =
            (self.mu.is_some() || self.lambda.is_some(), self.young.is_some() || self.poisson.is_some());
        Self {
            mu: self.mu.or(whole.mu.filter(|_| !has_young)),
            lambda: self.lambda.or(whole.lambda.filter(|_| !has_young)),
            young: self.young.or(whole.young.filter(|_| !has_lame)),
            poisson: self.poisson.or(whole.poisson.filter(|_| !has_lame)),
            ..*self
        }
    }

    fn lame(&self, place: &Place) -> Result<(f64, f64)> {
        match (self.mu, self.lambda, self.young, self.poisson) {
            (Some(Positive(mu)), Some(Finite(lambda)), None, None) if 3.0 * lambda + 2.0 * mu > 0.0 => Ok((mu, lambda)),
            (Some(_), Some(_), None, None) => {
                Err(place.at("lambda").error("the bulk modulus is not positive").help("make lambda > -2 mu / 3"))
            }
            (None, None, Some(Positive(young)), Some(Finite(nu))) if -1.0 < nu && nu < 0.5 => {
                Ok((young / (2.0 * (1.0 + nu)), young * nu / ((1.0 + nu) * (1.0 - 2.0 * nu))))
            }
            (None, None, Some(_), Some(_)) => {
                let help = "for a nearly incompressible solid, use 0.49 or 0.499";
                Err(place.at("poisson").error("Poisson's ratio must lie strictly between -1 and 0.5").help(help))
            }
            (mu, lambda, young, _) => {
                let given = [("young", young.is_some()), ("mu", mu.is_some()), ("lambda", lambda.is_some())];
                let key = given.into_iter().find(|key| key.1).map_or("poisson", |key| key.0);
                let help = "give either `mu` and `lambda`, or `young` and `poisson`";
                Err(place.at(key).error("the stiffness needs one whole pair of constants").help(help))
            }
        }
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub displacement: Option<Vec<Formula>>,
    pub velocity: Option<Vec<Formula>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub struct Boundary {
    /// No displacement.
    clamped: bool,
    /// The whole displacement.
    displacement: Option<Vec<Formula>>,
    /// No normal displacement and no shear, on a flat boundary of any direction.
    symmetry: bool,
    /// One component of the displacement.
    displacement_x: Option<Formula>,
    /// Likewise.
    displacement_y: Option<Formula>,
    /// Likewise.
    displacement_z: Option<Formula>,
    /// It acts on the undeformed area, along the undeformed normal.
    pressure: Option<Formula>,
    /// A force per undeformed area.
    traction: Option<Vec<Formula>>,
    /// An elastic support, such as the tissue around a vessel: the traction `-stiffness × displacement`.
    pub stiffness: Option<Finite>,
    /// A viscous support: the traction `-damping × velocity`.
    pub damping: Option<Finite>,
}

impl Boundary {
    pub fn keys(&self) -> BoundaryKeys<'_> {
        BoundaryKeys {
            field: "displacement",
            held_key: "clamped",
            held: self.clamped,
            whole: &self.displacement,
            components: [&self.displacement_x, &self.displacement_y, &self.displacement_z],
            symmetry: self.symmetry,
            pressure: &self.pressure,
            traction: &self.traction,
            own_exclusive: Vec::new(),
            own_loads: vec![("stiffness", self.stiffness.is_some()), ("damping", self.damping.is_some())],
        }
    }
}
