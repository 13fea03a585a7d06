//! Writes the VTU, PVTU and PVD files of the frames.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use quick_xml::events::{BytesDecl, Event};
use robin_fsi_common::{Field, Grid};
use robin_fsi_input::Result;

use super::vtk_names::{GLOBAL_NODE_NUMBERS, QUADRATIC_TETRAHEDRON, QUADRATIC_TRIANGLE};
use crate::files::write_atomically;

type XmlWriter<'file> = quick_xml::Writer<&'file mut BufWriter<File>>;

/// What one rank writes into a frame.
pub struct FrameData<'a> {
    /// The undeformed mesh.
    pub grid: &'a Arc<Grid>,
    /// The displacement of each node.
    pub displacement: &'a [f64],
    pub fields: Vec<Field<'a>>,
}

/// The attributes that declare a data array.
struct ArrayHeader<'a> {
    name: &'a str,
    number_type: &'a str,
    components: &'a str,
}

impl<'a> ArrayHeader<'a> {
    const POINTS: Self = Self { name: "Points", number_type: "Float64", components: "3" };
    const NODE_NUMBERS: Self = Self::scalar(GLOBAL_NODE_NUMBERS, "Int32");

    const fn scalar(name: &'a str, number_type: &'a str) -> Self {
        Self { name, number_type, components: "1" }
    }

    fn of_field(field: &Field<'a>) -> Self {
        Self { name: field.name, number_type: "Float64", components: if field.is_vector { "3" } else { "1" } }
    }

    fn attributes(&self) -> Vec<(&'a str, &'a str)> {
        vec![("Name", self.name), ("type", self.number_type), ("NumberOfComponents", self.components)]
    }
}

/// Writes the mesh and the fields of one rank.
pub fn write_vtu(path: &Path, data: &FrameData) -> Result<()> {
    let node_count = data.grid.node_ends.len().to_string();
    let cell_count = data.grid.cell_count.to_string();
    write_vtk_file(path, "UnstructuredGrid", |xml| {
        write_element(xml, "Piece", &[("NumberOfPoints", &node_count), ("NumberOfCells", &cell_count)], |xml| {
            write_element(xml, "PointData", &[], |xml| write_point_data(xml, data))?;
            write_element(xml, "Points", &[], |xml| write_points(xml, data))?;
            write_element(xml, "Cells", &[], |xml| write_cells(xml, data.grid))
        })
    })
}

/// Writes the file that joins the ranks' `pieces` to one frame.
pub fn write_pvtu(path: &Path, fields: &[Field], pieces: &[String]) -> Result<()> {
    let declare = |xml: &mut XmlWriter, header: ArrayHeader| write_empty(xml, "PDataArray", &header.attributes());
    write_vtk_file(path, "PUnstructuredGrid", |xml| {
        write_element(xml, "PPointData", &[], |xml| {
            for field in fields {
                declare(xml, ArrayHeader::of_field(field))?;
            }
            declare(xml, ArrayHeader::NODE_NUMBERS)
        })?;
        write_element(xml, "PPoints", &[], |xml| declare(xml, ArrayHeader::POINTS))?;
        for piece in pieces {
            write_empty(xml, "Piece", &[("Source", piece)])?;
        }
        Ok(())
    })
}

/// Writes the list of `frames`, each given by its time and its file name.
pub fn write_pvd(path: &Path, frames: &[(f64, String)]) -> Result<()> {
    write_vtk_file(path, "Collection", |xml| {
        for (time, file_name) in frames {
            write_empty(xml, "DataSet", &[("timestep", &format!("{time:.12e}")), ("file", file_name)])?;
        }
        Ok(())
    })
}

