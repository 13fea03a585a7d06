//! The structure of the factors: which unknowns are eliminated together, and which others they touch.

use std::ops::Range;

use crate::{Matrix, row};

/// The block of an unknown that takes no part. Solves set it to zero.
pub const LEFT_OUT: u32 = u32::MAX;

/// Unknowns go by their place in the order of elimination.
pub struct Supernode {
    pub pivots: Range<usize>,
    /// The later unknowns that the pivots touch, ascending.
    pub rows: Vec<u32>,
    pub children: Vec<usize>,
}

impl Supernode {
    pub fn entries(&self) -> usize {
        self.pivots.len() * (self.pivots.len() + self.rows.len())
    }

    /// Where the unknown at `place` stands in the dense front: pivots first, then rows.
    pub fn position(&self, place: u32) -> u32 {
        match place as usize {
            pivot if pivot < self.pivots.end => (pivot - self.pivots.start) as u32,
            _ => (self.pivots.len() + self.rows.partition_point(|&row| row < place)) as u32,
        }
    }
}

pub struct Elimination {
    /// The unknown at each place, and the place of each unknown.
    pub order: Vec<u32>,
    pub place: Vec<u32>,
    /// Every subtree is one run of this list, with its root last.
    pub supernodes: Vec<Supernode>,
    pub roots: Vec<usize>,
}

impl Elimination {
    pub fn new(pattern: &Matrix, block_of: &[u32]) -> Self {
        let block_count = block_of.iter().filter(|&&block| block != LEFT_OUT).max().map_or(0, |&last| last + 1);
        let mut members = vec![Vec::new(); block_count as usize];
        for (unknown, &block) in (0..).zip(block_of).filter(|(_, block)| **block != LEFT_OUT) {
            members[block as usize].push(unknown);
        }
        let blocks: Vec<&[u32]> =
            postorder(pattern, block_of, &members).map(|b| &members[b][..]).filter(|b| !b.is_empty()).collect();
        let order = blocks.concat();
        let mut place = vec![LEFT_OUT; block_of.len()];
        (0..).zip(&order).for_each(|(index, &unknown)| place[unknown as usize] = index);

        let mut this = Self { order, place, supernodes: Vec::new(), roots: Vec::new() };
        let mut start = 0;
        let mut seen_by = vec![usize::MAX; this.order.len()];
        for block in blocks {
            this.add_block(pattern, start..start + block.len(), &mut seen_by);
            start += block.len();
        }
        this
    }

    fn add_block(&mut self, pattern: &Matrix, pivots: Range<usize>, seen_by: &mut [usize]) {
        let is_child = |&&root: &&usize| self.supernodes[root].rows.first().is_some_and(|&r| (r as usize) < pivots.end);
        let child_count = self.roots.iter().rev().take_while(is_child).count();
        let children = self.roots.split_off(self.roots.len() - child_count);
        let own = self.order[pivots.clone()].iter().flat_map(|&unknown| row(pattern, unknown as usize).0);
        let inherited = children.iter().flat_map(|&child| self.supernodes[child].rows.iter().copied());
        let mut rows: Vec<u32> = inherited
            .chain(own.map(|&column| self.place[column as usize]))
            .filter(|&place| place != LEFT_OUT && place as usize >= pivots.end)
            .filter(|&place| std::mem::replace(&mut seen_by[place as usize], pivots.start) != pivots.start)
            .collect();
        rows.sort_unstable();

        let mut node = Supernode { pivots, rows, children };
        while let Some(child) = self.supernodes.pop_if(|last| !node.children.is_empty() && worth_merging(last, &node)) {
            node.pivots.start = child.pivots.start;
            node.children.pop();
            node.children.extend(child.children);
        }
        self.roots.push(self.supernodes.len());
        self.supernodes.push(node);
    }
}

/// Merging stores zeros, but saves a solve the child's gather and scatter, which cost several entries a row.
fn worth_merging(child: &Supernode, parent: &Supernode) -> bool {
    let zeros = child.pivots.len() * (parent.pivots.len() + parent.rows.len() - child.rows.len());
    zeros <= 4 * child.rows.len() + 32
}

/// The blocks in an order of the same fill, in which every subtree of the elimination tree is one run.
fn postorder(pattern: &Matrix, block_of: &[u32], members: &[Vec<u32>]) -> impl Iterator<Item = usize> + use<> {
    const NONE: usize = usize::MAX;
    let mut children = vec![Vec::new(); members.len()];
    let mut ancestor = vec![NONE; members.len()];
    for (block, unknowns) in members.iter().enumerate() {
        for &column in unknowns.iter().flat_map(|&unknown| row(pattern, unknown as usize).0) {
            let mut earlier = block_of[column as usize] as usize;
            while earlier < block {
                let next = std::mem::replace(&mut ancestor[earlier], block);
                if next == NONE {
                    children[block].push(earlier);
                }
                earlier = next;
            }
        }
    }
    let mut pending: Vec<usize> = (0..members.len()).filter(|&block| ancestor[block] == NONE).collect();
    let mut parents_first = Vec::with_capacity(members.len());
    while let Some(block) = pending.pop() {
        parents_first.push(block);
        children[block].sort_unstable();
        pending.extend(&children[block]);
    }
    parents_first.into_iter().rev()
}
