//! Averages over each beat of a periodic flow, for the `[beats]` table. From the wall shear stress `τ` come
//!
//! ```text
//! TAWSS = mean |τ|        OSI = (1 - |mean τ| / TAWSS) / 2        RRT = 1 / |mean τ|
//! ```
//!
//! Two beats are compared by their means, which settle even if the flow within a beat never repeats.

use robin_fsi_common::{BeatProgress, Field, Region, StoredBeats};
use robin_fsi_fem::Space;
use robin_fsi_input::{Positive, Result};
use robin_fsi_mesh::Facet;
use robin_fsi_mesh::point::norm;
use schemars::JsonSchema;
use serde::Deserialize;

/// Times that differ by this fraction of the period count as equal.
const TIME_TOLERANCE: f64 = 1e-9;
/// Where the shear has no mean at all, RRT is this many times `1 / TAWSS`.
const LARGEST_RELATIVE_RRT: f64 = 1e6;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct BeatSettings {
    /// The length of a beat, over which the fields `tawss`, `osi` and `rrt` are averaged. Default: the period of the
    /// waveforms that repeat.
    period: Option<Positive>,
    /// The relative difference between two beats at which the run stops before its end time. Default: it does not stop.
    tolerance: Option<Positive>,
}

/// The integrals over the current beat of one boundary's outflow and pressure, and their means in the last beat.
#[derive(Clone, Copy, Default)]
struct BoundaryMeans {
    sums: [f64; 2],
    magnitudes: [f64; 2],
    last: [f64; 2],
}

pub struct Beats<const D: usize> {
    period: f64,
    tolerance: Option<f64>,
    /// The area of the wall around each node that this rank owns.
    areas: Vec<f64>,
    /// The time that the integrals cover, and the number of whole beats before.
    covered: f64,
    count: f64,
    /// The difference between the last two beats, once there are two.
    difference: f64,
    boundaries: Vec<BoundaryMeans>,
    /// The integrals of `τ` and of `|τ|` at each node.
    shear: Vec<[f64; D]>,
    magnitude: Vec<f64>,
    /// TAWSS, OSI and RRT of the last whole beat.
    indices: [Vec<f64>; 3],
}

impl<const D: usize> Beats<D> {
    pub fn new(region: &Region<D>, settings: &BeatSettings, walls: &[Facet], boundary_count: usize) -> Result<Self> {
        let place = region.root.at("beats");
        if region.settings.time.steady {
            return Err(place.error("a steady flow has no beats").help("remove this table, or time.steady"));
        }
        if settings.tolerance.is_some_and(|tolerance| tolerance.0 >= 1.0) {
            return Err(place
                .at("tolerance")
                .error("any two beats agree this well")
                .help("give a fraction, such as 0.01 for 1 %"));
        }
        let periods = &region.scope.waveform_periods;
        let common_period =
            periods.first().filter(|first| periods.iter().all(|other| (other / *first - 1.0).abs() < 1e-6));
        let Some(period) = settings.period.map(|period| period.0).or(common_period.copied()) else {
            return Err(place.error("no waveform tells the length of a beat").help("give `period`"));
        };
        if let Some(other) =
            periods.iter().find(|&other| ((period / other).round() * other / period - 1.0).abs() > 1e-3)
        {
            let error =
                place.at("period").error(format!("a waveform repeats after {}, which does not fit", *other as f32));
            return Err(error.help("give that period or a multiple of it, or remove this key"));
        }
        let space = &region.space;
        let zeros = vec![0.0; space.nodes.len()];
        let mut areas = zeros.clone();
        for &facet in walls {
            let area: f64 = space.facet_points(&space.nodes, facet).map(|point| point.weight).sum();
            space.facet_nodes(facet).for_each(|(_, node)| areas[node as usize] += area);
        }
        space.partition.halo.fill_ghosts(&mut areas, 0.0);
        Ok(Self {
            period,
            tolerance: settings.tolerance.map(|tolerance| tolerance.0),
            areas,
            covered: 0.0,
            count: 0.0,
            difference: 0.0,
            boundaries: vec![BoundaryMeans::default(); boundary_count],
            shear: vec![[0.0; D]; zeros.len()],
            indices: [zeros.clone(), zeros.clone(), zeros.clone()],
            magnitude: zeros,
        })
    }

