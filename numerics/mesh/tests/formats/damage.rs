//! Damaged files are read or refused by name, with no panic and no hang.
//!
//! Each test makes a fixed number of seeded changes. With `FUZZ_SECONDS=600`, it goes on for ten minutes instead.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use robin_fsi_input::Document;
use robin_fsi_mesh::MeshSettings;

use crate::decks::MESH;
use crate::support::fixtures;

const USUAL_COUNT: usize = 1500;
/// A file this small takes a millisecond. One that takes this long has found a loop or a huge count.
const HANG: Duration = Duration::from_secs(20);
const NUMBERS: [&str; 12] =
    ["0", "1", "2", "7", "-1", "255", "4294967295", "2147483647", "18446744073709551615", "1e308", "1e-320", "nan"];

/// Applies one change of this `kind` at the `fraction` of the file.
fn change(bytes: &mut Vec<u8>, (kind, fraction, other, value): (u8, f64, f64, u8)) {
    let [at, from] = [fraction, other].map(|fraction| (fraction * bytes.len() as f64) as usize);
    let run = |start: usize| start..(start + usize::from(value) % 40 + 1).min(bytes.len());
    match kind {
        _ if bytes.is_empty() => {}
        0 => bytes[at] = value,
        1 => bytes[at] ^= 1 << (value % 8),
        2 => drop(bytes.drain(run(at))),
        3 => drop(bytes.splice(at..at, bytes[run(from)].to_vec())),
        4 if value < 64 => bytes.truncate(at),
        4 => (at..(at + 8).min(bytes.len())).for_each(|index| bytes[index] = if value % 2 == 0 { 0 } else { 255 }),
        _ => {
            let start = (at..bytes.len()).find(|&index| bytes[index].is_ascii_digit()).unwrap_or(at);
            let end = (start..bytes.len()).find(|&index| !bytes[index].is_ascii_digit()).unwrap_or(start);
            bytes.splice(start..end, NUMBERS[usize::from(value) % NUMBERS.len()].bytes());
        }
    }
}

/// Copies a file or a folder into `folder`, without gzip, whose checksum would catch every change. Lists the copies.
fn copy(path: &Path, folder: &Path) -> Vec<PathBuf> {
    let target = folder.join(path.file_name().unwrap());
    if path.is_dir() {
        fs::create_dir(&target).unwrap();
        let mut entries: Vec<PathBuf> = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()).collect();
        entries.sort();
        return entries.iter().flat_map(|entry| copy(entry, &target)).collect();
    }
    let bytes = fs::read(path).unwrap();
    let mut unpacked = Vec::new();
    let is_gzip = flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut unpacked).is_ok();
    fs::write(&target, if is_gzip { unpacked } else { bytes }).unwrap();
    vec![target]
}

fn read(folder: &Path, settings: &str) -> robin_fsi_input::Result<()> {
    let document = Document::new(&folder.join("mesh.toml"), settings);
    let settings: MeshSettings = document.parse()?;
    let raw = settings.read(&document.root())?;
    match raw.dimension() {
        2 => settings.select::<2>(&raw, "fluid", &document.root()).map(drop),
        _ => settings.select::<3>(&raw, "fluid", &document.root()).map(drop),
    }
}

