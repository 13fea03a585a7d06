//! The incomplete LU factorisation without fill, ILU(0), by blocks between nodes.

use std::ops::Range;

use fearless_simd::{Simd, SimdBase, f32x4};
use rayon::prelude::*;

use super::block::{Block, Unknowns};
use super::block_rows::BlockRows;
use super::colouring::Colouring;
use super::scaled_matrix::ScaledMatrix;
use crate::{parallel, vectorised};

/// How many bytes ahead the sweeps ask for their blocks.
const LEAD: isize = 2048;

/// The rows of one piece of the colouring. Their columns are places in its order.
struct Piece {
    places: Range<usize>,
    lower: BlockRows,
    upper: BlockRows,
    inverse_pivots: Vec<Block>,
}

pub struct IncompleteLu {
    pieces: Vec<Piece>,
    /// The pieces of each colour.
    colours: Vec<Range<usize>>,
}

impl IncompleteLu {
    pub fn new<const D: usize>(matrix: &ScaledMatrix<D>, order: &Colouring) -> Self {
        let mut piece_at = Vec::with_capacity(order.nodes.len());
        for (piece, places) in (0_u32..).zip(order.colours.iter().flatten()) {
            piece_at.resize(places.end, piece);
        }
        let mut this = Self { pieces: Vec::new(), colours: Vec::new() };
        for colour in &order.colours {
            let earlier = |place: usize| &this.pieces[piece_at[place] as usize];
            let factorise = |places: &Range<usize>| vectorised!(simd => Piece::factorise(simd, places.clone(), matrix, order, earlier));
            let pieces: Vec<Piece> = colour.par_iter().map(factorise).collect();
            this.colours.push(this.pieces.len()..this.pieces.len() + pieces.len());
            this.pieces.extend(pieces);
        }
        this
    }

    /// Replaces the right-hand side `vector`, which is in the colouring's order, by the solution.
    pub fn solve(&self, vector: &mut [Unknowns]) {
        for colour in &self.colours {
            let pieces = &self.pieces[colour.clone()];
            let (earlier, rest) = vector.split_at_mut(pieces[0].places.start);
            parallel::for_each(Shares { pieces, vector: rest }, |(piece, own)| {
                vectorised!(simd => piece.sweep_forward(simd, earlier, own));
            });
        }
        for colour in self.colours.iter().rev() {
            let pieces = &self.pieces[colour.clone()];
            let end = pieces[pieces.len() - 1].places.end;
            let (rest, later) = vector.split_at_mut(end);
            parallel::for_each(Shares { pieces, vector: &mut rest[pieces[0].places.start..] }, |(piece, own)| {
                vectorised!(simd => piece.sweep_backward(simd, own, end, later));
            });
        }
    }
}

impl Piece {
    /// `earlier` gives the piece of a place in an earlier colour.
    #[inline(always)]
    fn factorise<'a, S: Simd, const D: usize>(
        simd: S,
        places: Range<usize>,
        matrix: &ScaledMatrix<D>,
        order: &Colouring,
        earlier: impl Fn(usize) -> &'a Self,
    ) -> Self {
        let mut this = Self {
            places: places.clone(),
            lower: Default::default(),
            upper: Default::default(),
            inverse_pivots: Vec::new(),
        };
        let mut row: Vec<(u32, Block)> = Vec::new();
        for place in places {
            row.clear();
            let blocks = matrix.shifted_blocks(order.nodes[place] as usize);
            row.extend(blocks.map(|(node, block)| (order.places[node], block)));
            row.sort_by_cached_key(|entry| entry.0);
            let diagonal = row.partition_point(|entry| (entry.0 as usize) < place);
            for index in 0..diagonal {
                let pivot = row[index].0 as usize;
                let piece = if pivot < this.places.start { earlier(pivot) } else { &this };
                let pivot_row = pivot - piece.places.start;
                let multiplier = row[index].1.product(simd, &piece.inverse_pivots[pivot_row]);
                row[index].1 = multiplier;
                let mut target = index;
                for (&column, block) in piece.upper.row(pivot_row) {
                    while target + 1 < row.len() && row[target].0 < column {
                        target += 1;
                    }
                    if row[target].0 == column {
                        row[target].1.subtract_product(simd, &multiplier, block);
                    }
                }
            }
            this.lower.push_row(&row[..diagonal]);
            this.inverse_pivots.push(row[diagonal].1.inverse());
            this.upper.push_row(&row[diagonal + 1..]);
        }
        this.lower.shrink_to_fit();
        this.upper.shrink_to_fit();
        this
    }

    #[inline(always)]
    fn sweep_forward<S: Simd>(&self, simd: S, earlier: &[Unknowns], own: &mut [Unknowns]) {
        for row in 0..own.len() {
            let known = |place: usize| earlier.get(place).unwrap_or_else(|| &own[place - self.places.start]);
            let sum = self.lower.row_times(simd, row, LEAD, known);
            (f32x4::load_array_ref(simd, &own[row]) - sum).store_array(&mut own[row]);
        }
    }

    /// The `later` colours begin at the place `end`.
    #[inline(always)]
    fn sweep_backward<S: Simd>(&self, simd: S, own: &mut [Unknowns], end: usize, later: &[Unknowns]) {
        for row in (0..own.len()).rev() {
            let known = |place: usize| if place < end { &own[place - self.places.start] } else { &later[place - end] };
            let sum = self.upper.row_times(simd, row, -LEAD, known);
            let rest = f32x4::load_array_ref(simd, &own[row]) - sum;
            self.inverse_pivots[row].times(simd, rest.as_array()).store_array(&mut own[row]);
        }
    }
}

/// Hands out successive pieces, each with its entries of a `vector` that begins with the first piece.
struct Shares<'a> {
    pieces: &'a [Piece],
    vector: &'a mut [Unknowns],
}

impl<'a> Iterator for Shares<'a> {
    type Item = (&'a Piece, &'a mut [Unknowns]);

    fn next(&mut self) -> Option<Self::Item> {
        let piece = self.pieces.split_off_first()?;
        Some((piece, self.vector.split_off_mut(..piece.places.len())?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.pieces.len(), Some(self.pieces.len()))
    }
}

impl DoubleEndedIterator for Shares<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let first_place = self.pieces.first()?.places.start;
        let piece = self.pieces.split_off_last()?;
        let own = self.vector.split_off_mut(piece.places.start - first_place..)?;
        Some((piece, &mut own[..piece.places.len()]))
    }
}

impl ExactSizeIterator for Shares<'_> {}
