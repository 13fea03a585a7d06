//! Fills the regions between curves with triangles, by Delaunay refinement and smoothing.

use robin_fsi_input::{Finite, Place, Result};
use rstar::RTree;
use serde::Deserialize;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};

use super::curve::{Curve, Outline};
use super::too_fine;
use crate::point::{between, determinant, difference, distance, show};
use crate::raw::edge_key;
use crate::{MAX_CELLS, RawMesh};

/// A triangle is split when its circumradius passes this share of the size; an equilateral one has 0.58.
const LARGEST_RADIUS: f64 = 0.75;
const SMOOTHING_PASSES: usize = 6;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    name: String,
    /// Any point of the region that is on no curve.
    inside: [Finite; 2],
}

pub fn mesh(curves: &[Curve], regions: &[Region], growth: f64, refinement: f64, root: &Place) -> Result<RawMesh> {
    let size = SizeField::new(&Outline::new(curves, 1.0, &root.at("curve"))?, growth, refinement);
    let mut outline = Outline::new(curves, refinement, &root.at("curve"))?;
    let fixed = outline.points.len();
    let mut filling = Filling::new(&outline, regions, root)?;
    if filling.estimate_cells(&size) > 2.0 * MAX_CELLS as f64 {
        return Err(too_fine(root));
    }
    while let added = filling.new_points(&size)
        && !added.is_empty()
    {
        outline.points.extend(added);
        if outline.points.len() > MAX_CELLS / 2 {
            return Err(too_fine(root));
        }
        filling = Filling::new(&outline, regions, root)?;
    }
    for _ in 0..SMOOTHING_PASSES {
        filling.smooth(&mut outline.points, fixed);
        filling = Filling::new(&outline, regions, root)?;
    }

    let mut mesh = RawMesh { points: outline.points.iter().map(|&[x, y]| [x, y, 0.0]).collect(), ..Default::default() };
    for (region, corners) in filling.triangles() {
        mesh.add_named(2, &regions[region].name, &corners.map(|corner| corner.index as u32));
    }
    for edge in &outline.edges {
        let [a, b] = edge.ends.map(|end| end as u32);
        mesh.midpoints.extend(edge.middle.map(|[x, y]| (edge_key(a, b), [x, y, 0.0])));
        curves[edge.curve].name.iter().for_each(|name| mesh.add_named(1, name, &[a, b]));
    }
    Ok(mesh)
}

/// The wanted edge length: that of the curves' edges, growing with the distance from them up to the longest.
struct SizeField {
    sources: Vec<([f64; 2], f64)>,
    largest: f64,
    growth: f64,
    refinement: f64,
}

impl SizeField {
    fn new(unrefined: &Outline, growth: f64, refinement: f64) -> Self {
        let ends = unrefined.edges.iter().map(|edge| edge.ends.map(|end| unrefined.points[end]));
        let sources: Vec<_> = ends.map(|[a, b]| (between(a, b, 0.5), distance(a, b))).collect();
        Self { largest: sources.iter().map(|source| source.1).fold(0.0, f64::max), sources, growth, refinement }
    }

    fn at(&self, point: [f64; 2]) -> f64 {
        let grown = self.sources.iter().map(|&(source, size)| size + self.growth * distance(source, point));
        grown.fold(self.largest, f64::min) / self.refinement
    }
}

#[derive(Clone, Copy)]
struct Corner {
    at: [f64; 2],
    index: usize,
}

impl HasPosition for Corner {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.at.into()
    }
}

fn area([a, b, c]: [[f64; 2]; 3]) -> f64 {
    determinant([difference(b, a), difference(c, a)]) / 2.0
}

fn centroid([a, b, c]: [[f64; 2]; 3]) -> [f64; 2] {
    between(between(a, b, 0.5), c, 1.0 / 3.0)
}

/// A triangulation of an outline's points, with the region of each face.
struct Filling {
    faces: ConstrainedDelaunayTriangulation<Corner>,
    region_of: Vec<Option<usize>>,
}

