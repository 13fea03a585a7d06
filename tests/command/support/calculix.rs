//! The wall of the case `balloon` as an ordinary CalculiX case, and the area that it encloses in CalculiX's own results.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use super::Sandbox;

/// The wall is made of bricks with this edge, and one unit deep. Points are counted in edges.
const EDGE: f64 = 0.1;

const STEP: &str = "*MATERIAL, NAME=Wall\n*ELASTIC\n700000., 0.45\n*DENSITY\n1000.\n\
    *SOLID SECTION, ELSET=Eall, MATERIAL=Wall\n*STEP, NLGEOM, INC=1000000\n*DYNAMIC, DIRECT\n0.1, 100.\n\
    *BOUNDARY\nNmouth, 1, 2\nNall, 3\n*CLOAD\nNinterface, 1, 0.\nNinterface, 2, 0.\nNinterface, 3, 0.\n\
    *NODE FILE\nU\n*END STEP\n";
const ADAPTER: &str = "participants:\n  Solid:\n    interfaces:\n      - nodes-mesh: Solid-Mesh\n        patch: interface\n        \
    read-data: [Force]\n        write-data: [Displacement]\nprecice-config-file: ../precice-config.xml\n";

fn node_number([x, y]: [i32; 2], z: i32) -> i32 {
    1 + 2 * (35 * (y + 17) + x + 2) + z
}

/// The points of the inner side, once around from the lower lip of the mouth to the upper.
fn inner_points() -> Vec<[i32; 2]> {
    let corners: [[i32; 2]; 6] = [[0, -5], [0, -15], [30, -15], [30, 15], [0, 15], [0, 5]];
    let mut points = vec![corners[0]];
    for corner in corners {
        while let Some(&[x, y]) = points.last().filter(|&&last| last != corner) {
            points.push([x + (corner[0] - x).signum(), y + (corner[1] - y).signum()]);
        }
    }
    points
}

/// Writes the participant's folder `case/solid-calculix`.
pub fn add_balloon(sandbox: &Sandbox) {
    let is_wall =
        |&[x, y]: &[i32; 2]| !((0..30).contains(&x) && (-15..15).contains(&y) || x < 0 && (-5..5).contains(&y));
    let cells: Vec<[i32; 2]> = (-2..32).flat_map(|x| (-17..17).map(move |y| [x, y])).filter(is_wall).collect();
    let corners = |[x, y]: [i32; 2]| [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
    let mut deck = "*NODE, NSET=Nall\n".to_owned();
    for point in cells.iter().flat_map(|&cell| corners(cell)).collect::<BTreeSet<_>>() {
        let [x, y] = point.map(|count| EDGE * f64::from(count));
        (0..2).for_each(|z| writeln!(deck, "{}, {x:.3}, {y:.3}, {z}.", node_number(point, z)).unwrap());
    }
    deck += "*ELEMENT, TYPE=C3D8I, ELSET=Eall\n";
    for (number, &cell) in (1..).zip(&cells) {
        let nodes = [0, 1].map(|z| corners(cell).map(|point| node_number(point, z).to_string())).concat();
        writeln!(deck, "{number}, {}", nodes.join(", ")).unwrap();
    }
    let mouth = (-2..=0).flat_map(|x| [[x, -5], [x, 5]]).collect();
    for (name, points) in [("Nmouth", mouth), ("Ninterface", inner_points())] {
        writeln!(deck, "*NSET, NSET={name}").unwrap();
        points
            .iter()
            .for_each(|&point| writeln!(deck, "{}, {}", node_number(point, 0), node_number(point, 1)).unwrap());
    }
    sandbox.external("case/solid-calculix", "exec ccx_preCICE -i balloon -precice-participant Solid");
    sandbox.write("case/solid-calculix/balloon.inp", deck + STEP);
    sandbox.write("case/solid-calculix/config.yml", ADAPTER);
}

/// The area within the wall at the last time of `results`, which is the text of a `.frd` file.
pub fn balloon_area(results: &str) -> f64 {
    let last_block = results.rsplit(" -4  DISP").next().unwrap();
    let row = |line: &str| {
        let number = |columns: std::ops::Range<usize>| line[columns].trim().parse::<f64>().unwrap();
        (number(3..13) as i32, [number(13..25), number(25..37)])
    };
    let displacements: HashMap<i32, [f64; 2]> =
        last_block.lines().filter(|line| line.starts_with(" -1")).map(row).collect();
    let position =
        |&point: &[i32; 2]| [0, 1].map(|k| EDGE * f64::from(point[k]) + displacements[&node_number(point, 0)][k]);
    let polygon: Vec<[f64; 2]> = inner_points().iter().map(position).collect();
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(a, b)| (a[0] * b[1] - b[0] * a[1]) / 2.0).sum()
}
