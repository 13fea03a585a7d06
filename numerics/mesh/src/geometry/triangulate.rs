//! Fills the `[[region]]`s between the curves of a geometry with triangles, by Delaunay refinement and smoothing.

use robin_fsi_input::{Finite, Place, Result};
use rstar::RTree;
use serde::Deserialize;
use spade::{ConstrainedDelaunayTriangulation, HasPosition, Point2, PositionInTriangulation, Triangulation};

use super::arcs::{obstructed_curves, tangling_curves};
use super::curve::{Curve, Outline};
use super::refinement::too_many_cells;
use super::size_field::SizeField;
use crate::limits::MAX_CELLS;
use crate::point::{between, determinant, difference, show};
use crate::raw::{RawMesh, edge_key};

/// A triangle is split when its circumradius passes this fraction of the wanted size. An equilateral one has 0.58.
const LARGEST_RADIUS: f64 = 0.75;
const SMOOTHING_PASSES: usize = 6;
/// An edge spans at most this angle of an arc. Beside a thin layer, the angle is reduced by a factor at a time, until
/// the Jacobian of each curved triangle keeps a margin. Below the last angle, the curves must touch.
const WIDEST_ARC: f64 = std::f64::consts::FRAC_PI_4;
const SHORTENING: f64 = 0.75;
const MARGIN: f64 = 0.3;
const NARROWEST_ARC: f64 = 2e-3;

/// One `[[region]]` table.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Region {
    name: String,
    /// Any point of the region that is on no curve.
    inside: [Finite; 2],
}

/// Meshes the `regions`. `root` is the place of the whole geometry file.
pub fn mesh(curves: &[Curve], regions: &[Region], growth: f64, refinement: f64, root: &Place) -> Result<RawMesh> {
    let size = SizeField::new(
        &Outline::new(curves, 1.0, &vec![WIDEST_ARC; curves.len()], &root.at("curve"))?,
        growth,
        refinement,
    );
    let inside_points: Vec<[f64; 2]> = regions.iter().map(|region| region.inside.map(|x| x.0)).collect();
    let mut widest_arcs = vec![WIDEST_ARC; curves.len()];
    // A mesh that is valid stays as the file asks for it. Once arcs must be shortened, they get a margin.
    // Two edges of one arc in the same triangle give a Jacobian that is zero but for rounding.
    let mut least_jacobian = 1e-6;
    loop {
        let mut outline = Outline::new(curves, refinement, &widest_arcs, &root.at("curve"))?;
        let can_be_shortened = |curve: &usize| widest_arcs[*curve] > NARROWEST_ARC;
        let mut too_coarse = obstructed_curves(&outline, &inside_points);
        too_coarse.retain(can_be_shortened);
        if too_coarse.is_empty() {
            let mesh = fill(&mut outline, curves, regions, &size, root)?;
            too_coarse = tangling_curves(&outline, &mesh, least_jacobian);
            too_coarse.retain(can_be_shortened);
            if too_coarse.is_empty() {
                return Ok(mesh);
            }
        }
        least_jacobian = MARGIN;
        for curve in too_coarse {
            widest_arcs[curve] = SHORTENING * outline.widest_arc(curve);
        }
    }
}

/// Adds points to the `outline` until its triangles have the wanted `size`.
fn fill(
    outline: &mut Outline,
    curves: &[Curve],
    regions: &[Region],
    size: &SizeField,
    root: &Place,
) -> Result<RawMesh> {
    let curve_points = outline.points.len();
    let mut triangulation = RegionTriangulation::new(outline, regions, root)?;
    if size.fewest_triangles(triangulation.area()) > 2.0 * MAX_CELLS as f64 {
        return Err(too_many_cells(root));
    }
    loop {
        let added = triangulation.refinement_points(size);
        if added.is_empty() {
            break;
        }
        outline.points.extend(added);
        if outline.points.len() > MAX_CELLS / 2 {
            return Err(too_many_cells(root));
        }
        triangulation = RegionTriangulation::new(outline, regions, root)?;
    }
    for _ in 0..SMOOTHING_PASSES {
        triangulation.smooth(&mut outline.points, curve_points);
        triangulation = RegionTriangulation::new(outline, regions, root)?;
    }

    let mut mesh = RawMesh { points: outline.points.iter().map(|&[x, y]| [x, y, 0.0]).collect(), ..Default::default() };
    for (region, corners) in triangulation.triangles() {
        mesh.add_named(2, &regions[region].name, &corners.map(|corner| corner.index as u32));
    }
    for edge in &outline.edges {
        let [a, b] = edge.ends.map(|end| end as u32);
        if let Some([x, y]) = edge.middle {
            mesh.midpoints.insert(edge_key(a, b), [x, y, 0.0]);
        }
        if let Some(name) = &curves[edge.curve].name {
            mesh.add_named(1, name, &[a, b]);
        }
    }
    Ok(mesh)
}

/// A point of the triangulation, with its index among the outline's points.
#[derive(Clone, Copy)]
struct Vertex {
    at: [f64; 2],
    index: usize,
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.at.into()
    }
}

fn signed_area([a, b, c]: [[f64; 2]; 3]) -> f64 {
    determinant([difference(b, a), difference(c, a)]) / 2.0
}

