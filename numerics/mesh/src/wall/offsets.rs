//! The vector from each vertex of the inner surface to the outside of the wall.
//!
//! It starts along the normal. In a hollow, such as the fork of a branch, neighbouring vectors converge and would squeeze
//! their cells. There they are first made more nearly parallel, and then, if that is not enough, shortened.

use std::collections::BTreeSet;

use nalgebra::{Matrix3, Vector3};

use super::inner_surface::{InnerSurface, split_prism};
use super::settings::CellLayer;

/// The quality of a cell is its volume, relative to that in a flat wall. Directions are smoothed where it is below the
/// first number, and the wall is thinned where it stays below the second.
const GOOD_QUALITY: f64 = 0.4;
const LEAST_QUALITY: f64 = 0.1;
/// In a sharp fork, even a very thin wall has a low quality. This fraction of that is then enough, down to the other number.
const FRACTION_OF_THIN_QUALITY: f64 = 0.4;
const LEAST_QUALITY_IN_FORK: f64 = 1e-3;
const SMOOTHING_ROUNDS: usize = 30;
const THINNING_ROUNDS: usize = 60;
const THINNING: f64 = 0.85;
/// An offset that leans farther from the normals than this cosine is lengthened, by at most the other factor, so that the wall
/// keeps its thickness.
const SMOOTH_COSINE: f64 = 0.95;
const MOST_LENGTHENING: f64 = 1.5;
/// A boundary beside the wall is an end of the vessel if the cosine between their normals is below this.
const LARGEST_END_COSINE: f64 = 0.8;

struct Offsets<'a, const D: usize> {
    surface: &'a InnerSurface<D>,
    layers: &'a [CellLayer],
    directions: Vec<Vector3<f64>>,
    lengths: Vec<f64>,
    /// The orthogonal normals of the ends of the vessel in whose planes each vertex's offset stays.
    end_normals: Vec<Vec<Vector3<f64>>>,
}

/// The error is a vertex at which the wall cannot be grown.
pub fn find<const D: usize>(
    surface: &InnerSurface<D>,
    thicknesses: &[f64],
    layers: &[CellLayer],
) -> Result<Vec<Vector3<f64>>, usize> {
    let mut offsets = Offsets::along_normals(surface, thicknesses, layers);
    for _ in 0..SMOOTHING_ROUNDS {
        let squeezed = offsets.vertices_below(|_| GOOD_QUALITY);
        if squeezed.is_empty() {
            break;
        }
        let around: BTreeSet<usize> = squeezed.iter().flat_map(|&vertex| offsets.neighbours(vertex)).collect();
        around.into_iter().for_each(|vertex| offsets.smooth(vertex));
    }
    for (vertex, length) in offsets.lengths.iter_mut().enumerate() {
        *length *=
            (SMOOTH_COSINE / mean_cosine(surface, vertex, offsets.directions[vertex])).clamp(1.0, MOST_LENGTHENING);
    }
    for _ in 0..THINNING_ROUNDS {
        let squeezed = offsets.vertices_to_thin();
        if squeezed.is_empty() {
            return Ok(offsets
                .directions
                .iter()
                .zip(&offsets.lengths)
                .map(|(direction, &length)| direction * length)
                .collect());
        }
        squeezed.into_iter().for_each(|vertex| offsets.lengths[vertex] *= THINNING);
    }
    Err(offsets.vertices_to_thin().first().copied().unwrap_or(0))
}

impl<'a, const D: usize> Offsets<'a, D> {
    fn along_normals(surface: &'a InnerSurface<D>, thicknesses: &[f64], layers: &'a [CellLayer]) -> Self {
        let directions: Vec<_> = (0..thicknesses.len()).map(|vertex| mean_normal(surface, vertex)).collect();
        let mut end_normals = vec![Vec::new(); directions.len()];
        for piece in &surface.rim {
            for &vertex in
                piece.corners.iter().filter(|&&v| directions[v].dot(&piece.normal).abs() < LARGEST_END_COSINE)
            {
                let rest = without_parts_along(piece.normal, &end_normals[vertex]);
                // The next facet of the same end has nearly the same normal.
                if rest.norm() > 0.5 {
                    end_normals[vertex].push(rest.normalize());
                }
            }
        }
        let mut this = Self { surface, layers, directions, lengths: thicknesses.to_vec(), end_normals };
        for vertex in 0..thicknesses.len() {
            this.directions[vertex] = this.allowed(vertex, this.directions[vertex]);
            this.turn_toward_hidden_facets(vertex);
        }
        this
    }

    /// The unit vector nearest to `direction` that lies in the planes of the ends.
    fn allowed(&self, vertex: usize, direction: Vector3<f64>) -> Vector3<f64> {
        without_parts_along(direction, &self.end_normals[vertex]).try_normalize(0.0).unwrap_or(direction)
    }

