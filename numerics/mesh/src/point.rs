//! Arithmetic on the coordinates of single points, for the meshes and for the crates above them.

use std::array::from_fn;

use nalgebra::{Matrix3, SVector, Vector3};

/// A vector of a 2D or 3D mesh as one in space.
pub fn in_space<const D: usize>(vector: [f64; D]) -> Vector3<f64> {
    Vector3::from_fn(|k, _| if k < D { vector[k] } else { 0.0 })
}

/// The vector a − b.
pub fn difference<const D: usize>(a: [f64; D], b: [f64; D]) -> [f64; D] {
    from_fn(|k| a[k] - b[k])
}

pub fn norm<const D: usize>(a: [f64; D]) -> f64 {
    SVector::from(a).norm()
}

pub fn distance<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    norm(difference(a, b))
}

/// The point at `fraction` of the way from `a` to `b`.
pub fn between<const D: usize>(a: [f64; D], b: [f64; D], fraction: f64) -> [f64; D] {
    from_fn(|k| (1.0 - fraction) * a[k] + fraction * b[k])
}

/// The lower and upper corners of the box around `points`.
pub fn bounds<const D: usize>(points: impl IntoIterator<Item = [f64; D]>) -> [[f64; D]; 2] {
    points.into_iter().fold([[f64::INFINITY; D], [f64::NEG_INFINITY; D]], |[low, high], point| {
        [from_fn(|k| low[k].min(point[k])), from_fn(|k| high[k].max(point[k]))]
    })
}

/// The determinant of a matrix of at most three rows.
pub fn determinant<const D: usize>(rows: [[f64; D]; D]) -> f64 {
    Matrix3::from_fn(|i, j| if i < D && j < D { rows[i][j] } else { f64::from(i == j) }).determinant()
}

/// A key that is equal for equal positions. Adding zero turns -0.0 into 0.0.
pub fn position_key<const D: usize>(point: [f64; D]) -> [u64; D] {
    point.map(|x| (x + 0.0).to_bits())
}

/// Coordinates for a message, to six digits.
pub fn show(point: &[f64]) -> String {
    let show_one = |x: &f64| {
        // Reading the rounded number again drops its trailing zeros.
        let rounded: f64 = format!("{x:.5e}").parse().unwrap_or(*x);
        format!("{rounded:?}")
    };
    let coordinates: Vec<String> = point.iter().map(show_one).collect();
    format!("({})", coordinates.join(", "))
}
