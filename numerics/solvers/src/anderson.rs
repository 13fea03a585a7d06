use crate::Communicator;
use crate::vector::{add_scaled, combine, copy, in_pieces, scale};

/// Anderson acceleration of the iteration `x ← x - correction(x)`. On a linear problem it is GMRES.
pub struct Anderson {
    /// Orthonormal combinations of the changes in the weighted correction.
    basis: Vec<Vec<f64>>,
    /// The same combinations of the changes in `x - correction`.
    images: Vec<Vec<f64>>,
    /// The columns in use. The one after them holds the last iterate, if `primed`.
    count: usize,
    primed: bool,
    communicator: Communicator,
}

impl Anderson {
    pub fn new(size: usize, depth: usize, communicator: Communicator) -> Self {
        let columns = || (0..=depth).map(|_| vec![0.0; size]).collect();
        Self { basis: columns(), images: columns(), count: 0, primed: false, communicator }
    }

    pub fn forget(&mut self) {
        (self.count, self.primed) = (0, false);
    }

    /// Moves `x` to the next iterate, which is the last.
    pub fn finish(&mut self, x: &mut [f64], correction: &[f64], weights: &[f64]) {
        if self.primed { self.advance(x, correction, weights) } else { add_scaled(x, -1.0, correction) }
    }

    /// Moves `x` to the next iterate.
    pub fn advance(&mut self, x: &mut [f64], correction: &[f64], weights: &[f64]) {
        add_scaled(x, -1.0, correction);
        if self.primed {
            self.add_column(x, correction, weights);
        }
        if self.count == self.basis.len() - 1 {
            self.basis.rotate_left(1);
            self.images.rotate_left(1);
            self.count -= 1;
        }
        let (basis, latest) = self.basis.split_at_mut(self.count);
        in_pieces(&mut latest[0], |start, latest| {
            latest.iter_mut().zip(correction[start..].iter().zip(&weights[start..])).for_each(|(f, (c, w))| *f = c * w);
        });
        copy(&mut self.images[self.count], x);
        self.primed = true;
        for (column, image) in basis.iter().zip(&self.images) {
            add_scaled(x, -self.communicator.dot(column, &latest[0]), image);
        }
    }

    fn add_column(&mut self, x: &[f64], correction: &[f64], weights: &[f64]) {
        let (basis, [column, ..]) = self.basis.split_at_mut(self.count) else { return };
        let (images, [image, ..]) = self.images.split_at_mut(self.count) else { return };
        in_pieces(column, |start, column| {
            let entries = correction[start..].iter().zip(&weights[start..]);
            column.iter_mut().zip(entries).for_each(|(old, (c, w))| *old = c * w - *old);
        });
        combine(image, x, |old, new| new - old);
        let length = self.communicator.norm(column);
        for (earlier, earlier_image) in basis.iter().zip(images) {
            let share = self.communicator.dot(earlier, column);
            add_scaled(column, -share, earlier);
            add_scaled(image, -share, earlier_image);
        }
        let rest = self.communicator.norm(column);
        if rest > 1e-6 * length && rest.is_normal() {
            scale(column, 1.0 / rest);
            scale(image, 1.0 / rest);
            self.count += 1;
        }
    }
}
