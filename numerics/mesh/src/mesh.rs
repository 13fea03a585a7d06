use std::array::from_fn;
use std::collections::HashMap;

use robin_fsi_input::{Error, Result};

use crate::MAX_CELLS;
use crate::point::{between, bounds, determinant, difference, distance, norm, show};
use crate::raw::{Group, Label, RawMesh, edge_key, padded};

/// The edges of a triangle (the first three) and of a tetrahedron, in VTK's order.
pub const EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];

/// One region of checked, positively oriented simplices. Cells and vertices that are close in space are close in
/// memory.
#[derive(Debug, Clone)]
pub struct Mesh<const D: usize> {
    pub vertices: Vec<[f64; D]>,
    /// The first `D + 1` entries are vertices.
    pub cells: Vec<[u32; 4]>,
    pub boundaries: Vec<Boundary>,
    /// Every facet of the surface, named or not.
    pub surface: Vec<Facet>,
    /// Of each cell, counted from one; zero for a cell of no part. Empty if there are no parts.
    parts: Vec<usize>,
    midpoints: HashMap<[u32; 2], [f64; D]>,
}

/// The side of `cell` that lies opposite its vertex `opposite`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Facet {
    pub cell: usize,
    pub opposite: usize,
}

#[derive(Debug, Clone)]
pub struct Boundary {
    label: Label,
    pub facets: Vec<Facet>,
}

impl Boundary {
    /// Whether `word` is its name or its number.
    pub fn answers_to(&self, word: &str) -> bool {
        self.label.answers_to(word)
    }

    pub fn name(&self) -> String {
        self.label.text().unwrap_or_default()
    }
}

fn sorted(mut vertices: [u32; 4]) -> [u32; 4] {
    vertices.sort_unstable();
    vertices
}

impl<const D: usize> Mesh<D> {
    pub(crate) fn from_regions(raw: &RawMesh, regions: &[&Group], parts: &[&Group]) -> Result<Self> {
        let mut cells: Vec<[u32; 4]> =
            regions.iter().chain(parts).flat_map(|group| &group.elements).map(|&c| sorted(c)).collect();
        // A cell that belongs to several groups is listed once for each.
        cells.sort_unstable();
        cells.dedup();
        if cells.len() > MAX_CELLS {
            let message = format!("has {} cells, and the limit is {MAX_CELLS}", cells.len());
            return Err(Error::in_file(&raw.source, message).help("use a coarser mesh"));
        }
        check_flat::<D>(raw, &cells)?;
        let position = |point: &[f64; 3]| -> [f64; D] { from_fn(|k| point[k]) };
        sort_by_place(&mut cells, &|cell| from_fn(|k| (0..=D).map(|i| raw.points[cell[i] as usize][k]).sum()));

        let parts = parts_of(raw, &cells, parts)?;
        let (mut vertices, mut renumbered) = (Vec::new(), vec![None; raw.points.len()]);
        for vertex in cells.iter_mut().flat_map(|cell| &mut cell[..=D]) {
            *vertex = *renumbered[*vertex as usize].get_or_insert_with(|| {
                vertices.push(position(&raw.points[*vertex as usize]));
                vertices.len() as u32 - 1
            });
        }
        let midpoints = raw.midpoints.iter().filter_map(|(&[a, b], middle)| {
            Some((edge_key(renumbered[a as usize]?, renumbered[b as usize]?), position(middle)))
        });
        let mut mesh = Self {
            vertices,
            cells,
            parts,
            midpoints: midpoints.collect(),
            boundaries: Vec::new(),
            surface: Vec::new(),
        };
        let remesh = |message| Error::in_file(&raw.source, message).help("mesh the region again");
        mesh.orient().map_err(remesh)?;
        let surface = mesh.find_surface().map_err(remesh)?;
        for group in raw.groups.iter().filter(|group| group.dimension == D - 1 && group.label.text().is_some()) {
            let on_surface = |element: &[u32; 4]| {
                let corners: Option<Vec<u32>> = element[..D].iter().map(|&v| renumbered[v as usize]).collect();
                surface.get(&sorted(padded(&corners?))).copied()
            };
            let mut facets: Vec<Facet> = group.elements.iter().filter_map(on_surface).collect();
            facets.sort_unstable();
            facets.dedup();
            if !facets.is_empty() {
                mesh.boundaries.push(Boundary { label: group.label.clone(), facets });
            }
        }
        mesh.surface = surface.into_values().collect();
        mesh.surface.sort_unstable();
        Ok(mesh)
    }

    /// The mesh of the ascending `cells`. Vertices keep their order, and the surface gains no facets where it is cut.
    pub fn restricted(&self, cells: &[usize]) -> Self {
        let mut kept: Vec<u32> = cells.iter().flat_map(|&cell| &self.cells[cell][..=D]).copied().collect();
        kept.sort_unstable();
        kept.dedup();
        let vertex = |old: u32| kept.binary_search(&old).ok().map(|new| new as u32);
        let facets = |all: &[Facet]| {
            all.iter()
                .filter_map(|&facet| Some(Facet { cell: cells.binary_search(&facet.cell).ok()?, ..facet }))
                .collect()
        };
        let boundary = |old: &Boundary| Boundary { label: old.label.clone(), facets: facets(&old.facets) };
        let midpoints = self.midpoints.iter().filter_map(|(&[a, b], &middle)| Some(([vertex(a)?, vertex(b)?], middle)));
        Self {
            vertices: kept.iter().map(|&old| self.vertices[old as usize]).collect(),
            cells: cells.iter().map(|&cell| self.cells[cell].map(|old| vertex(old).unwrap_or(u32::MAX))).collect(),
            boundaries: self.boundaries.iter().map(boundary).collect(),
            surface: facets(&self.surface),
            parts: cells.iter().filter_map(|&cell| self.parts.get(cell).copied()).collect(),
            midpoints: midpoints.collect(),
        }
    }

