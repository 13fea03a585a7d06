//! Splits the numbers of an XDMF `<Topology>` into elements.

use crate::arrays::as_index;
use crate::elements::ElementType;
use crate::elements::Shape::{self, Hexahedron, Line, Point, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};

/// The names of each type in lower case, its number in a mixed topology, its shape and its number of nodes.
const TYPES: [(&[&str], usize, Shape, usize); 18] = [
    (&["polyvertex"], 1, Point, 1),
    (&["polyline"], 2, Line, 2),
    (&["triangle"], 4, Triangle, 3),
    (&["quadrilateral"], 5, Quadrilateral, 4),
    (&["tetrahedron"], 6, Tetrahedron, 4),
    (&["pyramid"], 7, Pyramid, 5),
    (&["wedge"], 8, Prism, 6),
    (&["hexahedron"], 9, Hexahedron, 8),
    (&["edge_3"], 34, Line, 3),
    (&["quadrilateral_9", "quad_9"], 35, Quadrilateral, 9),
    (&["triangle_6", "tri_6"], 36, Triangle, 6),
    (&["quadrilateral_8", "quad_8"], 37, Quadrilateral, 8),
    (&["tetrahedron_10", "tet_10"], 38, Tetrahedron, 10),
    (&["pyramid_13"], 39, Pyramid, 13),
    (&["wedge_15"], 40, Prism, 15),
    (&["wedge_18"], 41, Prism, 18),
    (&["hexahedron_20", "hex_20"], 48, Hexahedron, 20),
    (&["hexahedron_27", "hex_27"], 50, Hexahedron, 27),
];

/// The type and the nodes of each element in the `numbers` of a topology of the type `name`. The error is a message.
pub fn elements<'a>(name: &str, mut numbers: &'a [f64]) -> Result<Vec<(ElementType, &'a [f64])>, String> {
    let lower_case = name.to_lowercase();
    let uniform = TYPES.iter().find(|(names, ..)| names.contains(&lower_case.as_str()));
    let mut elements = Vec::new();
    while let [first, rest @ ..] = numbers {
        let (entry, nodes) = if lower_case == "mixed" {
            // A vertex and a line state their number of nodes after their type.
            let entry = TYPES.iter().find(|(_, number, ..)| Some(*number) == as_index(*first));
            match entry {
                Some(&(_, 1 | 2, _, count)) if rest.first() == Some(&(count as f64)) => (entry, &rest[1..]),
                Some((_, 1 | 2, ..)) | None => return Err(format!("elements of type {first} are not supported")),
                Some(_) => (entry, rest),
            }
        } else {
            (uniform, numbers)
        };
        let kind = entry.and_then(|&(_, _, shape, count)| ElementType::in_vtk_order(shape, count));
        let kind = kind.ok_or_else(|| format!("elements of type `{name:.40}` are not supported"))?;
        let (nodes, rest) = nodes.split_at_checked(kind.node_count()).ok_or("the last element lacks nodes")?;
        elements.push((kind, nodes));
        numbers = rest;
    }
    Ok(elements)
}