impl Filling {
    fn new(outline: &Outline, regions: &[Region], root: &Place) -> Result<Self> {
        let corners = outline.points.iter().enumerate().map(|(index, &at)| Corner { at, index }).collect();
        let edges = outline.edges.iter().map(|edge| edge.ends).collect();
        let mut crossing = None;
        let faces = ConstrainedDelaunayTriangulation::try_bulk_load_cdt(corners, edges, |ends| crossing = Some(ends))
            .map_err(|_| {
            root.at("curve").error("a coordinate is too large or too small").help("change the unit")
        })?;
        if crossing.is_some()
            || faces.num_constraints() != outline.edges.len()
            || faces.num_vertices() != outline.points.len()
        {
            let place = crossing.map(|ends| format!(" near {}", show(&outline.points[ends[0]]))).unwrap_or_default();
            let error = root.at("curve").error(format!("curves cross or overlap{place}"));
            return Err(error.help("curves may meet only at points that both of them list"));
        }
        let mut filling = Self { region_of: vec![None; faces.num_all_faces()], faces };
        for (index, region) in regions.iter().enumerate() {
            filling.flood(index, region.inside.map(|x| x.0)).map_err(|message| {
                let help = "give a point within closed curves, on none of them, and in no other region";
                root.at("region").at(index).at("inside").error(message).help(help)
            })?;
        }
        Ok(filling)
    }

    fn flood(&mut self, region: usize, inside: [f64; 2]) -> std::result::Result<(), &'static str> {
        const OPEN: &str = "no closed curve surrounds this point";
        let start = match self.faces.locate(inside.into()) {
            PositionInTriangulation::OnFace(face) => self.faces.face(face).adjacent_edge(),
            PositionInTriangulation::OnEdge(edge) if !self.faces.directed_edge(edge).is_constraint_edge() => {
                self.faces.directed_edge(edge)
            }
            PositionInTriangulation::OnVertex(vertex) => self.faces.vertex(vertex).out_edge().ok_or(OPEN)?,
            PositionInTriangulation::OnEdge(_) => return Err("this point lies on a curve"),
            _ => return Err(OPEN),
        };
        let mut front = vec![start];
        while let Some(edge) = front.pop() {
            let face = edge.face().as_inner().ok_or(OPEN)?;
            match self.region_of[face.index()].replace(region) {
                None => front.extend(face.adjacent_edges().iter().filter(|e| !e.is_constraint_edge()).map(|e| e.rev())),
                Some(other) if other != region => return Err("no curve parts this region from an earlier one"),
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn triangles(&self) -> impl Iterator<Item = (usize, [Corner; 3])> {
        let faces = self.faces.inner_faces();
        faces.filter_map(|face| Some((self.region_of[face.index()]?, face.vertices().map(|vertex| *vertex.data()))))
    }

    /// A lower bound, to refuse a huge mesh before making it.
    fn estimate_cells(&self, size: &SizeField) -> f64 {
        let total: f64 = self.triangles().map(|(_, corners)| area(corners.map(|corner| corner.at))).sum();
        2.0 * total * (size.refinement / size.largest).powi(2)
    }

    /// The circumcentres of triangles that are too large, as far as they keep their distance from each other.
    fn new_points(&self, size: &SizeField) -> Vec<[f64; 2]> {
        let mut candidates = Vec::new();
        for face in self.faces.inner_faces().filter(|face| self.region_of[face.index()].is_some()) {
            let (centre, radius_squared) = face.circumcircle();
            let (radius, wanted) = (radius_squared.sqrt(), size.at(centre.into()));
            if radius.is_finite() && radius > LARGEST_RADIUS * wanted {
                let home = match self.faces.locate_with_hint(centre, face.vertices()[0].fix()) {
                    PositionInTriangulation::OnFace(home) => home.index(),
                    PositionInTriangulation::OnEdge(edge) => self.faces.directed_edge(edge).face().index(),
                    _ => continue,
                };
                if self.region_of[home] == self.region_of[face.index()] {
                    candidates.push((radius / wanted, radius, <[f64; 2]>::from(centre)));
                }
            }
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut taken, mut points) = (RTree::<[f64; 2]>::new(), Vec::new());
        for (_, radius, centre) in candidates {
            if taken.locate_within_distance(centre, radius * radius).next().is_none() {
                taken.insert(centre);
                points.push(centre);
            }
        }
        points
    }

    /// Moves each point from index `fixed` on to the mean of its triangles' centroids, unless that turns one over.
    fn smooth(&self, points: &mut [[f64; 2]], fixed: usize) {
        for vertex in self.faces.vertices().filter(|vertex| vertex.data().index >= fixed) {
            let index = vertex.data().index;
            let ring: Vec<[f64; 2]> = vertex.out_edges().map(|edge| points[edge.to().data().index]).collect();
            let ring = &ring;
            let fan = |apex| (0..ring.len()).map(move |i| [apex, ring[i], ring[(i + 1) % ring.len()]]);
            let sum = fan(points[index]).map(centroid).fold([0.0; 2], |sum, c| [sum[0] + c[0], sum[1] + c[1]]);
            let moved = sum.map(|x| x / ring.len() as f64);
            if fan(moved).all(|triangle| area(triangle) > 0.0) {
                points[index] = moved;
            }
        }
    }
}
