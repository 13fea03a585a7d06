//! The keys of `solid.toml`. Their comments are the rows of the manual's reference of keys.

use std::collections::BTreeMap;

use robin_fsi_common::participant_settings;
use robin_fsi_input::{Finite, Formula, Place, Positive, Result, ShortOrTable, all, both};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::conditions::BoundaryTable;
use crate::elastic_constants::{ElasticConstants, not_negative};
use crate::fibres::FibreSettings;
use crate::law_name::LawName;
use crate::laws::Law;
use crate::material::{Material, share_out_lambda};

participant_settings! {
    pub struct SolidSettings {
        /// The solid's material law.
        #[schemars(extend("default" = "st-venant-kirchhoff"))]
        material: Option<ShortOrTable<LawName, Law>>,
        /// What holds across the plane of a 2D solid: no `strain`, as in a long body, or no `stress`, as in a thin sheet.
        /// Default: `strain`.
        plane: Option<Plane>,
        /// The solid's mass per unloaded volume.
        density: Positive,
        /// The shear modulus. Give `young` and `poisson`, or `mu` with either `lambda` or `poisson`.
        mu: Option<Positive>,
        /// Lamé's first parameter, which goes with `mu`.
        lambda: Option<Finite>,
        /// Young's modulus, which goes with `poisson`.
        young: Option<Positive>,
        /// Poisson's ratio. It lies above -1, and is 0.5 for an incompressible solid.
        poisson: Option<Finite>,
        /// The coefficient of a restoring force per volume, `-recoil × displacement`. In 2D it can stand for the hoop
        /// stiffness of a tube.
        #[serde(default)]
        recoil: Finite,
        /// A force on the solid per unloaded volume, such as the density times gravity.
        pub body_force: Option<Vec<Formula>>,
        pub fibres: Option<FibreSettings>,
        #[serde(default)]
        pub regions: BTreeMap<String, RegionMaterial>,
        #[serde(default)]
        pub boundary: BTreeMap<String, BoundaryTable>,
        #[serde(default)]
        pub initial: Initial,
        #[serde(default)]
        pub exact: ExactSolution,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Plane {
    Strain,
    Stress,
}

#[derive(Clone, Copy, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct RegionMaterial {
    /// The material law in the mesh's region NAME. Default: that of the whole solid.
    material: Option<ShortOrTable<LawName, Law>>,
    /// The density in the mesh's region NAME. Default: that of the whole solid.
    density: Option<Positive>,
    /// The shear modulus in the mesh's region NAME. Default: that of the whole solid.
    mu: Option<Positive>,
    /// Lamé's first parameter in the mesh's region NAME. Default: that of the whole solid.
    lambda: Option<Finite>,
    /// Young's modulus in the mesh's region NAME. Default: that of the whole solid.
    young: Option<Positive>,
    /// Poisson's ratio in the mesh's region NAME. Default: that of the whole solid.
    poisson: Option<Finite>,
    /// The coefficient of the restoring force in the mesh's region NAME. Default: that of the whole solid.
    recoil: Option<Finite>,
}

impl SolidSettings {
    /// The material of the whole solid, and then that of each of the `regions`.
    pub(crate) fn materials(&self, dimension: usize, root: &Place) -> Result<Vec<Material>> {
        if dimension == 3 && self.plane.is_some() {
            return Err(root.at("plane").error("the mesh is 3D").help("remove this key"));
        }
        let Self { mu, lambda, young, poisson, .. } = *self;
        let whole =
            self.material_with(&RegionMaterial { mu, lambda, young, poisson, ..RegionMaterial::default() }, root)?;
        let regions = self.regions.iter().map(|(name, own)| self.material_with(own, &root.at("regions").at(name)));
        let mut materials = [vec![whole], all(regions)?].concat();
        share_out_lambda(&mut materials);
        Ok(materials)
    }

    /// The material of the whole solid, with a region's `own` values in place of its values.
    fn material_with(&self, own: &RegionMaterial, place: &Place) -> Result<Material> {
        let of_whole = ElasticConstants { mu: self.mu, lambda: self.lambda, young: self.young, poisson: self.poisson };
        let mut of_region = ElasticConstants { mu: own.mu, lambda: own.lambda, young: own.young, poisson: own.poisson };
        let law = match own.material.or(self.material) {
            Some(ShortOrTable::Short(LawName(law)) | ShortOrTable::Table(law)) => law,
            None => Law::DEFAULT,
        };
        law.check(&place.at("material"))?;
        if let Some(mu) = law.shear_modulus() {
            of_region = of_region.with_modulus_of_law(mu, place)?;
        }
        let recoil = not_negative(own.recoil.unwrap_or(self.recoil), &place.at("recoil"));
        let (lame, recoil) = both(of_region.or(of_whole).to_lame(place), recoil)?;
        let density = own.density.unwrap_or(self.density).0;
        Ok(Material {
            law,
            lame,
            density,
            recoil,
            is_in_plane_stress: self.plane == Some(Plane::Stress),
            kept_lambda: lame.lambda,
        })
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Initial {
    /// The initial displacement. Default: zero.
    pub displacement: Option<Vec<Formula>>,
    /// The initial velocity. Default: zero.
    pub velocity: Option<Vec<Formula>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ExactSolution {
    /// The displacement of a known solution. The summary then gives the error of the displacement at the end.
    pub displacement: Option<Vec<Formula>>,
    /// The velocity of a known solution. The summary then gives the error of the velocity at the end.
    pub velocity: Option<Vec<Formula>>,
}
