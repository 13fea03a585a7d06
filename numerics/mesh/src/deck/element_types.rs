//! The element types of CalculiX and Abaqus that fill a volume or an area.

use crate::elements::{ElementType, Shape};

/// The names of solid and of plane elements begin like this, and go on with the number of nodes.
const SOLID_PREFIXES: [&str; 4] = ["C3D", "DC3D", "F3D", "FC3D"];
const PLANE_PREFIXES: [&str; 8] = ["CPS", "CPE", "DC2D", "M3D", "STRI", "S", "R3D", "SFM3D"];
/// Gmsh writes the lines of a 2D mesh's boundary as trusses.
const LINE_PREFIXES: [&str; 2] = ["T2D", "T3D"];

/// The names of springs, masses, beams and other elements that fill no part of the body begin like this.
const OTHER_PREFIXES: [&str; 17] = [
    "SPRING", "DASHPOT", "MASS", "ROTARYI", "B2", "B3", "PIPE", "ELBOW", "FRAME", "CONN", "JOINT", "GAP", "DCOUP",
    "R2D", "RB", "HEATCAP", "U",
];

/// What a type of element is to the mesh.
pub enum Meaning {
    Known(ElementType),
    /// Elements of this type fill a part of the body, but cannot be read.
    Unsupported,
    /// Elements of this type, such as springs or beams, are no part of the mesh.
    Other,
}

/// The meaning of the type `name`, which is in capitals, as in `C3D8R`.
pub fn meaning_of(name: &str) -> Meaning {
    let count = |prefixes: &[&str]| {
        prefixes.iter().find_map(|prefix| {
            let rest = name.strip_prefix(prefix)?;
            rest[..rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len())].parse::<usize>().ok()
        })
    };
    let (shape, node_count) = match (count(&SOLID_PREFIXES), count(&PLANE_PREFIXES), count(&LINE_PREFIXES)) {
        (Some(count @ (4 | 10)), ..) => (Shape::Tetrahedron, count),
        (Some(count @ (5 | 13)), ..) => (Shape::Pyramid, count),
        (Some(count @ (6 | 15)), ..) => (Shape::Prism, count),
        (Some(count @ (8 | 20)), ..) => (Shape::Hexahedron, count),
        (_, Some(count @ (3 | 6)), _) => (Shape::Triangle, count),
        (_, Some(count @ (4 | 8 | 9)), _) => (Shape::Quadrilateral, count),
        (.., Some(count)) => (Shape::Line, count),
        _ if OTHER_PREFIXES.iter().any(|prefix| name.starts_with(prefix)) => return Meaning::Other,
        _ => return Meaning::Unsupported,
    };
    ElementType::in_vtk_order(shape, node_count).map_or(Meaning::Other, Meaning::Known)
}
