//! The order of an incomplete factorisation. It groups the nodes into pieces, and colours the pieces so that those of one
//! colour share no cell. Threads can then take the pieces of a colour in any order, with the same result.

use std::ops::Range;

/// A mesh is cut into about this many pieces of edges and of vertices, within these bounds on the vertices of a piece.
const PIECES: usize = 48;
const PIECE_VERTICES: [usize; 2] = [32, 512];

pub struct Colouring {
    /// The node at each place of the order, and the place of each node.
    pub nodes: Vec<u32>,
    pub places: Vec<u32>,
    /// The places of each piece of each colour.
    pub colours: Vec<Vec<Range<usize>>>,
}

impl Colouring {
    /// All edges come before the vertices, so that each pressure has a pivot. Vertices with close numbers lie close together.
    pub fn new<I: Iterator<Item = usize>>(
        ends: &[[u32; 2]],
        vertex_count: usize,
        neighbours: impl Fn(usize) -> I,
    ) -> Self {
        let size = (vertex_count / PIECES).clamp(PIECE_VERTICES[0], PIECE_VERTICES[1]);
        let edge_pieces = vertex_count.div_ceil(size);
        let piece_of = |node: usize| {
            ends[node][0].min(ends[node][1]) as usize / size + if node < vertex_count { edge_pieces } else { 0 }
        };
        let mut members = vec![Vec::new(); 2 * edge_pieces];
        (0..ends.len()).for_each(|node| members[piece_of(node)].push(node as u32));

        let mut pieces_by_colour: Vec<Vec<usize>> = Vec::new();
        let mut touched_by = vec![usize::MAX; members.len()];
        let mut first_colour = 0;
        for (piece, nodes) in members.iter().enumerate() {
            if piece == edge_pieces {
                first_colour = pieces_by_colour.len();
            }
            nodes
                .iter()
                .flat_map(|&node| neighbours(node as usize))
                .for_each(|other| touched_by[piece_of(other)] = piece);
            let is_apart = |pieces: &&mut Vec<usize>| pieces.iter().all(|&other| touched_by[other] != piece);
            match pieces_by_colour[first_colour..].iter_mut().find(is_apart) {
                Some(pieces) => pieces.push(piece),
                None => pieces_by_colour.push(vec![piece]),
            }
        }

        let mut nodes = Vec::with_capacity(ends.len());
        let mut append = |&piece: &usize| {
            nodes.extend(&members[piece]);
            nodes.len() - members[piece].len()..nodes.len()
        };
        let colours = pieces_by_colour.iter().map(|pieces| pieces.iter().map(&mut append).collect()).collect();
        let mut places = vec![0; nodes.len()];
        (0..).zip(&nodes).for_each(|(place, &node): (u32, &u32)| places[node as usize] = place);
        Self { nodes, places, colours }
    }
}
