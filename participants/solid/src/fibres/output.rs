//! The fibres as output fields.

use robin_fsi_common::DerivedField;
use robin_fsi_fem::element::{node_count, node_position};
use robin_fsi_fem::{CellFibres, Fields, Space};

use crate::material::Material;

/// A field for each family, or none if there are no `fibres`. A node takes the directions of one of its cells.
pub fn nodal_fibres<const D: usize>(
    space: &Space<D>,
    materials: &[Material],
    fibres: &[CellFibres<f64>],
) -> Vec<DerivedField> {
    if fibres.is_empty() {
        return Vec::new();
    }
    let fields = Fields::<D> { fibres, ..Fields::new(&[], &[], &[]) };
    let of_family = |(family, name)| {
        let mut values = vec![[0.0; D]; space.nodes.len()];
        for cell in
            (0..space.cell_count()).filter(|&cell| materials[space.mesh.part(cell)].law.fibre_layout().is_some())
        {
            for local in 0..node_count(D) {
                let fibre: [f64; 3] = fields.fibres_at(cell, &node_position(D, local))[family];
                values[space.cell(cell)[local] as usize].copy_from_slice(&fibre[..D]);
            }
        }
        let mut field = DerivedField::new(name, true);
        field.set::<D>(values.into_flattened(), &space.partition);
        field
    };
    ["first_fibre", "second_fibre"].into_iter().enumerate().map(of_family).collect()
}
