//! Chooses the plane in which the report shows the fields of a 3D run.
//!
//! The plane is normal to a coordinate axis. Such a plane meets a connected body exactly if it meets the body's
//! bounding box, so the boxes of the bodies are all that the choice needs.

use std::collections::BTreeMap;

use robin_fsi_mesh::point::bounds;

use crate::axis::decimal;

/// The lower and the upper corner of a bounding box.
pub type BoundingBox = [[f64; 3]; 2];

/// At most this many offsets are tried along each axis, which bounds the work for a mesh of very many bodies.
const MAX_OFFSETS: usize = 200;
/// A plane must be this fraction of a body's width inside the body to count as meeting it.
const MIN_DEPTH: f64 = 1e-6;
/// A plane hides the motion if the displacement across it is this many times that along either of its axes.
const DOMINANT_MOTION: f64 = 2.0;

/// The plane that all participants are drawn in.
#[derive(Debug, Clone, Copy)]
pub struct CutPlane {
    /// The coordinate axes that point to the right and upward in the picture.
    pub axes: [usize; 2],
    /// The coordinate axis that is normal to the plane.
    pub normal: usize,
    /// The plane's coordinate along `normal`, as a round number for the caption.
    pub nominal_offset: f64,
    /// The plane's true coordinate. It is just off the round number, at which many meshes have nodes.
    offset: f64,
}

impl CutPlane {
    /// The plane of a 2D mesh.
    pub const XY: Self = Self { axes: [0, 1], normal: 2, nominal_offset: 0.0, offset: 0.0 };

    /// Chooses the plane for the given `bodies` of each participant. `motion` is the largest displacement along each
    /// axis. In order of weight, the plane should
    /// 1. meet every participant,
    /// 2. meet as many bodies as it can,
    /// 3. not be normal to the main direction of the motion,
    /// 4. be normal to the axis along which the bodies extend least, and
    /// 5. lie in the middle of the widest range in which it meets those bodies.
    pub fn choose(bodies: &[Vec<BoundingBox>], motion: [f64; 3]) -> Self {
        let [low, high] = bounds(bodies.iter().flatten().flatten().copied());
        let extent = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        let mut best = Self::XY;
        let mut best_score = (0, 0, false);
        for normal in axes_by_extent(extent) {
            let [a, b] = [[1, 2], [0, 2], [0, 1]][normal];
            let axes = if extent[b] > extent[a] { [b, a] } else { [a, b] };
            let shows_motion = motion[normal] <= DOMINANT_MOTION * motion[a].max(motion[b]);
            for range in ranges_between_ends(bodies, normal) {
                let plane = Self::in_middle_of(range, normal, axes);
                let met: Vec<usize> = bodies.iter().map(|bodies| plane.count_met(bodies)).collect();
                let participants_met = met.iter().filter(|&&count| count > 0).count();
                let score = (participants_met, met.iter().sum(), shows_motion);
                if score > best_score {
                    best = plane;
                    best_score = score;
                }
            }
        }
        best
    }

    fn in_middle_of([low, high]: [f64; 2], normal: usize, axes: [usize; 2]) -> Self {
        let width = high - low;
        // The offset is rounded to a hundredth of the width, or finer.
        let exponent = width.log10().floor() as i32 - 2;
        let digits = (low.midpoint(high) / decimal(1, exponent)).round() as i64;
        let nominal_offset = decimal(digits, exponent);
        Self { axes, normal, nominal_offset, offset: nominal_offset + 1.3e-5 * width }
    }

    /// The signed distance of `point` from the plane.
    pub fn height(&self, point: [f64; 3]) -> f64 {
        point[self.normal] - self.offset
    }

    /// The components of a point or a vector along the picture's axes.
    pub fn project(&self, vector: [f64; 3]) -> [f64; 2] {
        self.axes.map(|axis| vector[axis])
    }

    /// The number of `bodies` that the plane passes through.
    pub fn count_met(&self, bodies: &[BoundingBox]) -> usize {
        let is_met = |&&[low, high]: &&BoundingBox| {
            let depth = MIN_DEPTH * (high[self.normal] - low[self.normal]);
            self.height(low) < -depth && self.height(high) > depth
        };
        bodies.iter().filter(is_met).count()
    }
}

/// The three axes, from the smallest extent to the largest. Of nearly equal ones, z comes before y, and y before x.
fn axes_by_extent(extent: [f64; 3]) -> [usize; 3] {
    let handicap = [1.1, 1.05, 1.0];
    let mut axes = [2, 1, 0];
    axes.sort_by(|&a, &b| (handicap[a] * extent[a]).total_cmp(&(handicap[b] * extent[b])));
    axes
}

