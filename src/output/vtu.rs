//! A series of VTK files with quadratic cells, in the deformed position, and the PVD file that lists them.
//! On MPI ranks, a frame is a PVTU file and a folder with the piece of each.

use std::io::{self, Write};
use std::path::PathBuf;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use quick_xml::Writer;
use quick_xml::events::BytesDecl;
use robin_fsi_common::{Field, Grid, Model, agree};
use robin_fsi_input::Result;

use super::folder::{unwritable, write_with};
use super::vtu_reader::read_series;

pub const QUADRATIC_TRIANGLE: u8 = 22;
const QUADRATIC_TETRAHEDRON: u8 = 24;
/// The array of a piece that gives each point's number in the whole mesh.
pub const NODE_NUMBERS: &str = "node";

pub struct VtuSeries {
    folder: PathBuf,
    name: &'static str,
    /// The time and the file of each frame.
    frames: Vec<(f64, String)>,
}

impl VtuSeries {
    /// With the frames that a restarted run has left.
    pub fn open(folder: PathBuf, name: &'static str) -> Result<Self> {
        Ok(Self { frames: read_series(&folder.join(format!("{name}.pvd")))?, folder, name })
    }

    pub fn discard_after(mut self, window: u64) -> Result<()> {
        let number =
            |file: &str| file.strip_prefix(self.name)?.strip_prefix('-')?.split('.').next()?.parse::<u64>().ok();
        let is_later = |file: &str| number(file).is_some_and(|number| number > window);
        if self.frames.extract_if(.., |frame| is_later(&frame.1)).count() > 0 {
            self.write_list()?;
        }
        let files = std::fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut later =
            files.filter(|entry| entry.file_name().to_str().is_some_and(is_later)).map(|entry| entry.path());
        later.try_for_each(|path| {
            if path.is_dir() { std::fs::remove_dir_all(&path) } else { std::fs::remove_file(&path) }
                .map_err(unwritable(&path))
        })
    }

    pub fn add(&mut self, window: u64, time: f64, grid: &Grid, model: &dyn Model) -> Result<()> {
        let (stem, communicator) = (format!("{}-{window:06}", self.name), grid.partition.communicator());
        let file = format!("{stem}.{}", if communicator.is_distributed() { "pvtu" } else { "vtu" });
        if self.frames.last().is_some_and(|frame| frame.1 == file) {
            return Ok(());
        }
        let of_rank = |rank: usize| format!("{stem}/{rank}.vtu");
        let own =
            self.folder.join(if communicator.is_distributed() { of_rank(communicator.rank()) } else { file.clone() });
        agree(communicator, write_with(&own, |out| document(out, "UnstructuredGrid", |xml| piece(xml, grid, model))))?;
        // A steady solve has the time of its initial state, and replaces it.
        self.frames.pop_if(|frame| frame.0 == time);
        self.frames.push((time, file.clone()));
        let list = || {
            if communicator.is_distributed() {
                let pieces = (0..communicator.size()).map(of_rank);
                write_with(&self.folder.join(file), |out| {
                    document(out, "PUnstructuredGrid", |xml| index(xml, model, pieces))
                })?;
            }
            self.write_list()
        };
        agree(communicator, if communicator.is_primary() { list() } else { Ok(()) })
    }

    fn write_list(&self) -> Result<()> {
        write_with(&self.folder.join(format!("{}.pvd", self.name)), |out| {
            document(out, "Collection", |xml| {
                self.frames.iter().try_for_each(|(time, file)| {
                    let attributes = [("timestep", &*format!("{time:.12e}")), ("file", file)];
                    xml.create_element("DataSet").with_attributes(attributes).write_empty().map(drop)
                })
            })
        })
    }
}

fn document<W: Write>(out: W, kind: &str, content: impl FnOnce(&mut Writer<W>) -> io::Result<()>) -> io::Result<()> {
    let mut xml = Writer::new_with_indent(out, b' ', 1);
    xml.write_event(quick_xml::events::Event::Decl(BytesDecl::new("1.0", None, None)))?;
    let attributes = [("type", kind), ("version", "1.0"), ("byte_order", "LittleEndian"), ("header_type", "UInt64")];
    element(&mut xml, "VTKFile", &attributes, |xml| element(xml, kind, &[], content))
}

