//! Times each reader on two meshes, of which one has ten times the cells of the other. Each is read in a process of its
//! own, whose peak memory Linux reports.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use robin_fsi_input::Document;
use robin_fsi_mesh::MeshSettings;

/// A bar of 26 × 26 × `length` cubes, each cut into six tetrahedra. A length of 250 gives a million.
struct Bar {
    points: Vec<[f64; 3]>,
    cells: Vec<[usize; 4]>,
}

impl Bar {
    fn new(length: usize) -> Self {
        const SIDE: usize = 27;
        let steps = [1, SIDE, SIDE * SIDE];
        let grid = |index: usize| [index % SIDE, index / SIDE % SIDE, index / (SIDE * SIDE)];
        let count = SIDE * SIDE * (length + 1);
        let mut cells = Vec::new();
        for first in
            (0..count).filter(|&index| grid(index).iter().zip([SIDE - 1, SIDE - 1, length]).all(|(&i, n)| i < n))
        {
            for [a, b, c] in
                [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]].map(|order| order.map(|i| steps[i]))
            {
                cells.push([first, first + a, first + a + b, first + a + b + c]);
            }
        }
        Self { points: (0..count).map(|index| grid(index).map(|i| i as f64 / 7.0)).collect(), cells }
    }

    /// A line for each point, and a line for each cell.
    fn lines(
        &self,
        point: impl Fn(usize, [f64; 3]) -> String,
        cell: impl Fn(usize, [usize; 4]) -> String,
    ) -> [String; 2] {
        let points = self.points.iter().enumerate().map(|(index, &position)| point(index, position) + "\n");
        [points.collect(), self.cells.iter().enumerate().map(|(index, &corners)| cell(index, corners) + "\n").collect()]
    }

    /// Writes the bar in each format, and returns the names of the files.
    fn write(&self, folder: &Path) -> Vec<&'static str> {
        let [n, m] = [self.points.len(), self.cells.len()];
        let mut files = Vec::new();
        let mut add = |name: &'static str, text: String| {
            fs::write(folder.join(name), text).unwrap();
            files.push(name);
        };
        let [points, cells] = self.lines(
            |i, [x, y, z]| format!("{} {x} {y} {z}", i + 1),
            |i, [a, b, c, d]| format!("{} 4 0 {} {} {} {}", i + 1, a + 1, b + 1, c + 1, d + 1),
        );
        add(
            "gmsh.msh",
            format!(
                "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{n}\n{points}$EndNodes\n$Elements\n{m}\n{cells}$EndElements\n"
            ),
        );
        let [points, cells] = [points.replace(' ', ","), cells.replace(" 4 0 ", " ").replace(' ', ",")];
        add("deck.inp", format!("*NODE\n{points}*ELEMENT, TYPE=C3D4, ELSET=Eall\n{cells}"));

        let [points, cells] =
            self.lines(|_, [x, y, z]| format!("{x} {y} {z}"), |_, [a, b, c, d]| format!("{a} {b} {c} {d}"));
        let item = |rows, width, text| format!("<DataItem Dimensions='{rows} {width}'>{text}</DataItem>");
        let [geometry, topology] = [item(n, 3, &points), item(m, 4, &cells)];
        add(
            "text.xdmf",
            format!(
                "<Xdmf><Grid><Geometry>{geometry}</Geometry><Topology Type='Tetrahedron'>{topology}</Topology></Grid></Xdmf>"
            ),
        );
        let types = "10\n".repeat(m);
        let ends: String = (1..=m).map(|count| format!("{}\n", 4 * count)).collect();
        let array = |name, text| format!("<DataArray Name='{name}'>{text}</DataArray>");
        let arrays = [array("connectivity", &cells), array("offsets", &ends), array("types", &types)].concat();
        let piece = format!("<Piece><Points>{}</Points><Cells>{arrays}</Cells></Piece>", array("Points", &points));
        add(
            "text.vtu",
            format!("<VTKFile type='UnstructuredGrid'><UnstructuredGrid>{piece}</UnstructuredGrid></VTKFile>"),
        );
        let head =
            format!("# vtk DataFile Version 5.1\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {n} double\n{points}");
        add(
            "legacy.vtk",
            format!(
                "{head}CELLS {} {}\nOFFSETS int\n0\n{ends}CONNECTIVITY int\n{cells}CELL_TYPES {m}\n{types}",
                m + 1,
                4 * m
            ),
        );

        let [points, cells] = self.lines(
            |i, [x, y, z]| format!("<vertex index='{i}' x='{x}' y='{y}' z='{z}'/>"),
            |i, [a, b, c, d]| format!("<tetrahedron index='{i}' v0='{a}' v1='{b}' v2='{c}' v3='{d}'/>"),
        );
        add("dolfin.xml", format!("<dolfin><mesh><vertices>{points}</vertices><cells>{cells}</cells></mesh></dolfin>"));
        self.write_hdf5(&folder.join("dolfin.h5"));
        self.write_poly_mesh(&folder.join("polyMesh"));
        [files, vec!["dolfin.h5", "polyMesh"]].concat()
    }

    fn write_hdf5(&self, path: &Path) {
        let mut file = hdf5_pure::FileBuilder::new();
        let corners: Vec<i64> = self.cells.iter().flatten().map(|&corner| corner as i64).collect();
        file.create_dataset("coordinates")
            .with_f64_data(self.points.as_flattened())
            .with_shape(&[self.points.len() as u64, 3]);
        file.create_dataset("topology").with_i64_data(&corners).with_shape(&[self.cells.len() as u64, 4]);
        file.write(path).unwrap();
    }

    fn write_poly_mesh(&self, folder: &Path) {
        let faces_of = |(cell, &[a, b, c, d]): (usize, &[usize; 4])| {
            [[a, b, c], [a, b, d], [a, c, d], [b, c, d]].map(|face| (face, cell))
        };
        let mut sides: Vec<([usize; 3], usize)> = self.cells.iter().enumerate().flat_map(faces_of).collect();
        sides.sort_unstable();
        let mut shared: Vec<_> = sides.chunk_by(|a, b| a.0 == b.0).collect();
        shared.sort_by_key(|sides| (sides.len() == 1, sides[0].1));
        let [mut faces, mut owners, mut neighbours] = [const { String::new() }; 3];
        for sides in shared {
            let ([a, b, c], owner) = sides[0];
            writeln!(faces, "3({a} {b} {c})").unwrap();
            writeln!(owners, "{owner}").unwrap();
            sides[1..].iter().for_each(|(_, neighbour)| writeln!(neighbours, "{neighbour}").unwrap());
        }
        let [points, _] = self.lines(|_, [x, y, z]| format!("({x} {y} {z})"), |_, _| String::new());
        fs::create_dir(folder).unwrap();
        for (name, list) in [
            ("points", points),
            ("faces", faces),
            ("owner", owners),
            ("neighbour", neighbours),
            ("boundary", String::new()),
        ] {
            fs::write(folder.join(name), format!("FoamFile {{ format ascii; }}\n({list})\n")).unwrap();
        }
    }
}

