//! The generalised minimal residual method.

use crate::Halo;
use crate::vector::{add_scaled, combine, copy, in_pieces, scale};

/// The longest cycle, and the memory that its basis may take.
const LONGEST: usize = 300;
const BASIS_BYTES: usize = 600 << 20;

/// One cycle of GMRES in a weighted norm. Its callers restart it from a new residual.
pub struct Gmres {
    /// Weighted and orthonormal. It grows to the longest cycle so far.
    basis: Vec<Vec<f64>>,
    direction: Vec<f64>,
    length: usize,
    /// The rotated Hessenberg matrix by columns, the rotations, and the rotated right-hand side.
    triangle: Vec<f64>,
    rotations: Vec<[f64; 2]>,
    coefficients: Vec<f64>,
    halo: Halo,
}

#[derive(Debug, Clone, Copy)]
pub struct Cycle {
    pub iterations: usize,
    /// The norm of the residual at the end.
    pub remaining: f64,
}

impl Gmres {
    pub fn new(size: usize, halo: Halo) -> Self {
        let length = (BASIS_BYTES / (8 * halo.communicator().largest(size.max(1) as f64) as usize)).clamp(30, LONGEST);
        Self {
            halo,
            basis: (0..16).map(|_| vec![0.0; size]).collect(),
            direction: vec![0.0; size],
            length,
            triangle: vec![0.0; length * length],
            rotations: vec![[0.0; 2]; length],
            coefficients: vec![0.0; length + 1],
        }
    }

    /// Replaces the right-hand side `vector` by a solution of `apply(x) = vector` whose residual is below `goal`, or
    /// by the best of one cycle. A ghost's weight must be zero.
    pub fn solve(
        &mut self,
        mut apply: impl FnMut(&[f64], &mut [f64]),
        weights: &[f64],
        vector: &mut [f64],
        goal: f64,
    ) -> Cycle {
        let halo = &self.halo;
        let communicator = self.halo.communicator();
        let unweight = |to: &mut [f64], from: &[f64]| {
            in_pieces(to, |start, to| {
                let entries = from[start..].iter().zip(&weights[start..]);
                to.iter_mut().zip(entries).for_each(|(to, (v, &w))| *to = if w > 0.0 { v / w } else { 0.0 });
            });
            halo.update(to);
        };
        copy(&mut self.basis[0], vector);
        combine(&mut self.basis[0], weights, |value, weight| value * weight);
        let mut new_length = communicator.norm(&self.basis[0]);
        self.coefficients[0] = new_length;
        let mut count = 0;
        while count < self.length && self.coefficients[count].abs() > goal {
            if self.basis.len() == count + 1 {
                self.basis.push(vec![0.0; vector.len()]);
            }
            let (known, rest) = self.basis.split_at_mut(count + 1);
            let new = &mut rest[0];
            let column = &mut self.triangle[count * self.length..][..=count];
            scale(&mut known[count], 1.0 / new_length);
            unweight(&mut self.direction, &known[count]);
            apply(&self.direction, new);
            combine(new, weights, |value, weight| value * weight);
            for (entry, earlier) in column.iter_mut().zip(&*known) {
                *entry = communicator.dot(earlier, new);
                add_scaled(new, -*entry, earlier);
            }
            new_length = communicator.norm(new);
            for (i, &[cos, sin]) in self.rotations[..count].iter().enumerate() {
                (column[i], column[i + 1]) =
                    (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
            }
            let diagonal = column[count].hypot(new_length);
            if !diagonal.is_normal() {
                break;
            }
            let [cos, sin] = [column[count] / diagonal, new_length / diagonal];
            (self.rotations[count], column[count]) = ([cos, sin], diagonal);
            self.coefficients[count + 1] = -sin * self.coefficients[count];
            self.coefficients[count] *= cos;
            count += 1;
        }
        in_pieces(&mut self.direction, |_, direction| direction.fill(0.0));
        for i in (0..count).rev() {
            let column = &self.triangle[i * self.length..][..=i];
            let share = self.coefficients[i] / column[i];
            add_scaled(&mut self.coefficients[..i], -share, column);
            add_scaled(&mut self.direction, share, &self.basis[i]);
        }
        unweight(vector, &self.direction);
        Cycle { iterations: count, remaining: self.coefficients[count].abs() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_one_iteration_for_each_eigenvalue() {
        let apply = |x: &[f64], y: &mut [f64]| (0..40).for_each(|i| y[i] = (1 + i % 20) as f64 * x[i]);
        let mut vector = vec![1.0; 40];
        let weights = (1..=40).map(f64::from).collect::<Vec<_>>();
        let cycle = Gmres::new(40, Halo::default()).solve(apply, &weights, &mut vector, 1e-9);
        assert!(cycle.iterations == 20 && cycle.remaining < 1e-9, "{cycle:?}");
        assert!((0..40).all(|i| (vector[i] * (1 + i % 20) as f64 - 1.0).abs() < 1e-9));
    }
}
