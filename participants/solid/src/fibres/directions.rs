//! The two directions at the corners of the cells, and the families of fibres that each material makes of them.

use nalgebra::{Matrix3, Vector3};
use robin_fsi_common::Region;
use robin_fsi_fem::element::node_position;
use robin_fsi_fem::{CellFibres, Space};
use robin_fsi_input::Result;
use robin_fsi_mesh::point::show;

use super::given::{AtCorners, given_direction};
use super::settings::{Direction, FibreSettings};
use super::vessel::vessel_directions;
use crate::laws::FibreLayout;
use crate::material::Material;
use crate::plane_stress::in_space;

/// Two directions count as parallel if the sine of their angle is below this.
const LEAST_SINE: f64 = 1e-6;

/// The first and the second direction on the mesh. Both lists are empty if no material has fibres.
#[derive(Default)]
pub struct FibreDirections([AtCorners; 2]);

impl FibreDirections {
    pub fn new<const D: usize>(
        region: &Region<D>,
        settings: Option<&FibreSettings>,
        materials: &[Material],
    ) -> Result<Self> {
        let place = region.root.at("fibres");
        let mesh = &region.whole.mesh;
        let layouts = || (0..mesh.cells.len()).filter_map(|cell| materials[mesh.part(cell)].law.fibre_layout());
        if layouts().next().is_none() {
            return match settings {
                Some(_) => {
                    Err(place.error("no material has fibres").help("remove this table, or choose a law with fibres"))
                }
                None => Ok(Self::default()),
            };
        }
        let default = FibreSettings::default();
        let settings = settings.unwrap_or(&default);
        refuse_unused_keys(region, settings)?;
        let directions = match (&settings.first, &settings.second) {
            (None, _) if layouts().any(|layout| layout == FibreLayout::AlongDirections) => {
                let error = region.root.at("material").error("fibres that follow the vessel's shape need an `angle`");
                return Err(
                    error.help("give the law its angle from the circumference in degrees, or give `fibres.first`")
                );
            }
            (None, _) => vessel_directions(region, settings)?,
            (Some(first), second) => {
                let first = given_direction(region, settings, first, &place.at("first"))?;
                let second =
                    second.as_ref().map(|second| given_direction(region, settings, second, &place.at("second")));
                [first.clone(), second.transpose()?.unwrap_or(first)]
            }
        };
        let this = Self(directions);
        this.check(region, materials)?;
        Ok(this)
    }

    /// Refuses directions that make no families.
    fn check<const D: usize>(&self, region: &Region<D>, materials: &[Material]) -> Result<()> {
        let mesh = &region.space.mesh;
        for cell in 0..mesh.cells.len() {
            let Some(layout) = materials[mesh.part(cell)].law.fibre_layout() else { continue };
            for corner in 0..=D {
                let [first, second] = self.0.each_ref().map(|direction| Vector3::from(direction[cell][corner]));
                let (fault, help) = if !(first.norm() * second.norm()).is_normal() {
                    (
                        "a direction of the fibres is zero or missing",
                        "give it in all cells that have fibres; an array must be of the same mesh, in the same units",
                    )
                } else if matches!(layout, FibreLayout::AtAngle(angle) if angle != 0.0)
                    && first.normalize().cross(&second.normalize()).norm() < LEAST_SINE
                {
                    ("the law's `angle` has no plane", "give a `fibres.second` that is not parallel to `fibres.first`")
                } else {
                    continue;
                };
                let position = show(&mesh.vertices[mesh.cells[cell][corner] as usize]);
                return Err(region.root.at("fibres").error(format!("{fault} at {position}")).help(help));
            }
        }
        Ok(())
    }

    /// The families in the unloaded shape, from which the displacement `to_mesh` leads to the mesh.
    pub fn unloaded_families<const D: usize>(
        &self,
        space: &Space<D>,
        materials: &[Material],
        to_mesh: &[[f64; D]],
    ) -> Vec<CellFibres<f64>> {
        let mut fibres = vec![[[[1.0, 0.0, 0.0]; 2]; 4]; self.0[0].len()];
        for (cell, corners) in fibres.iter_mut().enumerate() {
            let Some(layout) = materials[space.mesh.part(cell)].law.fibre_layout() else { continue };
            for corner in 0..=D {
                let gradient = in_space(&space.point(&space.nodes, cell, node_position(D, corner)).gradient(to_mesh));
                let unloading = Matrix3::identity() - Matrix3::from(gradient).transpose();
                let directions = self.0.each_ref().map(|direction| {
                    // A fibre has no sense, but it is interpolated as a vector.
                    let [own, leading] = [corner, 0].map(|corner| Vector3::from(direction[cell][corner]));
                    (unloading * own * own.dot(&leading).signum()).normalize()
                });
                corners[corner] = families(directions, layout).map(Into::into);
            }
        }
        fibres
    }
}

fn families([first, second]: [Vector3<f64>; 2], layout: FibreLayout) -> [Vector3<f64>; 2] {
    match layout {
        FibreLayout::AlongDirections => [first, second],
        FibreLayout::AtAngle(angle) => {
            let across = (second - first * first.dot(&second)).try_normalize(0.0).unwrap_or_else(Vector3::zeros);
            [1.0, -1.0].map(|sign| first * angle.cos() + across * sign * angle.sin())
        }
    }
}

fn refuse_unused_keys<const D: usize>(region: &Region<D>, settings: &FibreSettings) -> Result<()> {
    let names_array =
        [&settings.first, &settings.second].iter().any(|given| matches!(given, Some(Direction::Array(_))));
    let has_axis = settings.first.is_none() && D == 3;
    let keys = [
        ("second", settings.second.is_some() && settings.first.is_none(), "give `first` too"),
        ("file", settings.file.is_some() && !names_array, "name one of its arrays by `first`"),
        ("inlet", settings.inlet.is_some() && !has_axis, "it serves only the shape of a 3D vessel"),
        ("outlets", settings.outlets.is_some() && !has_axis, "it serves only the shape of a 3D vessel"),
    ];
    match keys.into_iter().find(|(_, is_unused, _)| *is_unused) {
        Some((key, _, help)) => Err(region.root.at("fibres").at(key).error("this key has no effect").help(help)),
        None => Ok(()),
    }
}