/// Prints the seconds that reading takes, those that checking and ordering the mesh add, and the peak memory in kB.
fn read(file: &str) {
    let document = Document::new(Path::new("mesh.toml"), format!("file = {file:?}"));
    let settings: MeshSettings = document.parse().unwrap();
    let start = Instant::now();
    let raw = settings.read(&document.root()).unwrap();
    let reading = start.elapsed().as_secs_f64();
    settings.select::<3>(&raw, "fluid", &document.root()).unwrap();
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap();
    println!("{reading} {} {peak}", start.elapsed().as_secs_f64());
}

/// The least of each figure of `read` over five runs.
fn measure(file: &Path) -> [f64; 3] {
    let mut least = [f64::INFINITY; 3];
    for _ in 0..5 {
        let output = Command::new(std::env::current_exe().unwrap()).arg("read").arg(file).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let figures = String::from_utf8(output.stdout).unwrap();
        least
            .iter_mut()
            .zip(figures.split_whitespace())
            .for_each(|(least, figure)| *least = least.min(figure.parse().unwrap()));
    }
    least
}

fn main() {
    if let [_, command, file] = &std::env::args().collect::<Vec<_>>()[..]
        && command == "read"
    {
        return read(file);
    }
    let [small, large] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    Bar::new(25).write(small.path());
    println!("1,014,000 tetrahedra, and in brackets the ratio to 101,400\n");
    println!("| file | reading, s | with checking, s | memory, MB |\n|---|---|---|---|");
    for name in Bar::new(250).write(large.path()) {
        let [few, many] = [&small, &large].map(|folder| measure(&folder.path().join(name)));
        let [reading, checking, memory] = [0, 1, 2].map(|i| many[i] / few[i]);
        println!(
            "| {name} | {:.2} ({reading:.1}) | {:.2} ({checking:.1}) | {:.0} ({memory:.1}) |",
            many[0],
            many[1],
            many[2] / 1e3
        );
    }
}
