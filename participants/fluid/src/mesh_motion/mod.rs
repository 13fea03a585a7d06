//! Moves the fluid's mesh with the interface: by a cheap linear motion for as long as that keeps the cells sound, and from
//! then on by one that resists inversion.

mod harmonic;
mod linear;
mod margin;
mod resisting;
mod sliding;

use std::sync::Arc;

use linear::LinearMotion;
pub use linear::MotionSettings;
use margin::{LEAST_RATIO, Margin};
use resisting::{ResistingMotion, least_ratio};
use robin_fsi_common::Stepper;
use robin_fsi_fem::Space;
use robin_fsi_fem::element::EDGES;
use robin_fsi_input::Result;
use robin_fsi_mesh::Facet;
use robin_fsi_mesh::point::distance;
use sliding::sliding_constraints;

/// After the linear motion has squeezed a cell too much this often in one step, the step keeps to the other motion.
/// A coupling's iteration could otherwise go to and fro between the two for ever.
const MOST_LINEAR_FAILURES: usize = 4;
/// The interface's edge counts as held if it has moved less than this fraction of the interface's largest displacement.
const HELD: f64 = 1e-9;

/// The boundaries along which nodes may slide, where they are flat.
#[derive(Default)]
pub struct SlidingBoundaries {
    /// The planes of symmetry and the open ends. The linear motion slides along them once the interface's edge moves there.
    pub planes: Vec<Vec<Facet>>,
    /// The walls, and the boundaries with a prescribed velocity. The resisting motion slides along these too.
    pub walls: Vec<Vec<Facet>>,
}

/// Which motion has moved the mesh.
pub enum Outcome {
    /// The interface has never moved.
    Still,
    Linear,
    Resisting,
    /// No motion has kept all cells upright.
    Inverted,
}

pub struct MeshMotion<const D: usize> {
    settings: MotionSettings,
    sliding: SlidingBoundaries,
    /// The interface's nodes that lie on the planes, in its own numbering.
    edge_nodes: Vec<usize>,
    /// Each motion is made when it is first needed.
    linear: Option<LinearMotion<D>>,
    resisting: Option<ResistingMotion<D>>,
    is_sliding: bool,
    margin: Margin<D>,
    /// The end of the current step, and how often the linear motion has squeezed a cell too much in it.
    step_end: f64,
    linear_failures: usize,
    /// Whether the caller's field is the linear motion's last, which that motion builds on.
    is_linear: bool,
}

impl<const D: usize> MeshMotion<D> {
    pub fn new(stepper: &Stepper<D>, settings: MotionSettings, sliding: SlidingBoundaries) -> Self {
        let on_planes = stepper.space.nodes_on(&sliding.planes.concat());
        let nodes = &stepper.problem.interface.nodes;
        Self {
            settings,
            sliding,
            edge_nodes: (0..nodes.len()).filter(|&own| on_planes.binary_search(&nodes[own]).is_ok()).collect(),
            linear: None,
            resisting: None,
            is_sliding: false,
            margin: Margin::new(nodes.len()),
            step_end: f64::NAN,
            linear_failures: 0,
            is_linear: true,
        }
    }

    /// Moves `field` so that it is `target` on the interface, at the time `end`. A `new_step` lies that long after the
    /// last call.
    pub fn follow(
        &mut self,
        stepper: &mut Stepper<D>,
        target: &[[f64; D]],
        end: f64,
        new_step: Option<f64>,
        field: &mut [[f64; D]],
    ) -> Result<Outcome> {
        if std::mem::replace(&mut self.step_end, end) != end {
            self.linear_failures = 0;
            self.resisting.iter_mut().for_each(ResistingMotion::begin_step);
        }
        if !stepper.state.mesh_resists && self.linear_failures < MOST_LINEAR_FAILURES {
            if let Some(outcome) = self.follow_linearly(stepper, target, new_step, field)? {
                return Ok(outcome);
            }
            self.linear_failures += 1;
        }
        self.is_linear = false;
        let Stepper { space, problem, state, .. } = stepper;
        let resisting = self.resisting.get_or_insert_with(|| {
            let boundaries = [&self.sliding.planes[..], &self.sliding.walls].concat();
            ResistingMotion::new(space, sliding_constraints(space, &boundaries), problem.options.exact())
        });
        let is_sound =
            resisting.follow(space, &problem.interface, state.displacement.latest.as_chunks().0, target, field);
        Ok(if is_sound { Outcome::Resisting } else { Outcome::Inverted })
    }

    /// Takes note of the least volume `ratio` of the mesh that has last followed `target`, which spares a later check.
    pub fn record_ratio(&mut self, target: &[[f64; D]], ratio: f64) {
        if self.is_linear && self.linear.is_some() {
            self.margin.record(target, ratio);
        }
    }

    /// Returns `None` if the linear motion squeezes a cell too much.
    fn follow_linearly(
        &mut self,
        stepper: &mut Stepper<D>,
        target: &[[f64; D]],
        new_step: Option<f64>,
        field: &mut [[f64; D]],
    ) -> Result<Option<Outcome>> {
        let Stepper { space, problem, state, .. } = stepper;
        let mut distances = [
            target.iter().map(|&value| distance(value, [0.0; D])).fold(0.0, f64::max),
            self.edge_nodes.iter().map(|&own| distance(target[own], [0.0; D])).fold(0.0, f64::max),
            self.margin.distance_to(target),
        ];
        space.communicator().largest_each(&mut distances);
        let [largest, at_edge, since_check] = distances;
        if at_edge > HELD * largest && !std::mem::replace(&mut self.is_sliding, true) {
            self.linear = None;
        }
        let linear = match &mut self.linear {
            Some(linear) => linear,
            None if largest == 0.0 => return Ok(Some(Outcome::Still)),
            empty => {
                self.margin.least_height = least_height(space);
                let boundary = sliding_constraints(space, if self.is_sliding { &self.sliding.planes } else { &[] });
                empty.insert(LinearMotion::new(space, &problem.interface, boundary, self.settings, problem.options)?)
            }
        };
        if !std::mem::replace(&mut self.is_linear, true) {
            field.as_flattened_mut().copy_from_slice(&state.displacement.latest);
        }
        linear.follow(space, &problem.interface, target, new_step, field)?;
        if !self.margin.is_safe(since_check) {
            let ratio = least_ratio(problem, space, field);
            if ratio < LEAST_RATIO {
                return Ok(None);
            }
            self.margin.record(target, ratio);
        }
        Ok(Some(Outcome::Linear))
    }
}

/// Roughly the least height of any cell.
fn least_height<const D: usize>(space: &Arc<Space<D>>) -> f64 {
    let heights = linear::cell_volumes(space).into_iter().enumerate().map(|(cell, volume)| {
        let corner = |corner: usize| space.nodes[space.cell(cell)[corner] as usize];
        let longest = EDGES[..3 * (D - 1)].iter().map(|&[a, b]| distance(corner(a), corner(b))).fold(0.0, f64::max);
        (D * (D - 1)) as f64 * volume / longest.powi(D as i32 - 1)
    });
    space.communicator().least(heights.fold(f64::MAX, f64::min))
}
