//! The text of a starter case's two settings files.

use std::fmt::Write;

use super::layout::{Kind, Layout, Side, quoted};

/// The example is water, in SI units, at this Reynolds number.
const DENSITY: f64 = 1000.0;
const VISCOSITY: f64 = 1e-3;
const REYNOLDS_NUMBER: f64 = 20.0;
const WINDOWS: f64 = 100.0;

/// Example values that suit the size of the mesh.
pub struct Values {
    speed: f64,
    pub window: f64,
    pub end: f64,
}

/// To one digit.
fn rounded(value: f64) -> f64 {
    format!("{value:.0e}").parse().unwrap_or(value)
}

impl Values {
    pub fn new(layout: &Layout) -> Self {
        let inlet = layout.fluid.boundaries.iter().find(|boundary| boundary.kind == Kind::Inlet);
        let width = inlet.map_or(layout.extent, |inlet| inlet.area.powf(1.0 / (layout.dimension - 1) as f64));
        let speed = rounded(REYNOLDS_NUMBER * VISCOSITY / (DENSITY * width));
        // The fluid passes through about twice.
        let end = rounded(2.0 * layout.extent / speed);
        Self { speed, window: rounded(end / WINDOWS), end }
    }
}

fn names(names: &[String]) -> String {
    if let [name] = names { quoted(name) } else { quoted(names) }
}

/// A key as it may stand in a table's header.
fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare { name.to_owned() } else { quoted(name) }
}

fn common_tables(side: &Side, mesh: &str) -> String {
    format!(
        r#"
[mesh]
file = {}
region = {}
# For a mesh in millimetres and values in SI units, add this in both files. Probes are given after scaling.
# scale = 0.001

[coupling]
interface = {}

[time]
integrator = "bdf2"
# To solve for the steady state at once, add this in both files.
# steady = true
"#,
        quoted(mesh),
        names(&side.regions),
        names(&side.interface)
    )
}

pub fn fluid(layout: &Layout, values: &Values, mesh: &str) -> String {
    let mut text = format!(
        r#"# The fluid. Use any consistent units; these are water's, in SI units. `robin-fsi schema fluid --markdown` lists all keys.
density = {DENSITY}
viscosity = {VISCOSITY:e}
# At a Reynolds number of some hundreds or more, this damps the wiggles of a coarse mesh.
# stabilisation = "supg"
{}
[define]
# The mean speed of the inflow. It rises smoothly from rest, within the time `rise`.
speed = {:e}
rise = {:e}
ramp = "if(t < rise, (1 - cos(pi * t / rise)) / 2, 1)"

# Each boundary needs one of `no_slip = true`, `flow_rate`, `velocity = [...]`, `pressure` and `symmetry = true`.
# These were guessed from the names.
"#,
        common_tables(&layout.fluid, mesh),
        values.speed,
        rounded(values.end / 5.0),
    );
    let measure = if layout.dimension == 2 { "length" } else { "area" };
    for boundary in &layout.fluid.boundaries {
        let condition = match boundary.kind {
            Kind::Inlet => format!(
                "# The volume per time, with a developed profile. The number is this inlet's {measure}, before any scale.\n\
                 flow_rate = \"ramp * speed * {:.6e}\"",
                boundary.area
            ),
            Kind::Outlet => "pressure = 0\n# This keeps the run stable where fluid flows back in.\n\
                backflow = 1"
                .to_owned(),
            Kind::Symmetry => "symmetry = true".to_owned(),
            _ => "no_slip = true".to_owned(),
        };
        let _ = writeln!(text, "\n[boundary.{}]\n{condition}", key(&boundary.name));
    }
    let interface = names(&layout.fluid.interface);
    text + &format!("\n# The force on the solid goes to forces/solid.csv.\n[forces.solid]\nboundaries = {interface}\n")
}

pub fn solid(layout: &Layout, mesh: &str) -> String {
    let mut text = format!(
        r#"# The solid, in the fluid's units; these are a rubber's. `robin-fsi schema solid --markdown` lists all keys.
# The other materials are "linear" and "st-venant-kirchhoff". A 2D solid is in plane strain.
material = "neo-hookean"
density = 1100
young = 1e6
poisson = 0.4
{}
# A boundary without a table is free. Others take `clamped = true`, `symmetry = true`, `displacement = [...]` or `pressure`.
# These were guessed from the names.
"#,
        common_tables(&layout.solid, mesh)
    );
    for boundary in &layout.solid.boundaries {
        let name = key(&boundary.name);
        let _ = match boundary.kind {
            Kind::Clamp => writeln!(text, "\n[boundary.{name}]\nclamped = true"),
            Kind::Symmetry => writeln!(text, "\n[boundary.{name}]\nsymmetry = true"),
            _ => writeln!(text, "\n# [boundary.{name}]\n# clamped = true"),
        };
    }
    text + &format!(
        "\n# The motion of this point of the interface goes to probes/wall.csv.\n[probes.wall]\nat = {:?}\n",
        layout.probe
    )
}