fn centroid([a, b, c]: [[f64; 2]; 3]) -> [f64; 2] {
    between(between(a, b, 0.5), c, 1.0 / 3.0)
}

/// A triangulation of an outline's points, with the region of each face.
struct RegionTriangulation {
    faces: ConstrainedDelaunayTriangulation<Vertex>,
    /// The index of each face's region. A face outside all regions has none.
    region_of: Vec<Option<usize>>,
}

impl RegionTriangulation {
    fn new(outline: &Outline, regions: &[Region], root: &Place) -> Result<Self> {
        let corners = outline.points.iter().enumerate().map(|(index, &at)| Vertex { at, index }).collect();
        let edges = outline.edges.iter().map(|edge| edge.ends).collect();
        let mut crossing = None;
        let loaded = ConstrainedDelaunayTriangulation::try_bulk_load_cdt(corners, edges, |ends| crossing = Some(ends));
        let Ok(faces) = loaded else {
            return Err(root.at("curve").error("a coordinate is too large or too small").help("change the unit"));
        };
        let keeps_all_edges = faces.num_constraints() == outline.edges.len();
        let keeps_all_points = faces.num_vertices() == outline.points.len();
        if crossing.is_some() || !keeps_all_edges || !keeps_all_points {
            let place = match crossing {
                Some([start, _]) => format!(" near {}", show(&outline.points[start])),
                None => String::new(),
            };
            let error = root.at("curve").error(format!("curves cross or overlap{place}"));
            return Err(error.help("curves may meet only at points that both of them list"));
        }
        let mut triangulation = Self { region_of: vec![None; faces.num_all_faces()], faces };
        for (index, region) in regions.iter().enumerate() {
            triangulation.flood_fill(index, region.inside.map(|x| x.0)).map_err(|message| {
                let help = "give a point within closed curves, on none of them, and in no other region";
                root.at("region").at(index).at("inside").error(message).help(help)
            })?;
        }
        Ok(triangulation)
    }

    /// Gives `region` to the faces that can be reached from the point `inside` without crossing a curve.
    fn flood_fill(&mut self, region: usize, inside: [f64; 2]) -> std::result::Result<(), &'static str> {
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

    /// The triangles of all regions, each with the index of its region.
    fn triangles(&self) -> impl Iterator<Item = (usize, [Vertex; 3])> {
        let faces = self.faces.inner_faces();
        faces.filter_map(|face| Some((self.region_of[face.index()]?, face.vertices().map(|vertex| *vertex.data()))))
    }

    /// The area of all regions.
    fn area(&self) -> f64 {
        self.triangles().map(|(_, corners)| signed_area(corners.map(|corner| corner.at))).sum()
    }

    /// The circumcentres of triangles that are too large, as far as they keep their distance from each other.
    fn refinement_points(&self, size: &SizeField) -> Vec<[f64; 2]> {
        let mut candidates = Vec::new();
        for face in self.faces.inner_faces().filter(|face| self.region_of[face.index()].is_some()) {
            let (centre, radius_squared) = face.circumcircle();
            let radius = radius_squared.sqrt();
            let wanted = size.at(centre.into());
            if radius.is_finite() && radius > LARGEST_RADIUS * wanted {
                let containing_face = match self.faces.locate_with_hint(centre, face.vertices()[0].fix()) {
                    PositionInTriangulation::OnFace(containing_face) => containing_face.index(),
                    // A point on a curve would cut one of its edges in two.
                    PositionInTriangulation::OnEdge(edge) if !self.faces.directed_edge(edge).is_constraint_edge() => {
                        self.faces.directed_edge(edge).face().index()
                    }
                    _ => continue,
                };
                if self.region_of[containing_face] == self.region_of[face.index()] {
                    candidates.push((radius / wanted, radius, <[f64; 2]>::from(centre)));
                }
            }
        }
        // The triangles that are most oversized come first.
        candidates.sort_by(|(a, ..), (b, ..)| b.total_cmp(a));
        let mut taken = RTree::<[f64; 2]>::new();
        let mut points = Vec::new();
        for (_, radius, centre) in candidates {
            if taken.locate_within_distance(centre, radius * radius).next().is_none() {
                taken.insert(centre);
                points.push(centre);
            }
        }
        points
    }

    /// Moves each point from index `first_free` on to the mean of its triangles' centroids, unless that turns one over.
    fn smooth(&self, points: &mut [[f64; 2]], first_free: usize) {
        for vertex in self.faces.vertices().filter(|vertex| vertex.data().index >= first_free) {
            let index = vertex.data().index;
            let ring: Vec<[f64; 2]> = vertex.out_edges().map(|edge| points[edge.to().data().index]).collect();
            let ring = &ring;
            // These are the triangles around the point, if it lay at `apex`.
            let fan = |apex| (0..ring.len()).map(move |i| [apex, ring[i], ring[(i + 1) % ring.len()]]);
            let sum = fan(points[index]).map(centroid).fold([0.0; 2], |sum, c| [sum[0] + c[0], sum[1] + c[1]]);
            let moved = sum.map(|x| x / ring.len() as f64);
            if fan(moved).all(|triangle| signed_area(triangle) > 0.0) {
                points[index] = moved;
            }
        }
    }
}