    /// The part that `cell` belongs to, counted from one, or zero.
    pub fn part(&self, cell: usize) -> usize {
        self.parts.get(cell).copied().unwrap_or(0)
    }

    pub fn is_curved(&self) -> bool {
        !self.midpoints.is_empty()
    }

    /// The middle node of the edge from vertex `a` to `b`.
    pub fn midpoint(&self, a: u32, b: u32) -> [f64; D] {
        let straight = || between(self.vertices[a as usize], self.vertices[b as usize], 0.5);
        self.midpoints.get(&edge_key(a, b)).copied().unwrap_or_else(straight)
    }

    fn orient(&mut self) -> std::result::Result<(), String> {
        for cell in &mut self.cells {
            let origin = self.vertices[cell[0] as usize];
            let spans: [[f64; D]; D] = from_fn(|i| difference(self.vertices[cell[i + 1] as usize], origin));
            let shape = determinant(spans) / spans.map(norm).iter().product::<f64>();
            if !shape.is_normal() || shape.abs() < 1e-10 {
                return Err(format!("the cell at {} is flat", show(&origin)));
            }
            if shape < 0.0 {
                cell.swap(0, 1);
            }
        }
        Ok(())
    }

    /// The facets that belong to one cell only, by their sorted vertices.
    fn find_surface(&self) -> std::result::Result<HashMap<[u32; 4], Facet>, String> {
        let mut facets = Vec::with_capacity(self.cells.len() * (D + 1));
        for (cell, &vertices) in self.cells.iter().enumerate() {
            for opposite in 0..=D {
                let mut key = vertices;
                key[opposite] = u32::MAX;
                facets.push((sorted(key), Facet { cell, opposite }));
            }
        }
        facets.sort_unstable();
        // The side of the facet on which its cell lies.
        let side = |(key, facet): &([u32; 4], Facet)| {
            let apex = self.vertices[self.cells[facet.cell][facet.opposite] as usize];
            determinant::<D>(from_fn(|i| difference(self.vertices[key[i] as usize], apex))) > 0.0
        };
        let mut surface = HashMap::new();
        for sharing in facets.chunk_by(|a, b| a.0 == b.0) {
            match sharing {
                [(key, facet)] => drop(surface.insert(*key, *facet)),
                [first, second] if side(first) != side(second) => {}
                _ => return Err(format!("cells overlap at {}", show(&self.vertices[sharing[0].0[0] as usize]))),
            }
        }
        Ok(surface)
    }
}

fn parts_of(raw: &RawMesh, cells: &[[u32; 4]], parts: &[&Group]) -> Result<Vec<usize>> {
    let mut numbers = HashMap::new();
    for (number, part) in (1..).zip(parts) {
        for &cell in &part.elements {
            if let Some(other) = numbers.insert(sorted(cell), number).filter(|&other| other != number) {
                let [first, second] = [parts[other - 1], part].map(|part| part.label.text().unwrap_or_default());
                let error = Error::in_file(&raw.source, format!("the regions `{first}` and `{second}` share cells"));
                return Err(error.help("give each cell one material"));
            }
        }
    }
    Ok(cells.iter().filter(|_| !parts.is_empty()).map(|cell| numbers.get(cell).copied().unwrap_or(0)).collect())
}

fn check_flat<const D: usize>(raw: &RawMesh, cells: &[[u32; 4]]) -> Result<()> {
    let [low, high] = bounds(cells.iter().flat_map(|cell| &cell[..=D]).map(|&vertex| raw.points[vertex as usize]));
    if D == 2 && high[2] - low[2] > 1e-9 * distance(low, high) {
        return Err(Error::in_file(
            &raw.source,
            "has triangles that do not lie in a plane z = constant, and no volume",
        )
        .help("draw a 2D mesh in the x-y plane; for 3D, mesh the volume and give it a Physical Volume"));
    }
    Ok(())
}

/// Sorts by halving along the longest side, again and again.
fn sort_by_place(cells: &mut [[u32; 4]], centre: &impl Fn(&[u32; 4]) -> [f64; 3]) {
    fn halve(items: &mut [([f64; 3], [u32; 4])]) {
        if items.len() > 4 {
            let [low, high] = bounds(items.iter().map(|item| item.0));
            let axis = (0..3).max_by(|&i, &j| (high[i] - low[i]).total_cmp(&(high[j] - low[j]))).unwrap_or(0);
            let middle = items.len() / 2;
            items.select_nth_unstable_by(middle, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let (first, second) = items.split_at_mut(middle);
            halve(first);
            halve(second);
        }
    }
    let mut items: Vec<_> = cells.iter().map(|cell| (centre(cell), *cell)).collect();
    halve(&mut items);
    cells.iter_mut().zip(items).for_each(|(cell, item)| *cell = item.1);
}
