//! What a mesh seems to describe: which regions are the fluid and the solid, where they touch, and what their other
//! boundaries are for. `detection` makes this guess, and the starter case's settings are written from it.

/// The condition that a boundary seems to be meant for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BoundaryKind {
    /// The fluid flows in here.
    Inlet,
    /// The fluid flows out here.
    Outlet,
    /// The fluid sticks to a rigid wall here.
    Wall,
    /// The boundary is a plane of symmetry of the fluid or the solid.
    Symmetry,
    /// The solid is held here.
    Clamped,
    /// The solid bears no load here.
    Free,
}

impl BoundaryKind {
    /// The words that complete "this boundary is".
    fn description(self) -> &'static str {
        match self {
            Self::Inlet => "an inlet",
            Self::Outlet => "an outlet",
            Self::Wall => "a wall",
            Self::Symmetry => "a plane of symmetry",
            Self::Clamped => "clamped",
            Self::Free => "free",
        }
    }
}

/// A named boundary that is no part of the interface.
pub struct Boundary {
    pub name: String,
    pub kind: BoundaryKind,
    /// The boundary's area, or in 2D its length.
    pub area: f64,
}

/// The part of the mesh that one participant takes.
pub struct Subdomain {
    /// The names of the participant's regions.
    pub regions: Vec<String>,
    /// The names of the boundaries that make up the interface.
    pub interface: Vec<String>,
    /// The participant's other boundaries.
    pub boundaries: Vec<Boundary>,
}

impl Subdomain {
    /// The first boundary of this kind.
    pub fn boundary_of_kind(&self, kind: BoundaryKind) -> Option<&Boundary> {
        self.boundaries.iter().find(|boundary| boundary.kind == kind)
    }

    /// The boundary of this name.
    pub fn boundary_named(&self, name: &str) -> Option<&Boundary> {
        self.boundaries.iter().find(|boundary| boundary.name == name)
    }
}

/// The guessed meaning of a whole mesh.
pub struct Layout {
    pub dimension: usize,
    pub fluid: Subdomain,
    pub solid: Subdomain,
    /// Whether the fluid's region was chosen by its size, because no name tells.
    pub is_fluid_chosen_by_size: bool,
    /// The length of the diagonal of the box around the fluid.
    pub fluid_diameter: f64,
    /// The place of the solid's probe: the vertex of the interface that is farthest from where the solid is clamped.
    pub probe: Vec<f64>,
}

impl Layout {
    /// Lines that tell the user what was guessed, and what must still be added.
    pub fn describe(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (participant, subdomain) in [("fluid", &self.fluid), ("solid", &self.solid)] {
            let regions = name_list(&subdomain.regions);
            let interface = name_list(&subdomain.interface);
            lines.push(format!("the {participant} is {regions}, with the interface {interface}"));
            for boundary in &subdomain.boundaries {
                lines.push(format!("  `{}` is {}", boundary.name.escape_debug(), boundary.kind.description()));
            }
        }
        let mut warn = |text: &str| lines.push(format!("warning: {text}"));
        if self.is_fluid_chosen_by_size {
            warn("no name tells which region is the fluid, so it is the largest; check `mesh.region`");
        }
        if self.fluid.boundary_of_kind(BoundaryKind::Inlet).is_none() {
            warn("no name tells of an inlet, so nothing drives the flow yet; see fluid.toml");
        }
        if self.fluid.boundary_of_kind(BoundaryKind::Outlet).is_none() {
            warn("no name tells of an outlet, so the fluid is enclosed; see fluid.toml");
        }
        if self.solid.boundary_of_kind(BoundaryKind::Clamped).is_none() {
            warn("no name tells where the solid is clamped; check in solid.toml what holds it");
        }
        lines
    }
}

fn name_list(names: &[String]) -> String {
    let quoted: Vec<String> = names.iter().map(|name| format!("`{}`", name.escape_debug())).collect();
    quoted.join(", ")
}
