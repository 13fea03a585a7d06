//! Files that Gmsh 4.8 wrote from `meshes/disc.geo`.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use robin_fsi_input::Result;
use robin_fsi_mesh::Mesh;
use robin_fsi_mesh::point::norm;

use crate::support::{area, assert_refused, fixtures, load_fixture, load_in, load_texts, volume};

const FORMATS: [&str; 4] = ["22-text", "22-binary", "41-text", "41-binary"];

fn fixture(name: &str) -> PathBuf {
    fixtures().join(format!("{name}.msh"))
}

fn load<const D: usize>(path: &Path, participant: &str, extra: &str) -> Result<Mesh<D>> {
    load_in(&fixtures(), participant, &format!("file = {path:?}\n{extra}"))
}

fn load_bytes<const D: usize>(bytes: &[u8]) -> Result<Mesh<D>> {
    let file = tempfile::Builder::new().suffix(".msh").tempfile().unwrap();
    std::fs::write(&file, bytes).unwrap();
    load(file.path(), "fluid", "")
}

fn assert_curved_disc<const D: usize>() {
    for format in FORMATS {
        let path = fixture(&format!("{D}d-curved-{format}"));
        let disc = load::<D>(&path, "fluid", "").unwrap();
        let ring = load::<D>(&path, "solid", "region = 7").unwrap();
        assert!(
            (0.88..1.0).contains(&(volume(&disc) / (PI / 4.0))) && (0.93..1.0).contains(&(volume(&ring) / (0.75 * PI)))
        );
        for (mesh, name, radius) in [(&disc, "côté mouillé", 1.0), (&ring, "20", 1.0), (&ring, "21", 2.0)] {
            let boundary = mesh.boundaries.iter().find(|boundary| boundary.answers_to(name)).unwrap();
            for facet in &boundary.facets {
                let corners: Vec<u32> =
                    (0..=D).filter(|&i| i != facet.opposite).map(|i| mesh.cells[facet.cell][i]).collect();
                for i in 0..D {
                    let middle = mesh.midpoint(corners[i], corners[(i + 1) % D]);
                    assert!((norm([middle[0], middle[1]]) - radius).abs() < 1e-7, "{format}, {name}: {middle:?}");
                }
            }
        }
        assert_eq!(area(&ring, "interface"), area(&ring, "20"));
        assert_eq!(
            ring.boundaries
                .iter()
                .filter(|boundary| !boundary.is_found)
                .map(|boundary| boundary.facets.len())
                .sum::<usize>(),
            ring.surface.len()
        );
        assert!(!disc.boundaries.iter().any(|boundary| boundary.answers_to("21")));
    }
}

#[test]
fn every_format_gives_the_regions_their_boundaries_and_curved_cells() {
    assert_curved_disc::<2>();
    assert_curved_disc::<3>();
}

#[test]
fn a_scale_changes_the_unit() {
    let path = fixture("2d-straight-41-text");
    let [plain, scaled] = ["", "scale = 1e-3"].map(|extra| volume(&load::<2>(&path, "fluid", extra).unwrap()));
    assert!((scaled / plain - 1e-6).abs() < 1e-18);
}

#[test]
fn files_from_windows_give_the_same_mesh() {
    let text = std::fs::read_to_string(fixture("2d-curved-22-text")).unwrap();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let plain = load_bytes::<2>(text.as_bytes()).unwrap();
    for bytes in [windows.as_bytes(), &wide] {
        assert_eq!(load_bytes::<2>(bytes).unwrap().vertices, plain.vertices);
    }
}

#[test]
fn faults_name_their_place_and_remedy() {
    let fault = |result: Result<Mesh<2>>| result.unwrap_err().to_string();
    assert_refused(load::<2>(&fixture("2d-save-all"), "fluid", ""), "without Mesh.SaveAll");
    assert!(
        fault(load(&fixture("2d-straight-41-text"), "solid", ""))
            .contains("set `region` to one or more of `fluid`, `7`")
    );
    let mesh = |nodes: &str, elements: &str| {
        let text = format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{nodes}\n$EndNodes\n$Elements\n{elements}\n$EndElements\n"
        );
        fault(load_bytes(text.as_bytes()))
    };
    let nodes = "4\n1 0 0 0\n5 1 0 0\n90 0 1 0\n91 2 0 0";
    let triangle = "1\n1 2 0 1 5 90";
    for (message, expected) in [
        (
            mesh(&nodes.replacen('4', "9000000000000", 1), triangle),
            ".msh: line 10, in $Nodes: expected a count or a tag",
        ),
        (mesh(&nodes.replacen('4', "3", 1), triangle), "line 9, in $Nodes: expected $EndNodes"),
        (mesh(&nodes.replace("91", "90"), triangle), "node 90 is listed twice"),
        (mesh(&nodes.replace("5 1", "5 nan"), triangle), "line 7, in $Nodes: a coordinate is not finite"),
        (mesh(nodes, "1\n1 2 0 1 5 6"), "line 13, in $Elements: node 6 is not among the nodes"),
        (mesh(nodes, "1\n1 2 0 1 5 91"), "is flat"),
        (mesh(nodes, "2\n1 2 0 1 5 90\n2 2 0 1 91 90"), "cells overlap"),
        (mesh(nodes, "1\n1 1 0 1 5"), "Physical Surface"),
    ] {
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn quadrilaterals_are_cut_into_triangles() {
    let mesh: Mesh<2> = load_fixture("2d-quadrilaterals.msh", "");
    assert!(mesh.cells.len() == 6 && (0.88..1.0).contains(&(volume(&mesh) / (PI / 4.0))));
}

#[test]
fn all_groups_of_one_name_are_one_region() {
    let text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 1 \"wall\"\n2 2 \"wall\"\n$EndPhysicalNames\n\
        $Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n$Elements\n2\n1 2 1 1 1 2 3\n2 2 1 2 1 3 4\n$EndElements\n";
    for (name, more) in [("wall", "region = 'wall'"), ("wall", ""), ("fluid", "")] {
        assert_eq!(volume(&load_texts::<2>(&[("a.msh", &text.replace("wall", name))], more).unwrap()), 1.0);
    }
}
