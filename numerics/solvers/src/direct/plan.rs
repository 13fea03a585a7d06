//! Cuts the elimination tree into branches that threads take side by side, and a trunk that joins them.
//! Each part numbers its unknowns by itself, so that it works on memory of its own.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::supernodes::{Elimination, LEFT_OUT, Supernode};
use crate::{Matrix, row};

/// Below this many entries, handing work to another thread costs more than it saves.
const SMALLEST_SPLIT: usize = 60_000;
/// No branch is heavier than this share of the tree. It is fixed, so that results do not depend on the threads.
const BRANCHES: usize = 12;

/// An entry of the matrix and its mirror image, and where the first goes in a front.
pub struct Entry {
    pub index: u32,
    pub mirror: u32,
    pub row: u32,
    pub column: u32,
}

pub enum Child {
    /// The top of this part's own stack of updates.
    Own(usize),
    /// The root of that branch.
    Branch(usize),
}

/// One dense elimination step.
pub struct Front {
    /// The first pivot, in the part's numbering.
    pub start: usize,
    pub pivots: usize,
    /// The other rows, in the part's numbering and as positions in the parent's front.
    pub rows: Vec<u32>,
    pub rows_in_parent: Vec<u32>,
    pub entries: Vec<Entry>,
    pub children: Vec<Child>,
}

impl Front {
    pub fn size(&self) -> usize {
        self.pivots + self.rows.len()
    }
}

/// A branch of the elimination tree, which one thread works on, or its trunk.
#[derive(Default)]
pub struct TreeSection {
    pub fronts: Vec<Front>,
    /// The unknowns that it eliminates. They come first in its numbering.
    pub unknowns: Vec<u32>,
    /// The trunk's unknowns that a branch touches, in the trunk's numbering. They follow the branch's own.
    pub shared: Vec<u32>,
}

pub struct Plan {
    pub branches: Vec<TreeSection>,
    pub trunk: TreeSection,
    /// Each unknown's part, with the trunk last, and its number there.
    pub homes: Vec<[u32; 2]>,
}

impl Plan {
    pub fn fronts(&self) -> impl Iterator<Item = &Front> {
        self.branches.iter().chain([&self.trunk]).flat_map(|part| &part.fronts)
    }

    pub fn new(pattern: &Matrix, block_of: &[u32]) -> Self {
        let tree = Elimination::new(pattern, block_of);
        let (branches, trunk) = split(&tree);
        let entries = tree
            .supernodes
            .par_iter()
            .map_init(|| vec![0; tree.order.len()], |position, node| entries_of(node, &tree, pattern, position));
        let mut planner = Planner {
            entries: entries.collect(),
            tree: &tree,
            branch_roots: branches.iter().map(|nodes| nodes[nodes.len() - 1]).collect(),
            parent: vec![None; tree.supernodes.len()],
            local: vec![0; tree.order.len()],
        };
        for node in &tree.supernodes {
            node.children.iter().for_each(|&child| planner.parent[child] = Some(node));
        }
        let trunk = planner.part(&trunk, &[]);
        let in_trunk = planner.local.clone();
        let branches = branches.iter().map(|nodes| {
            let shared = &tree.supernodes[nodes[nodes.len() - 1]].rows;
            TreeSection {
                shared: shared.iter().map(|&p| in_trunk[p as usize]).collect(),
                ..planner.part(nodes, shared)
            }
        });
        let branches = branches.collect::<Vec<_>>();
        let mut homes = vec![[LEFT_OUT; 2]; block_of.len()];
        for (index, part) in (0..).zip(branches.iter().chain([&trunk])) {
            (0..).zip(&part.unknowns).for_each(|(number, &unknown)| homes[unknown as usize] = [index, number]);
        }
        Self { branches, trunk, homes }
    }
}