fn write_point_data(xml: &mut XmlWriter, data: &FrameData) -> io::Result<()> {
    let grid = data.grid;
    let node_count = grid.node_ends.len();
    for field in &data.fields {
        let header = ArrayHeader::of_field(field);
        if field.is_vector {
            let component = |index| padded_component(field.values, grid.dimension, index);
            write_array(xml, header, (0..3 * node_count).map(|index| component(index).to_le_bytes()))?;
        } else if !field.is_linear {
            write_array(xml, header, field.values.iter().map(|value| value.to_le_bytes()))?;
        } else {
            // The value of a linear field at a node is the mean of those at the edge's two ends.
            let at_node = |&[a, b]: &[u32; 2]| (field.values[a as usize] + field.values[b as usize]) / 2.0;
            write_array(xml, header, grid.node_ends.iter().map(|ends| at_node(ends).to_le_bytes()))?;
        }
    }
    if grid.partition.communicator().is_distributed() {
        let numbers = (0..node_count).map(|node| grid.partition.whole_number(node) as u32);
        write_array(xml, ArrayHeader::NODE_NUMBERS, numbers.map(u32::to_le_bytes))?;
    }
    Ok(())
}

fn write_points(xml: &mut XmlWriter, data: &FrameData) -> io::Result<()> {
    let grid = data.grid;
    let deformed = (0..3 * grid.node_ends.len()).map(|index| {
        padded_component(&grid.coordinates, grid.dimension, index)
            + padded_component(data.displacement, grid.dimension, index)
    });
    write_array(xml, ArrayHeader::POINTS, deformed.map(f64::to_le_bytes))
}

fn write_cells(xml: &mut XmlWriter, grid: &Grid) -> io::Result<()> {
    let (cell_type, nodes_per_cell) =
        if grid.dimension == 2 { (QUADRATIC_TRIANGLE, 6) } else { (QUADRATIC_TETRAHEDRON, 10) };
    let ends = (1..=grid.cell_count).map(|cell| (cell * nodes_per_cell) as u32);
    write_array(xml, ArrayHeader::scalar("connectivity", "Int32"), grid.cells.iter().map(|node| node.to_le_bytes()))?;
    write_array(xml, ArrayHeader::scalar("offsets", "Int32"), ends.map(u32::to_le_bytes))?;
    write_array(xml, ArrayHeader::scalar("types", "UInt8"), std::iter::repeat_n([cell_type], grid.cell_count))
}

/// Entry `index` of a list of `vectors` that is padded with zeros to three components a node, as VTK requires.
fn padded_component(vectors: &[f64], dimension: usize, index: usize) -> f64 {
    let node = index / 3;
    let axis = index % 3;
    if axis < dimension { vectors[dimension * node + axis] } else { 0.0 }
}

/// Writes an array in VTK's inline binary form: its length in bytes and then its bytes, together in base64.
fn write_array<const BYTES: usize>(
    xml: &mut XmlWriter,
    header: ArrayHeader,
    entries: impl Iterator<Item = [u8; BYTES]>,
) -> io::Result<()> {
    let entries: Vec<[u8; BYTES]> = entries.collect();
    let bytes = entries.as_flattened();
    let mut attributes = header.attributes();
    attributes.push(("format", "binary"));
    write_element(xml, "DataArray", &attributes, |xml| {
        let mut encoder = EncoderWriter::new(xml.get_mut(), &STANDARD);
        encoder.write_all(&(bytes.len() as u64).to_le_bytes())?;
        encoder.write_all(bytes)?;
        encoder.finish()?;
        Ok(())
    })
}

fn write_vtk_file(path: &Path, kind: &str, content: impl FnOnce(&mut XmlWriter) -> io::Result<()>) -> Result<()> {
    let attributes = [("type", kind), ("version", "1.0"), ("byte_order", "LittleEndian"), ("header_type", "UInt64")];
    write_atomically(path, |file| {
        let mut xml = XmlWriter::new_with_indent(file, b' ', 1);
        xml.write_event(Event::Decl(BytesDecl::new("1.0", None, None)))?;
        write_element(&mut xml, "VTKFile", &attributes, |xml| write_element(xml, kind, &[], content))
    })
}

fn write_element(
    xml: &mut XmlWriter,
    name: &str,
    attributes: &[(&str, &str)],
    content: impl FnOnce(&mut XmlWriter) -> io::Result<()>,
) -> io::Result<()> {
    xml.create_element(name).with_attributes(attributes.iter().copied()).write_inner_content(content)?;
    Ok(())
}

fn write_empty(xml: &mut XmlWriter, name: &str, attributes: &[(&str, &str)]) -> io::Result<()> {
    xml.create_element(name).with_attributes(attributes.iter().copied()).write_empty()?;
    Ok(())
}
