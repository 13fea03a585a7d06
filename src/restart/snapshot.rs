//! A participant's whole state, to and from an archive.
//!
//! Fields are stored with the positions of their nodes, so they depend neither on how nodes are numbered
//! nor on how ranks share them.

use std::convert::identity;

use robin_fsi_adapters::{Memory, Resumption, Window};
use robin_fsi_common::{Grid, Model, Motion, Setup, State};
use robin_fsi_mesh::point::{bounds, distance};
use robin_fsi_solvers::History;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::archive::Archive;
use super::gathering::Gathering;
use crate::output::Totals;

/// What a side goes on from, beside the state that its model has been given.
pub struct Resumed {
    pub from: Resumption,
    pub totals: Totals,
}

/// `state` is one that `model` has had. `outlets` are the names of the Windkessels' boundaries. Only the leader's archive has the fields.
pub fn take(
    model: &dyn Model,
    state: &State,
    grid: &Grid,
    outlets: &[String],
    memory: &Memory,
    window: Window,
    mut totals: Totals,
) -> Archive {
    let mut archive = Archive::default();
    let numbers = [
        ("window", window.index as f64),
        ("time", window.time),
        ("step", state.last_step),
        ("mesh_resists", state.mesh_resists.into()),
        ("dimension", grid.dimension as f64),
    ];
    numbers.into_iter().for_each(|(name, value)| archive.add(name, &[value]));
    totals.slots().into_iter().for_each(|(name, value)| archive.add(format!("totals/{name}"), &[*value]));
    let (width, share) = (grid.dimension, &grid.partition);
    let (nodes, vertices) =
        (Gathering::new(share, 0..grid.node_ends.len()), Gathering::new(share, 0..grid.vertex_count));
    let on_interface = || grid.interface.iter().map(|&node| node as usize);
    let interface = Gathering::new(share, on_interface());
    let coupled = Gathering::new(share, on_interface().filter(|&node| share.halo.owns(node)));
    archive.add("nodes", &nodes.gather(&grid.coordinates, width));
    archive.add("interface", &coupled.gather(model.interface().coordinates(), width));
    for (suffix, unknowns, [displacement, trace]) in [
        ("", state.unknowns.latest(), [&state.displacement.latest, &state.trace.latest]),
        ("/change", state.unknowns.change(), [&state.displacement.change, &state.trace.change]),
    ] {
        let (velocity, pressure) = unknowns.split_at(grid.coordinates.len());
        archive.add(format!("velocity{suffix}"), &nodes.gather(velocity, width));
        archive.add(format!("pressure{suffix}"), &vertices.gather(pressure, pressure.len() / grid.vertex_count));
        archive.add(format!("displacement{suffix}"), &nodes.gather(displacement, width));
        archive.add(format!("trace{suffix}"), &interface.gather(trace, width));
    }
    for (index, name) in outlets.iter().enumerate() {
        archive.add(format!("outlet/{name}"), &[state.outlets.latest[index], state.outlets.change[index]]);
    }
    memory.numbers.iter().for_each(|(name, value)| archive.add(format!("scheme/number/{name}"), &[*value]));
    memory
        .fields
        .iter()
        .for_each(|(name, values)| archive.add(format!("scheme/field/{name}"), &coupled.gather(values, width)));
    archive
}

/// For each of the points `wanted`, the number of the same point among `stored`, which must be `count`.
/// Only the `usual` numbers tell apart two points in one place, as on the sides of a slit.
fn find_points(
    wanted: &[f64],
    usual: impl Fn(usize) -> usize,
    stored: &[f64],
    count: usize,
    dimension: usize,
) -> Option<Vec<usize>> {
    let points = |flat: &[f64]| -> Vec<[f64; 3]> {
        flat.chunks(dimension).map(|point| std::array::from_fn(|k| point.get(k).copied().unwrap_or(0.0))).collect()
    };
    if count * dimension != stored.len() || !stored.iter().all(|x| x.abs() < 1e100) {
        return None;
    }
    let (wanted, stored) = (points(wanted), points(stored));
    let [low, high] = bounds(stored.iter().copied());
    let is_same = |a: [f64; 3], b: [f64; 3]| distance(a, b) <= 1e-9 * distance(low, high);
    if wanted.iter().enumerate().all(|(index, &a)| stored.get(usual(index)).is_some_and(|&b| is_same(a, b))) {
        return Some((0..wanted.len()).map(usual).collect());
    }
    let tree =
        RTree::bulk_load(stored.into_iter().zip(0..).map(|(point, index)| GeomWithData::new(point, index)).collect());
    let find = |&point: &[f64; 3]| {
        let mut same = tree.nearest_neighbor_iter(point).take_while(|found| is_same(*found.geom(), point));
        same.next().filter(|_| same.next().is_none()).map(|found| found.data)
    };
    wanted.iter().map(find).collect()
}

