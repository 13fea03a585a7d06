//! Orders and parts of graphs, by METIS.
//!
//! Graphs are symmetric, and `neighbours(v)` lists each neighbour of `v` once. A vertex may list itself.

use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

use metis_sys::{
    METIS_NOPTIONS, METIS_NodeND, METIS_PartGraphRecursive, idx_t, moptions_et_METIS_OPTION_NSEPS, rstatus_et_METIS_OK,
};

/// METIS seeds and draws from C's one random generator, so two calls at once would not repeat.
static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());

/// Where each vertex's neighbours start, with one entry more for the end; and those neighbours.
fn compressed<I: Iterator<Item = u32>>(vertices: usize, neighbours: impl Fn(usize) -> I) -> [Vec<idx_t>; 2] {
    let mut starts = vec![0];
    let mut adjacent = Vec::new();
    for vertex in 0..vertices {
        adjacent.extend(neighbours(vertex).filter(|&other| other as usize != vertex).map(|other| other as idx_t));
        starts.push(idx_t::try_from(adjacent.len()).expect("the limit on cells bounds the graph"));
    }
    assert!(adjacent.iter().all(|&other| (0..vertices as idx_t).contains(&other)));
    [starts, adjacent]
}

/// Each vertex's place in a fill-reducing order. Each separator is the best of this many `attempts`.
pub fn nested_dissection<I: Iterator<Item = u32>>(
    vertices: usize,
    neighbours: impl Fn(usize) -> I,
    attempts: u8,
) -> Vec<u32> {
    // METIS takes -1 for an option's default.
    let mut options = [-1; METIS_NOPTIONS as usize];
    options[moptions_et_METIS_OPTION_NSEPS as usize] = attempts.into();
    let [mut starts, mut adjacent] = compressed(vertices, neighbours);
    let mut order = vec![0; vertices];
    let mut places = vec![0; vertices];
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    #[allow(unsafe_code, reason = "the safe `metis` crate has no nested dissection")]
    // SAFETY: `starts` has an entry for each vertex and one more, all within `adjacent`, whose entries are vertices.
    // Both outputs have an entry for each vertex. METIS takes null for unit weights, and the options have its length.
    let ordered = !adjacent.is_empty()
        && rstatus_et_METIS_OK
            == unsafe {
                METIS_NodeND(
                    &mut (vertices as idx_t),
                    starts.as_mut_ptr(),
                    adjacent.as_mut_ptr(),
                    null_mut(),
                    options.as_mut_ptr(),
                    order.as_mut_ptr(),
                    places.as_mut_ptr(),
                )
            };
    // Any order is correct; a bad one only costs fill.
    if ordered { places.into_iter().map(|place| place as u32).collect() } else { (0..vertices as u32).collect() }
}

/// Each vertex's part, such that few edges join the `parts`, and each has about as many edges.
pub fn partition<I: Iterator<Item = u32>>(vertices: usize, neighbours: impl Fn(usize) -> I, parts: usize) -> Vec<u32> {
    let [mut starts, mut adjacent] = compressed(vertices, neighbours);
    let mut weights: Vec<idx_t> = starts.windows(2).map(|span| span[1] - span[0]).collect();
    let mut part_of = vec![0; vertices];
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    #[allow(unsafe_code, reason = "a second binding of METIS is not worth one call")]
    // SAFETY: the graph is as above. The weights and the output have an entry for each vertex, and METIS takes null for
    // what is optional.
    let is_split = (2..=vertices / 4).contains(&parts)
        && rstatus_et_METIS_OK
            == unsafe {
                METIS_PartGraphRecursive(
                    &mut (vertices as idx_t),
                    &mut 1,
                    starts.as_mut_ptr(),
                    adjacent.as_mut_ptr(),
                    weights.as_mut_ptr(),
                    null_mut(),
                    null_mut(),
                    &mut (parts as idx_t),
                    null_mut(),
                    null_mut(),
                    null_mut(),
                    &mut 0,
                    part_of.as_mut_ptr(),
                )
            };
    // Any parts are correct; bad ones only cost messages.
    (0..vertices)
        .map(|vertex| if is_split { part_of[vertex] as u32 } else { (vertex * parts / vertices) as u32 })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_is_cut_into_equal_arcs() {
        let parts = partition(300, |v| [(v + 1) % 300, (v + 299) % 300].into_iter().map(|v| v as u32), 3);
        assert_eq!((0..300).filter(|&v| parts[v] != parts[(v + 1) % 300]).count(), 3);
        assert!((0..3).all(|part| (97..=103).contains(&parts.iter().filter(|&&p| p == part).count())));
    }
}