/// The supernodes of each branch, and those of the trunk.
fn split(tree: &Elimination) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut weight = Vec::<usize>::new();
    let mut first = Vec::<usize>::new();
    for (index, node) in tree.supernodes.iter().enumerate() {
        weight.push(node.entries() + node.children.iter().map(|&child| weight[child]).sum::<usize>());
        first.push(node.children.first().map_or(index, |&child| first[child]));
    }
    let heaviest = SMALLEST_SPLIT.max(tree.roots.iter().map(|&root| weight[root]).sum::<usize>() / BRANCHES);
    let mut roots: BinaryHeap<(usize, usize)> = tree.roots.iter().map(|&root| (weight[root], root)).collect();
    let mut trunk = Vec::new();
    while let Some(&(_, root)) = roots.peek().filter(|root| root.0 > heaviest) {
        roots.pop();
        trunk.push(root);
        roots.extend(tree.supernodes[root].children.iter().map(|&child| (weight[child], child)));
    }
    trunk.sort_unstable();
    let mut branches: Vec<Vec<usize>> = roots.into_iter().map(|(_, root)| (first[root]..=root).collect()).collect();
    branches.sort_unstable();
    (branches, trunk)
}

struct Planner<'a> {
    /// The entries of each supernode, until its front takes them.
    entries: Vec<Vec<Entry>>,
    tree: &'a Elimination,
    branch_roots: Vec<usize>,
    parent: Vec<Option<&'a Supernode>>,
    /// For each place in the order, the number in the current part.
    local: Vec<u32>,
}

impl Planner<'_> {
    fn part(&mut self, nodes: &[usize], shared: &[u32]) -> TreeSection {
        let tree = self.tree;
        let own: Vec<usize> = nodes.iter().flat_map(|&node| tree.supernodes[node].pivots.clone()).collect();
        for (number, place) in (0..).zip(own.iter().copied().chain(shared.iter().map(|&place| place as usize))) {
            self.local[place] = number;
        }
        let fronts = nodes.iter().map(|&index| {
            let node = &tree.supernodes[index];
            let child = |child| match nodes.binary_search(child) {
                Ok(own) => Child::Own(own),
                Err(_) => Child::Branch(self.branch_roots.partition_point(|root| root < child)),
            };
            let in_parent = |parent: &Supernode| node.rows.iter().map(|&place| parent.position(place)).collect();
            Front {
                start: self.local[node.pivots.start] as usize,
                pivots: node.pivots.len(),
                rows: node.rows.iter().map(|&place| self.local[place as usize]).collect(),
                rows_in_parent: self.parent[index].map(in_parent).unwrap_or_default(),
                children: node.children.iter().map(child).collect(),
                entries: std::mem::take(&mut self.entries[index]),
            }
        });
        TreeSection {
            fronts: fronts.collect(),
            unknowns: own.iter().map(|&p| tree.order[p]).collect(),
            shared: Vec::new(),
        }
    }
}

/// The entries of `pattern` that `node` eliminates. `position` is working memory, with room for each place in the order.
fn entries_of(node: &Supernode, tree: &Elimination, pattern: &Matrix, position: &mut [u32]) -> Vec<Entry> {
    let places = node.pivots.clone().chain(node.rows.iter().map(|&place| place as usize));
    (0..).zip(places).for_each(|(in_front, place)| position[place] = in_front);
    let start = |unknown: u32| pattern.indptr().index(unknown as usize) as u32;
    let lengths = node.pivots.clone().map(|pivot| row(pattern, tree.order[pivot] as usize).0.len());
    let mut entries = Vec::with_capacity(lengths.sum());
    for pivot in node.pivots.clone() {
        let unknown = tree.order[pivot];
        // The unknowns of a node have the same columns, so a mirror image mostly lies as far into its row as the last.
        let mut offset = 0;
        for (index, &other) in (start(unknown)..).zip(row(pattern, unknown as usize).0) {
            let place = tree.place[other as usize];
            if place != LEFT_OUT && place as usize >= pivot {
                let columns = row(pattern, other as usize).0;
                if columns.get(offset) != Some(&unknown) {
                    offset = columns.binary_search(&unknown).expect("the pattern is symmetric");
                }
                let mirror = start(other) + offset as u32;
                entries.push(Entry { index, mirror, row: position[pivot], column: position[place as usize] });
            }
        }
    }
    entries.shrink_to_fit();
    entries
}