/// The ranges along `axis` in which no body starts or ends, from the widest to the narrowest.
fn ranges_between_ends(bodies: &[Vec<BoundingBox>], axis: usize) -> Vec<[f64; 2]> {
    let mut ends: Vec<f64> = bodies.iter().flatten().flatten().map(|corner| corner[axis]).collect();
    ends.sort_by(f64::total_cmp);
    let mut ranges: Vec<[f64; 2]> = ends.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    ranges.retain(|[low, high]| low < high);
    ranges.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
    ranges.truncate(MAX_OFFSETS);
    ranges
}

/// The bounding box of each connected body of a mesh. Each of the `cells` is a list of indices into `nodes`.
pub fn connected_bodies<'a>(cells: impl Iterator<Item = &'a [u32]> + Clone, nodes: &[[f64; 3]]) -> Vec<BoundingBox> {
    // This is a union-find forest, with one tree for the nodes of each body.
    let mut parents: Vec<usize> = (0..nodes.len()).collect();
    for cell in cells.clone() {
        let cell_root = find_root(&mut parents, cell[0] as usize);
        for &node in &cell[1..] {
            let node_root = find_root(&mut parents, node as usize);
            parents[node_root] = cell_root;
        }
    }
    let mut boxes = BTreeMap::new();
    for cell in cells {
        let first = cell[0] as usize;
        let body = boxes.entry(find_root(&mut parents, first)).or_insert([nodes[first]; 2]);
        *body = bounds(cell.iter().map(|&node| nodes[node as usize]).chain(*body));
    }
    boxes.into_values().collect()
}

/// The root of the tree that holds `node`. The search shortens the path on its way.
fn find_root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHANNEL: BoundingBox = [[0.0; 3], [1.5, 0.4, 0.4]];
    const AT_REST: [f64; 3] = [0.0; 3];

    /// The normal and the offset of the plane for a `fluid` and the bodies of a solid.
    fn cut(fluid: BoundingBox, solid: &[BoundingBox], motion: [f64; 3]) -> (usize, f64) {
        let plane = CutPlane::choose(&[vec![fluid], solid.to_vec()], motion);
        assert_eq!(plane.count_met(&[fluid]), 1);
        (plane.normal, plane.nominal_offset)
    }

    #[test]
    fn a_tube_is_cut_along_its_axis() {
        let wall = [[-6e-6, -6e-6, 0.0], [6e-6, 6e-6, 5e-5]];
        assert_eq!(cut([[-5e-6, -5e-6, 0.0], [5e-6, 5e-6, 5e-5]], &[wall], [1.0, 1.0, 0.3]), (1, 0.0));
    }

    #[test]
    fn the_plane_moves_to_a_solid_that_is_off_the_middle() {
        assert_eq!(cut(CHANNEL, &[[[0.4, 0.0, 0.0], [0.5, 0.2, 0.2]]], AT_REST), (2, 0.1));
    }

    #[test]
    fn the_plane_turns_away_from_a_floor_that_it_could_only_touch() {
        let floor = [[0.0, 0.0, -0.01], [1.5, 0.4, 1e-17]];
        assert_eq!(cut(CHANNEL, &[floor], AT_REST), (1, 0.2));
    }

    #[test]
    fn the_plane_turns_to_meet_two_flaps_side_by_side() {
        let flaps = [[[0.4, 0.0, 0.0], [0.5, 0.2, 0.1]], [[0.4, 0.0, 0.3], [0.5, 0.2, 0.4]]];
        assert_eq!(cut(CHANNEL, &flaps, AT_REST), (1, 0.1));
    }

    #[test]
    fn the_plane_turns_to_show_a_plate_bend() {
        let plate = [[0.4, 0.1, 0.19], [0.9, 0.3, 0.21]];
        assert_eq!(cut(CHANNEL, &[plate], [0.1, 0.0, 1.0]), (1, 0.2));
    }

    #[test]
    fn cells_that_share_a_node_are_one_body() {
        let nodes = [0.0, 1.0, 2.0, 3.0, 5.0, 6.0].map(|x| [x, 0.0, 0.0]);
        let cells = [0, 1, 4, 5, 2, 3, 1, 2];
        let mut spans: Vec<_> = connected_bodies(cells.chunks(2), &nodes).iter().map(|b| [b[0][0], b[1][0]]).collect();
        spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
        assert_eq!(spans, [[0.0, 3.0], [5.0, 6.0]]);
    }
}