/// Each case has its files, of which the first is the mesh, and its further settings.
fn damage(cases: &[(&[&str], &str)]) {
    let prepare = |(files, more): &(&[&str], &str)| {
        let folder = tempfile::tempdir().unwrap();
        let copies: Vec<PathBuf> = files.iter().flat_map(|file| copy(&fixtures().join(file), folder.path())).collect();
        let settings = format!("file = {:?}\n{more}", Path::new(files[0]).file_name().unwrap());
        read(folder.path(), &settings).unwrap_or_else(|error| panic!("{error}"));
        (folder, copies, settings)
    };
    let cases: Vec<_> = cases.iter().map(prepare).collect();
    let seconds: Option<u64> = std::env::var("FUZZ_SECONDS").ok().map(|seconds| seconds.parse().unwrap());
    let changes = prop::collection::vec((0..8_u8, 0.0..1.0, 0.0..1.0, any::<u8>()), 1..4);
    let mut runner = TestRunner::deterministic();
    let start = Instant::now();
    let (mut count, mut refused) = (0, 0);
    while seconds.map_or(count < USUAL_COUNT, |seconds| start.elapsed().as_secs() < seconds) {
        let (folder, copies, settings) = &cases[count % cases.len()];
        let file = &copies[count / cases.len() % copies.len()];
        let original = fs::read(file).unwrap();
        let mut bytes = original.clone();
        changes.new_tree(&mut runner).unwrap().current().into_iter().for_each(|one| change(&mut bytes, one));
        fs::write(file, &bytes).unwrap();
        let before = Instant::now();
        let outcome = std::panic::catch_unwind(|| read(folder.path(), settings).map_err(|error| error.to_string()));
        let is_named =
            |message: &String| message.contains(&*folder.path().to_string_lossy()) && message.contains("help: ");
        if before.elapsed() > HANG || !matches!(&outcome, Ok(outcome) if outcome.as_ref().err().is_none_or(is_named)) {
            let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(file.file_name().unwrap());
            fs::write(&kept, bytes).unwrap();
            panic!("{} gave {outcome:?} after {:?}", kept.display(), before.elapsed());
        }
        refused += usize::from(!matches!(outcome, Ok(Ok(()))));
        fs::write(file, original).unwrap();
        count += 1;
    }
    println!("{count} damaged files, of which {refused} were refused");
    assert!(0 < refused && refused < count);
}

#[test]
fn gmsh() {
    let [text, binary] = [&["2d-curved-41-text.msh"], &["2d-curved-41-binary.msh"]];
    damage(&[(text, ""), (binary, ""), (&["mixed/linear.msh"], "refinement = 2"), (&["mixed/parametric.msh"], "")]);
}

#[test]
fn xdmf() {
    let cube = ["cube.xdmf", "cube.h5", "cube-facets.xdmf", "cube-facets.h5"];
    damage(&[(&cube, "markers = 'cube-facets.xdmf'"), (&["square.xdmf"], ""), (&["mixed/linear.xdmf"], "region = 2")]);
}

#[test]
fn vtk_xml() {
    let files = ["ascii", "base64", "base64-zlib", "appended-raw", "appended-lz4", "appended-lzma"]
        .map(|name| format!("mixed/{name}.vtu"));
    let files = files.each_ref().map(|file| [file.as_str()]);
    let mut cases: Vec<(&[&str], &str)> = files.iter().map(|file| (&file[..], "region = 2")).collect();
    cases.push((&["mixed/ascii.vtu", "mixed/faces"], "region = 2\nfaces = 'faces'"));
    damage(&cases);
}

#[test]
fn vtk_legacy() {
    let region = "region = 2";
    damage(&[(&["mixed/linear.vtk"], region), (&["mixed/version-5.vtk"], region), (&["mixed/incomplete.vtk"], region)]);
}

#[test]
fn abaqus() {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("slab-original.inp");
    fs::write(&file, MESH).unwrap();
    let slab = [file.to_str().unwrap()];
    damage(&[(&slab, "region = 'Both'"), (&slab, "region = 'Cube'\nplane = true"), (&["2d-curved.inp"], "")]);
}

#[test]
fn dolfin_xml() {
    damage(&[
        (&["dolfin/triangles.xml", "dolfin/triangles-boundaries.xml"], "markers = 'triangles-boundaries.xml'"),
        (
            &["dolfin/tetrahedra.xml.gz", "dolfin/tetrahedra-regions.xml.gz"],
            "cell_markers = 'tetrahedra-regions.xml.gz'\nregion = 1",
        ),
        (
            &["dolfin/tetrahedra.xml.gz", "dolfin/tetrahedra_facet_region.xml"],
            "markers = 'tetrahedra_facet_region.xml'",
        ),
    ]);
}

#[test]
fn dolfin_hdf5() {
    damage(&[(&["dolfin/tetrahedra.h5"], "region = 1"), (&["dolfin/quadrilaterals.h5"], "region = 1")]);
}

#[test]
fn openfoam() {
    damage(&[(&["openfoam/slab"], ""), (&["openfoam/binary"], ""), (&["openfoam/polyhedra"], "")]);
}