fn element<W: Write>(
    xml: &mut Writer<W>,
    name: &str,
    attributes: &[(&str, &str)],
    content: impl FnOnce(&mut Writer<W>) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name).with_attributes(attributes.iter().copied()).write_inner_content(content).map(drop)
}

fn index<W: Write>(xml: &mut Writer<W>, model: &dyn Model, mut pieces: impl Iterator<Item = String>) -> io::Result<()> {
    let declare = |xml: &mut Writer<W>, [name, kind, components]: [&str; 3]| {
        let attributes = [("Name", name), ("type", kind), ("NumberOfComponents", components)];
        xml.create_element("PDataArray").with_attributes(attributes).write_empty().map(drop)
    };
    element(xml, "PPointData", &[], |xml| {
        model
            .fields()
            .try_for_each(|field| declare(xml, [field.name, "Float64", if field.is_vector { "3" } else { "1" }]))?;
        declare(xml, [NODE_NUMBERS, "Int32", "1"])
    })?;
    element(xml, "PPoints", &[], |xml| declare(xml, ["Points", "Float64", "3"]))?;
    pieces.try_for_each(|file| xml.create_element("Piece").with_attribute(("Source", &*file)).write_empty().map(drop))
}

fn piece<W: Write>(xml: &mut Writer<W>, grid: &Grid, model: &dyn Model) -> io::Result<()> {
    let (dimension, nodes, cells) = (grid.dimension, grid.node_ends.len(), grid.cell_count);
    // VTK's vectors have three components.
    let padded = |values: &[f64], index: usize| {
        if index % 3 < dimension { values[index / 3 * dimension + index % 3] } else { 0.0 }
    };
    let counts = [("NumberOfPoints", &*nodes.to_string()), ("NumberOfCells", &*cells.to_string())];
    element(xml, "Piece", &counts, |xml| {
        element(xml, "PointData", &[], |xml| {
            model.fields().try_for_each(|Field { name, is_vector, values, .. }| {
                if is_vector {
                    array(xml, [name, "Float64", "3"], 3 * nodes, |index| padded(values, index).to_le_bytes())
                } else {
                    let mean = |[a, b]: [u32; 2]| (values[a as usize] + values[b as usize]) / 2.0;
                    array(xml, [name, "Float64", "1"], nodes, |node| mean(grid.node_ends[node]).to_le_bytes())
                }
            })?;
            if grid.partition.communicator().is_distributed() {
                array(xml, [NODE_NUMBERS, "Int32", "1"], nodes, |node| {
                    (grid.partition.whole_number(node) as u32).to_le_bytes()
                })?;
            }
            Ok(())
        })?;
        element(xml, "Points", &[], |xml| {
            let moved = |index| padded(&grid.coordinates, index) + padded(&model.state().displacement.latest, index);
            array(xml, ["Points", "Float64", "3"], 3 * nodes, |index| moved(index).to_le_bytes())
        })?;
        element(xml, "Cells", &[], |xml| {
            let kind = if dimension == 2 { QUADRATIC_TRIANGLE } else { QUADRATIC_TETRAHEDRON };
            let end = |cell: usize| ((cell + 1) * (grid.cells.len() / cells)) as u32;
            array(xml, ["connectivity", "Int32", "1"], grid.cells.len(), |index| grid.cells[index].to_le_bytes())?;
            array(xml, ["offsets", "Int32", "1"], cells, |cell| end(cell).to_le_bytes())?;
            array(xml, ["types", "UInt8", "1"], cells, |_| [kind])
        })
    })
}

/// An array in VTK's inline binary form: its length in bytes and then its bytes, together in base64.
fn array<W: Write, const N: usize>(
    xml: &mut Writer<W>,
    [name, kind, components]: [&str; 3],
    length: usize,
    entry: impl Fn(usize) -> [u8; N],
) -> io::Result<()> {
    let attributes = [("Name", name), ("type", kind), ("NumberOfComponents", components), ("format", "binary")];
    element(xml, "DataArray", &attributes, |xml| {
        let mut encoder = EncoderWriter::new(xml.get_mut(), &STANDARD);
        encoder.write_all(&((length * N) as u64).to_le_bytes())?;
        encoder.write_all((0..length).map(entry).collect::<Vec<_>>().as_flattened())?;
        encoder.finish().map(drop)
    })
}
