use std::collections::BTreeMap;

use robin_fsi_common::{BoundaryKeys, participant_settings};
use robin_fsi_input::{Finite, Formula, Place, Positive, Result};
use serde::Deserialize;

use crate::material::{Law, Material};

participant_settings! {
    pub struct SolidSettings {
        #[serde(default)]
        material: Law,
        pub density: Positive,
        mu: Option<Positive>,
        lambda: Option<Finite>,
        young: Option<Positive>,
        poisson: Option<Finite>,
        #[serde(default)]
        recoil: Finite,
        pub body_force: Option<Vec<Formula>>,
        #[serde(default)]
        pub boundary: BTreeMap<String, Boundary>,
        #[serde(default)]
        pub initial: Solution,
        #[serde(default)]
        pub exact: Solution,
    }
}

impl SolidSettings {
    pub fn material(&self, root: &Place) -> Result<Material> {
        let (mu, lambda) = match (self.mu, self.lambda, self.young, self.poisson) {
            (Some(Positive(mu)), Some(Finite(lambda)), None, None) if 3.0 * lambda + 2.0 * mu > 0.0 => (mu, lambda),
            (Some(_), Some(_), None, None) => {
                return Err(root
                    .at("lambda")
                    .error("the bulk modulus is not positive")
                    .help("make lambda > -2 mu / 3"));
            }
            (None, None, Some(Positive(young)), Some(Finite(nu))) if -1.0 < nu && nu < 0.5 => {
                (young / (2.0 * (1.0 + nu)), young * nu / ((1.0 + nu) * (1.0 - 2.0 * nu)))
            }
            (None, None, Some(_), Some(_)) => {
                let help = "for a nearly incompressible solid, use 0.49 or 0.499";
                return Err(root
                    .at("poisson")
                    .error("Poisson's ratio must lie strictly between -1 and 0.5")
                    .help(help));
            }
            (mu, lambda, young, _) => {
                let given = [("young", young.is_some()), ("mu", mu.is_some()), ("lambda", lambda.is_some())];
                let key = given.into_iter().find(|key| key.1).map_or("poisson", |key| key.0);
                let help = "give either `mu` and `lambda`, or `young` and `poisson`";
                return Err(root.at(key).error("the stiffness needs one whole pair of constants").help(help));
            }
        };
        Ok(Material { law: self.material, mu, lambda })
    }

    pub fn recoil(&self, root: &Place) -> Result<f64> {
        match self.recoil.0 {
            recoil if recoil >= 0.0 => Ok(recoil),
            _ => Err(root.at("recoil").error("a negative recoil pushes the solid away").help("give zero or more")),
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub displacement: Option<Vec<Formula>>,
    pub velocity: Option<Vec<Formula>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Boundary {
    clamped: bool,
    displacement: Option<Vec<Formula>>,
    displacement_x: Option<Formula>,
    displacement_y: Option<Formula>,
    displacement_z: Option<Formula>,
    symmetry: bool,
    pressure: Option<Formula>,
    traction: Option<Vec<Formula>>,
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
        }
    }
}
