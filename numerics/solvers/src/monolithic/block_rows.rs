//! Compressed rows whose entries are blocks.

use fearless_simd::{Simd, SimdBase, f32x4};

use super::block::{Block, Unknowns};
use crate::simd::prefetch;

#[derive(Default)]
pub struct BlockRows {
    ends: Vec<u32>,
    columns: Vec<u32>,
    blocks: Vec<Block>,
}

impl BlockRows {
    pub fn push_row(&mut self, entries: &[(u32, Block)]) {
        self.columns.extend(entries.iter().map(|entry| entry.0));
        self.blocks.extend(entries.iter().map(|entry| entry.1));
        self.ends.push(self.columns.len() as u32);
    }

    pub fn shrink_to_fit(&mut self) {
        self.columns.shrink_to_fit();
        self.blocks.shrink_to_fit();
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl DoubleEndedIterator<Item = (&u32, &Block)> {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        let span = start as usize..self.ends[row] as usize;
        self.columns[span.clone()].iter().zip(&self.blocks[span])
    }

    /// One `row` times the vector whose entries `x` gives. The next rows to be read lie `lead` bytes away.
    #[inline(always)]
    pub fn row_times<'a, S: Simd>(
        &self,
        simd: S,
        row: usize,
        lead: isize,
        x: impl Fn(usize) -> &'a Unknowns,
    ) -> f32x4<S> {
        let mut sum = f32x4::splat(simd, 0.0);
        for (&column, block) in self.row(row) {
            prefetch(block, lead);
            sum += block.times(simd, x(column as usize));
        }
        sum
    }
}