    pub fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        let named = ["tawss", "osi", "rrt"].into_iter().zip(&self.indices);
        named.map(|(name, values)| Field { is_derived: true, is_linear: false, ..Field::scalar(name, values) })
    }

    pub fn progress(&self) -> BeatProgress {
        let difference = (self.count >= 2.0).then_some(self.difference);
        BeatProgress { period: self.period, count: self.count as u64, difference, tolerance: self.tolerance }
    }

    /// Adds the window `from` one time `to` another, at whose end the wall has this `shear` and the open boundaries these
    /// outflows and pressures. Returns whether a whole beat has ended in it. All ranks must call this.
    pub fn add_window(
        &mut self,
        space: &Space<D>,
        [from, to]: [f64; 2],
        shear: &[[f64; D]],
        flows: &[[f64; 2]],
    ) -> bool {
        let beat_end = ((from / self.period + TIME_TOLERANCE).floor() + 1.0) * self.period;
        self.integrate(to.min(beat_end) - from, shear, flows);
        if to < beat_end - TIME_TOLERANCE * self.period {
            return false;
        }
        // A run may have been restarted in mid-beat, from a checkpoint without the integrals.
        let is_whole = self.covered > (1.0 - 1e3 * TIME_TOLERANCE) * self.period;
        if is_whole {
            self.difference = self.take_wall_means(space).max(self.take_boundary_means());
            self.count += 1.0;
        }
        self.covered = 0.0;
        self.shear.fill([0.0; D]);
        self.magnitude.fill(0.0);
        self.boundaries.iter_mut().for_each(|means| *means = BoundaryMeans { last: means.last, ..Default::default() });
        self.integrate((to - beat_end).max(0.0), shear, flows);
        is_whole
    }

    fn integrate(&mut self, duration: f64, shear: &[[f64; D]], flows: &[[f64; 2]]) {
        self.covered += duration;
        for ((sum, magnitude), &shear) in self.shear.iter_mut().zip(&mut self.magnitude).zip(shear) {
            (0..D).for_each(|i| sum[i] += duration * shear[i]);
            *magnitude += duration * norm(shear);
        }
        for (means, values) in self.boundaries.iter_mut().zip(flows) {
            for k in 0..2 {
                means.sums[k] += duration * values[k];
                means.magnitudes[k] += duration * values[k].abs();
            }
        }
    }

    /// Sets the indices, and returns the relative change of TAWSS in the L² norm over the wall.
    fn take_wall_means(&mut self, space: &Space<D>) -> f64 {
        let [tawss, osi, rrt] = &mut self.indices;
        let mut squares = [0.0; 2];
        for node in 0..tawss.len() {
            let mean_magnitude = self.magnitude[node] / self.covered;
            squares[0] += self.areas[node] * (mean_magnitude - tawss[node]).powi(2);
            squares[1] += self.areas[node] * mean_magnitude.powi(2);
            tawss[node] = mean_magnitude;
            let mean =
                (norm(self.shear[node]) / self.covered).clamp(mean_magnitude / LARGEST_RELATIVE_RRT, mean_magnitude);
            // A point without any shear, such as one inside the flow, gets zeros.
            let has_shear = mean > 1e-100;
            osi[node] = if has_shear { (1.0 - mean / mean_magnitude) / 2.0 } else { 0.0 };
            rrt[node] = if has_shear { 1.0 / mean } else { 0.0 };
        }
        self.indices.iter_mut().for_each(|values| space.partition.halo.update(values));
        let [change, size] = space.communicator().sums(squares);
        relative(change.sqrt(), size.sqrt())
    }

    /// Returns the largest change of a mean outflow or pressure, relative to the largest mean magnitude of its kind.
    fn take_boundary_means(&mut self) -> f64 {
        let mut largest = 0.0_f64;
        for k in 0..2 {
            let size = self.boundaries.iter().map(|means| means.magnitudes[k] / self.covered).fold(0.0, f64::max);
            for means in &mut self.boundaries {
                let mean = means.sums[k] / self.covered;
                largest = largest.max(relative((mean - means.last[k]).abs(), size));
                means.last[k] = mean;
            }
        }
        largest
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let of_boundaries = self.boundaries.iter_mut().flat_map(|b| [&mut b.sums, &mut b.magnitudes, &mut b.last]);
        [&mut self.period, &mut self.covered, &mut self.count, &mut self.difference]
            .into_iter()
            .chain(of_boundaries.flatten())
    }

    fn numbers_at(&mut self, node: usize) -> impl Iterator<Item = &mut f64> {
        let indices = self.indices.iter_mut().map(move |values| &mut values[node]);
        self.shear[node].iter_mut().chain([&mut self.magnitude[node]]).chain(indices)
    }

    pub fn store(&mut self) -> StoredBeats {
        let mut at_nodes = Vec::new();
        (0..self.areas.len()).for_each(|node| at_nodes.extend(self.numbers_at(node).map(|number| *number)));
        StoredBeats { numbers: self.numbers().map(|number| *number).collect(), at_nodes }
    }

    /// Goes on from `stored`, unless that is of another period or other boundaries.
    pub fn resume(&mut self, stored: &StoredBeats) {
        if stored.numbers.first() != Some(&self.period) || stored.numbers.len() != self.numbers().count() {
            return;
        }
        self.numbers().zip(&stored.numbers).for_each(|(number, stored)| *number = *stored);
        let mut values = stored.at_nodes.iter();
        for node in 0..self.areas.len() {
            self.numbers_at(node).zip(&mut values).for_each(|(number, stored)| *number = *stored);
        }
    }
}

fn relative(change: f64, size: f64) -> f64 {
    if change > 0.0 { change / size.max(change) } else { 0.0 }
}
