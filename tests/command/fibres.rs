//! The rabbit's carotid artery of Holzapfel, Gasser and Ogden (J. Elasticity 61, 2000), in mm and kPa, without residual
//! stress. The radii come from a quadrature of the exact solution.

use crate::support::alone::sandbox;
use crate::support::tube::{SYMMETRIC, quarter_tube};
use crate::support::{Results, Sandbox, assert_mentions, assert_near};

const RADII: [f64; 3] = [0.71, 0.97, 1.1];
const PRESSURES: [f64; 3] = [2.0, 6.67, 13.33];
const WITHOUT_STRETCH: [f64; 3] = [0.96949, 1.17728, 1.26212];
const WITH_STRETCH: [f64; 3] = [0.87511, 1.10506, 1.18929];

const LAYERS: &str = "density = 1\npoisson = 0.5\nmu = 3\ntime.steady = true\ncoupling.interface = 'inner'\n\
    material = { model = 'holzapfel-gasser-ogden', k1 = 2.3632, k2 = 0.8393, angle = 29 }\n\
    mesh.region = ['media', 'adventitia']\nregions.adventitia.mu = 0.3\n\
    regions.adventitia.material = { model = 'holzapfel-gasser-ogden', k1 = 0.562, k2 = 0.7112, angle = 62 }\n\
    boundary.inner = { pressure = 2, follower = true }\n";

fn carotid(length: Option<f64>, rest: &str) -> Sandbox {
    let geometry = quarter_tube(&RADII, &["media", "adventitia"], 0.1, length);
    sandbox("solid", &geometry, &format!("{LAYERS}{SYMMETRIC}{rest}"))
}

#[track_caller]
fn assert_radius(results: &Results, radius: f64) {
    assert_near(results.last("probes/inner.csv", "displacement_x"), radius - RADII[0], 0.01);
}

fn inflate(sandbox: &Sandbox, pressure: f64, set: &[&str]) -> Results {
    sandbox.solve(&["solid", "--alone"], &[&[&*format!("solid.boundary.inner.pressure={pressure}")], set].concat())
}

#[test]
fn fibres_from_the_shape_of_a_cross_section_give_the_exact_radii() {
    let sandbox = carotid(None, "probes.inner.at = [0.71, 0]");
    for (pressure, radius) in PRESSURES.into_iter().zip(WITHOUT_STRETCH) {
        assert_radius(&inflate(&sandbox, pressure, &[]), radius);
    }
    assert_radius(&inflate(&sandbox, PRESSURES[2], &["solver.method=iterative"]), WITHOUT_STRETCH[2]);
    let set = ["solid.fibres.first=['-y', 'x']", "solid.fibres.second=[0, 0, 1]"];
    assert_radius(&inflate(&sandbox, PRESSURES[2], &set), WITHOUT_STRETCH[2]);
}

#[test]
fn a_stretched_tube_in_space_has_the_exact_radii() {
    let sandbox = carotid(
        Some(0.1),
        "probes.inner.at = [0.71, 0, 0]\nboundary.near.symmetry = true\nboundary.far.displacement_z = 0.07\n\
         fibres = { inlet = 'near', outlets = 'far' }",
    );
    for (pressure, radius) in PRESSURES.into_iter().zip(WITH_STRETCH) {
        assert_radius(&inflate(&sandbox, pressure, &[]), radius);
    }
    if cfg!(feature = "mpi") {
        assert_radius(&sandbox.solve_on(3, &["solid", "--alone"], &[]), WITH_STRETCH[0]);
    }
    assert_mentions(
        &sandbox.fail(&["solid", "--alone"], &["solid.fibres="]),
        &["no two separate edges", "fibres.inlet"],
    );
}

/// The imaged shape is the exact one at 6.67 kPa, so unloading it must give the radii of the paper.
#[test]
fn a_prestress_with_fibres_finds_the_unloaded_artery() {
    let imaged = RADII.map(|radius| (radius * radius + WITHOUT_STRETCH[1].powi(2) - RADII[0] * RADII[0]).sqrt());
    let settings = format!("{LAYERS}{SYMMETRIC}prestress.pressure = 6.67\nprobes.inner.at = [{}, 0]", imaged[0]);
    let sandbox = sandbox("solid", &quarter_tube(&imaged, &["media", "adventitia"], 0.06, None), &settings);
    for (pressure, radius) in [(0.0, RADII[0]), (PRESSURES[2], WITHOUT_STRETCH[2])] {
        assert_near(
            inflate(&sandbox, pressure, &[]).last("probes/inner.csv", "displacement_x"),
            radius - imaged[0],
            0.01,
        );
    }
}

