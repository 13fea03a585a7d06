use std::sync::{Mutex, PoisonError};

use metis_sys::{METIS_NodeND, idx_t, rstatus_et_METIS_OK};

/// Each vertex's place in a fill-reducing order, for the symmetric graph in which `neighbours(v)` lists each
/// neighbour of `v` once. A vertex may list itself.
pub fn nested_dissection<I: Iterator<Item = u32>>(vertices: usize, neighbours: impl Fn(usize) -> I) -> Vec<u32> {
    let (mut starts, mut adjacent) = (vec![0], Vec::new());
    for vertex in 0..vertices {
        adjacent.extend(neighbours(vertex).filter(|&other| other as usize != vertex).map(|other| other as idx_t));
        starts.push(idx_t::try_from(adjacent.len()).expect("the limit on cells bounds the graph"));
    }
    assert!(adjacent.iter().all(|&other| (0..vertices as idx_t).contains(&other)));
    let (mut order, mut places) = (vec![0; vertices], vec![0; vertices]);
    // METIS seeds and draws from C's one random generator, so two calls at once would not repeat.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    #[allow(unsafe_code, reason = "the safe `metis` crate has no nested dissection")]
    // SAFETY: `starts` has an entry for each vertex and one more, all within `adjacent`, whose entries are vertices.
    // Both outputs have an entry for each vertex. METIS takes null for unit weights and default options.
    let ordered = !adjacent.is_empty()
        && rstatus_et_METIS_OK
            == unsafe {
                METIS_NodeND(
                    &mut (vertices as idx_t),
                    starts.as_mut_ptr(),
                    adjacent.as_mut_ptr(),
                    std::ptr::null_mut(),
                    std::ptr::null_mut(),
                    order.as_mut_ptr(),
                    places.as_mut_ptr(),
                )
            };
    // Any order is correct; a bad one only costs fill.
    if ordered { places.into_iter().map(|place| place as u32).collect() } else { (0..vertices as u32).collect() }
}