    /// The normal at `vertex` that is farthest from `direction`.
    fn farthest_normal(&self, vertex: usize, direction: Vector3<f64>) -> Vector3<f64> {
        let normals = self.surface.facets_at[vertex].iter().map(|&facet| self.surface.normals[facet]);
        normals.min_by(|a, b| a.dot(&direction).total_cmp(&b.dot(&direction))).unwrap_or(direction)
    }

    /// The least cosine between `direction` and the normals at `vertex`. It is the quality of a very thin wall.
    fn steepness(&self, vertex: usize, direction: Vector3<f64>) -> f64 {
        self.farthest_normal(vertex, direction).dot(&direction)
    }

    /// At a crease, the mean normal may graze a facet. Ever smaller turns toward the farthest normal lead to the best direction.
    fn turn_toward_hidden_facets(&mut self, vertex: usize) {
        let mut trial = self.directions[vertex];
        for turn in 2..2000 {
            if self.steepness(vertex, self.directions[vertex]) > GOOD_QUALITY {
                return;
            }
            trial = self.allowed(vertex, trial + self.farthest_normal(vertex, trial) / f64::from(turn));
            if self.steepness(vertex, trial) > self.steepness(vertex, self.directions[vertex]) {
                self.directions[vertex] = trial;
            }
        }
    }

    /// The corners of the facets at `vertex`, with repetitions.
    fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> + use<'a, D> {
        let surface = self.surface;
        surface.facets_at[vertex].iter().flat_map(|&facet| surface.facets[facet])
    }

    fn smooth(&mut self, vertex: usize) {
        let mean = self.allowed(vertex, self.neighbours(vertex).map(|other| self.directions[other]).sum());
        if self.steepness(vertex, mean) >= self.steepness(vertex, self.directions[vertex]).min(1.5 * GOOD_QUALITY) {
            self.directions[vertex] = mean;
        }
    }

    fn vertices_to_thin(&self) -> BTreeSet<usize> {
        self.vertices_below(|facet| {
            let cosines =
                self.surface.facets[facet].map(|corner| self.directions[corner].dot(&self.surface.normals[facet]));
            (FRACTION_OF_THIN_QUALITY * cosines.into_iter().fold(1.0, f64::min))
                .clamp(LEAST_QUALITY_IN_FORK, LEAST_QUALITY)
        })
    }

    /// The corners of the facets that bear a cell of less than the `wanted` quality.
    fn vertices_below(&self, wanted: impl Fn(usize) -> f64) -> BTreeSet<usize> {
        let facets = (0..self.surface.facets.len()).filter(|&facet| self.quality(facet) < wanted(facet));
        facets.flat_map(|facet| self.surface.facets[facet]).collect()
    }

    fn quality(&self, facet: usize) -> f64 {
        let corners = &self.surface.facets[facet];
        let mut least = f64::INFINITY;
        for (rising, simplex) in split_prism(corners).enumerate() {
            let volume = |span: [f64; 2], offset: &dyn Fn(usize) -> Vector3<f64>| {
                let at = |i: usize| self.surface.positions[simplex[i].0] + offset(simplex[i].0) * span[simplex[i].1];
                let third_edge = if D == 2 { Vector3::z() } else { at(D) - at(0) };
                Matrix3::from_columns(&[at(1) - at(0), at(2) - at(0), third_edge]).determinant()
            };
            for layer in self.layers {
                let flat = volume(layer.span, &|_| self.surface.normals[facet] * self.lengths[corners[rising]]);
                least = least.min(volume(layer.span, &|vertex| self.directions[vertex] * self.lengths[vertex]) / flat);
            }
        }
        least
    }
}

/// The mean of the products of `vector` with the normals at `vertex`.
pub fn mean_cosine<const D: usize>(surface: &InnerSurface<D>, vertex: usize, vector: Vector3<f64>) -> f64 {
    let facets = &surface.facets_at[vertex];
    facets.iter().map(|&facet| surface.normals[facet].dot(&vector)).sum::<f64>() / facets.len() as f64
}

fn without_parts_along(vector: Vector3<f64>, units: &[Vector3<f64>]) -> Vector3<f64> {
    units.iter().fold(vector, |rest, unit| rest - unit * unit.dot(&rest))
}

/// The mean of the normals at `vertex`. A triangle counts by its angle there.
fn mean_normal<const D: usize>(surface: &InnerSurface<D>, vertex: usize) -> Vector3<f64> {
    let mut sum = Vector3::zeros();
    for &facet in &surface.facets_at[vertex] {
        let others = surface.facets[facet].into_iter().filter(|&other| other != vertex);
        let edges: Vec<_> = others.map(|other| surface.positions[other] - surface.positions[vertex]).collect();
        sum += surface.normals[facet] * if D == 2 { 1.0 } else { edges[0].angle(&edges[1]) };
    }
    sum.try_normalize(0.0).unwrap_or(surface.normals[surface.facets_at[vertex][0]])
}
