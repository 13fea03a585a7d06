//! Turns the arrays of numbers that XDMF, HDF5 and VTK files hold into points and indices.

/// The points whose coordinates stand in rows of `width`. The error is a message.
pub fn points_from(values: &[f64], width: usize) -> Result<Vec<[f64; 3]>, String> {
    if !(1..=3).contains(&width) || !values.len().is_multiple_of(width) {
        return Err(format!("{} coordinates make no points with {width} each", values.len()));
    }
    if let Some(index) = values.iter().position(|x| !x.is_finite()) {
        return Err(format!("point {} is not finite", index / width));
    }
    let in_space = |point: &[f64]| std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.0));
    Ok(values.chunks_exact(width).map(in_space).collect())
}

/// `value` as an index or a count, if it is one.
pub fn as_index(value: f64) -> Option<usize> {
    ((0.0..=f64::from(u32::MAX)).contains(&value) && value.fract() == 0.0).then_some(value as usize)
}

/// Fills `nodes` with the mesh's points for the file's `indices`, and returns whether `mesh_points` has them all.
pub fn look_up(indices: &[f64], mesh_points: &[Option<u32>], nodes: &mut Vec<u32>) -> bool {
    nodes.clear();
    nodes.extend(indices.iter().map_while(|&index| *mesh_points.get(as_index(index)?)?));
    nodes.len() == indices.len()
}
