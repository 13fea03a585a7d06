//! What the names of regions and boundaries suggest. `detection` asks these functions.
//!
//! Each list holds beginnings of words. A name matches a list if one of its words begins with one of them.

use super::layout::{BoundaryKind, Subdomain};

const FLUID: &[&str] = &["fluid", "lumen", "blood", "water", "air", "liquid", "gas", "oil", "flow"];
const SOLID: &[&str] = &["solid", "struct"];
const INLET: &[&str] = &["inlet", "inflow", "entr", "upstream"];
const OUTLET: &[&str] = &["outlet", "outflow", "exit", "downstream", "open"];
const SYMMETRY: &[&str] = &["sym", "mirror", "axis"];
const CLAMP: &[&str] = &["clamp", "fix", "root", "base", "foot", "anchor", "support", "end", "held"];

fn matches(name: &str, beginnings: &[&str]) -> bool {
    let name = name.to_lowercase();
    let mut words = name.split(|character: char| !character.is_alphabetic());
    words.any(|word| beginnings.iter().any(|beginning| word.starts_with(beginning)))
}

pub fn suggests_fluid(region: &str) -> bool {
    matches(region, FLUID)
}

pub fn suggests_solid(region: &str) -> bool {
    matches(region, SOLID)
}

/// The condition that the name of a fluid's boundary suggests. The default is a wall.
pub fn fluid_boundary_kind(name: &str) -> BoundaryKind {
    if matches(name, INLET) || name.eq_ignore_ascii_case("in") {
        BoundaryKind::Inlet
    } else if matches(name, OUTLET) || name.eq_ignore_ascii_case("out") {
        BoundaryKind::Outlet
    } else if matches(name, SYMMETRY) {
        BoundaryKind::Symmetry
    } else {
        BoundaryKind::Wall
    }
}

/// The condition that the name of a solid's boundary suggests. The default is a free boundary.
pub fn solid_boundary_kind(name: &str, fluid: &Subdomain) -> BoundaryKind {
    // A solid is commonly held where it goes on from a wall or an opening of the fluid.
    let continues_fluid = matches(name, INLET) || matches(name, OUTLET) || fluid.boundary_named(name).is_some();
    if matches(name, SYMMETRY) {
        BoundaryKind::Symmetry
    } else if matches(name, CLAMP) || continues_fluid {
        BoundaryKind::Clamped
    } else {
        BoundaryKind::Free
    }
}