/// Gives the participant the state in `archive`. `None` if that is of another mesh.
pub fn restore(setup: &mut Setup, archive: &Archive) -> Option<Resumed> {
    let (Setup { grid, model, outlets, whole_interface, .. }, mut totals) = (setup, Totals::default());
    let usual = |node| grid.partition.whole_number(node);
    let nodes =
        find_points(&grid.coordinates, usual, archive.list("nodes"), grid.partition.whole_nodes, grid.dimension)?;
    let gather = |values: &[f64], points: &[usize], width: usize| -> Option<Vec<f64>> {
        let parts: Option<Vec<&[f64]>> =
            points.iter().map(|point| values.get(width * point..width * (point + 1))).collect();
        parts.map(|parts| parts.concat())
    };
    let on_interface = |wanted: &[f64]| {
        find_points(wanted, identity, archive.list("interface"), whole_interface.vertex_count(), grid.dimension)
    };
    let own: Vec<usize> = grid.interface.iter().map(|&node| node as usize).collect();
    let interface = on_interface(&gather(&grid.coordinates, &own, grid.dimension)?)?;
    let coupled = on_interface(model.interface().coordinates())?;
    let mut state = model.state().clone();
    let vertices = &nodes[..state.unknowns.latest().len() - grid.coordinates.len()];
    let [latest, change] = ["", "/change"].map(|suffix| {
        let field =
            |name: &str, points: &[usize], width| gather(archive.list(&format!("{name}{suffix}")), points, width);
        let unknowns = [field("velocity", &nodes, grid.dimension)?, field("pressure", vertices, 1)?].concat();
        Some((unknowns, field("displacement", &nodes, grid.dimension)?, field("trace", &interface, grid.dimension)?))
    });
    let (latest, change) = (latest?, change?);
    state.last_step = archive.number("step");
    state.mesh_resists = archive.number("mesh_resists") != 0.0;
    state.unknowns = History::resumed(latest.0, change.0, state.last_step);
    state.displacement = Motion { latest: latest.1, change: change.1 };
    state.trace = Motion { latest: latest.2, change: change.2 };
    for (index, name) in outlets.iter().enumerate() {
        // A new outlet starts from its settings.
        if let &[latest, change] = archive.list(&format!("outlet/{name}")) {
            (state.outlets.latest[index], state.outlets.change[index]) = (latest, change);
        }
    }
    let mut memory = Memory::default();
    memory
        .numbers
        .extend(archive.under("scheme/number/").filter_map(|(name, list)| Some((name.to_owned(), *list.first()?))));
    for (name, values) in archive.under("scheme/field/") {
        memory.fields.insert(name.to_owned(), gather(values, &coupled, grid.dimension)?);
    }
    totals.slots().into_iter().for_each(|(name, value)| *value = archive.number(&format!("totals/{name}")));
    model.resume(&state);
    Some(Resumed {
        from: Resumption { window: archive.number("window") as u64, time: archive.number("time"), memory },
        totals,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_found_in_any_order_but_not_elsewhere() {
        let square = [0.0, 0.0, 1.0, 0.0, 1.0, 1.0];
        assert_eq!(find_points(&square, identity, &[1.0, 1.0, 1e-13, 0.0, 1.0, 0.0], 3, 2), Some(vec![1, 2, 0]));
        assert_eq!(find_points(&square, identity, &[1.0, 1.0, 1e-6, 0.0, 1.0, 0.0], 3, 2), None);
    }

    #[test]
    fn twins_are_told_apart_by_their_usual_numbers_or_not_at_all() {
        let (slit, part) = ([0.0, 0.0, 1.0, 0.0, 1.0, 0.0], [1.0, 0.0, 1.0, 0.0]);
        assert_eq!(find_points(&part, |index| 2 - index, &slit, 3, 2), Some(vec![2, 1]));
        assert_eq!(find_points(&part, identity, &slit, 3, 2), None);
    }
}