/// A square of two triangles, with fibres along x on its cells and along y on its points.
const SQUARE: &str = "# vtk DataFile Version 3.0\nsquare\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 double\n\
    0 0 0 1 0 0 1 1 0 0 1 0\nCELLS 2 8\n3 0 1 2\n3 0 2 3\nCELL_TYPES 2\n5 5\nCELL_DATA 2\nVECTORS along double\n\
    2 0 0 -1 0 0\nPOINT_DATA 4\nVECTORS across double\n0 1 0 0 -1 0 0 1 0 0 3 0\n";

const SQUARE_XDMF: &str = "<Xdmf><Domain><Grid><Geometry GeometryType='XY'><DataItem Dimensions='4 2'>0 0 1 0 1 1 0 1\
    </DataItem></Geometry><Topology TopologyType='Triangle'><DataItem Dimensions='2 3'>0 1 2 0 2 3</DataItem></Topology>\
    <Attribute Name='along' Center='Cell'><DataItem Dimensions='2 3'>1 0 0 1 0 0</DataItem></Attribute>\
    <Attribute Name='across' Center='Node'><DataItem Dimensions='4 2'>0 1 0 1 0 1 0 1</DataItem></Attribute></Grid></Domain></Xdmf>";

const SQUARE_VTU: &str = "<VTKFile type='UnstructuredGrid'><UnstructuredGrid><Piece><Points>\
    <DataArray type='Float64' NumberOfComponents='3'>0 0 0 1 0 0 1 1 0 0 1 0</DataArray></Points><Cells>\
    <DataArray type='Int32' Name='connectivity'>0 1 2 3</DataArray><DataArray type='Int32' Name='offsets'>4</DataArray>\
    <DataArray type='UInt8' Name='types'>9</DataArray></Cells>\
    <CellData><DataArray type='Float64' Name='along' NumberOfComponents='3'>1 0 0</DataArray></CellData>\
    <PointData><DataArray type='Float64' Name='across' NumberOfComponents='3'>0 1 0 0 1 0 0 1 0 0 1 0</DataArray></PointData>\
    </Piece></UnstructuredGrid></VTKFile>";

#[test]
fn fibres_from_a_file_stiffen_a_sheet_along_them_and_not_across() {
    let sandbox = Sandbox::empty();
    [("square.vtk", SQUARE), ("square.xdmf", SQUARE_XDMF), ("square.vtu", SQUARE_VTU)]
        .iter()
        .for_each(|(name, text)| sandbox.write(name, text));
    sandbox.write(
        "solid.toml",
        "density = 1\nmu = 1\npoisson = 0.5\nplane = 'stress'\ntime.steady = true\nfibres.first = 'along'\n\
         material = { model = 'holzapfel-gasser-ogden', k1 = 2, k2 = 3 }\nprobes.middle = { at = [1, 1], fields = 'von_mises' }\n\
         mesh = { file = 'square.vtk', refinement = 2, scale = 2, select = { left = 'nx < 0', right = 'nx > 0', bottom = 'ny < 0' } }\n\
         boundary = { left.symmetry = true, bottom.symmetry = true, right.displacement_x = 0.4 }",
    );
    let matrix = 1.44 - 1.0 / 1.2;
    let fibres = 2.0 * 2.0 * 2.0 * 0.44 * (3.0 * 0.44 * 0.44_f64).exp() * 1.44;
    for file in ["square.vtk", "square.xdmf", "square.vtu"] {
        for (array, stress) in [("along", matrix + fibres), ("across", matrix)] {
            let results = sandbox
                .solve(&["solid"], &[&format!("solid.fibres.file={file}"), &format!("solid.fibres.first={array}")]);
            assert_near(results.last("probes/middle.csv", "von_mises"), stress, 1e-5);
        }
    }
    assert_mentions(
        &sandbox.fail(&["solid"], &["solid.fibres.first=alng"]),
        &["no array of vectors `alng`", "`along`"],
    );
    assert_mentions(&sandbox.fail(&["solid"], &["solid.fibres.first=['x', 0]"]), &["is zero or missing at (0.0, "]);
}
