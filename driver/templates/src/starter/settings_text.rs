//! The text of a starter case's `fluid.toml` and `solid.toml`, with comments that tell the user what to change.

use super::example_values::{DENSITY, ExampleValues, VISCOSITY};
use super::layout::{BoundaryKind, Layout, Subdomain};
use super::toml_text::{toml_key, toml_names, toml_value};

/// The tables that both participants have. `mesh_path` is relative to the settings file, or absolute.
fn common_tables(subdomain: &Subdomain, mesh_path: &str) -> String {
    let file = toml_value(mesh_path);
    let regions = toml_names(&subdomain.regions);
    let interface = toml_names(&subdomain.interface);
    format!(
        r#"
[mesh]
file = {file}
region = {regions}
# For a mesh in millimetres and values in SI units, add this in both files. Probes are given after scaling.
# scale = 0.001

[coupling]
interface = {interface}

[time]
integrator = "bdf2"
# To solve for the steady state at once, add this in both files.
# steady = true
"#
    )
}

/// The text of `fluid.toml`.
pub fn fluid_settings(layout: &Layout, values: &ExampleValues, mesh_path: &str) -> String {
    let common_tables = common_tables(&layout.fluid, mesh_path);
    let ExampleValues { speed, rise_time, .. } = values;
    let mut text = format!(
        r#"# The fluid. Use any consistent units; these are water's, in SI units. `robin-fsi schema fluid --markdown` lists all keys.
density = {DENSITY}
viscosity = {VISCOSITY:e}
# At a Reynolds number of some hundreds or more, this damps the wiggles of a coarse mesh.
# stabilisation = "supg"
{common_tables}
[define]
# The mean speed of the inflow. It rises smoothly from rest, within the time `rise`.
speed = {speed:e}
rise = {rise_time:e}
ramp = "if(t < rise, (1 - cos(pi * t / rise)) / 2, 1)"

# Each boundary needs one of `no_slip = true`, `flow_rate`, `velocity = [...]`, `pressure` and `symmetry = true`.
# These were guessed from the names.
"#
    );
    let measure = if layout.dimension == 2 { "length" } else { "area" };
    for boundary in &layout.fluid.boundaries {
        let condition = match boundary.kind {
            BoundaryKind::Inlet => &format!(
                "# The volume per time, with a developed profile. The number is this inlet's {measure}, before any scale.\n\
                 flow_rate = \"ramp * speed * {:.6e}\"",
                boundary.area
            ),
            BoundaryKind::Outlet => {
                "pressure = 0\n# This keeps the run stable where fluid flows back in.\nbackflow = 1"
            }
            BoundaryKind::Symmetry => "symmetry = true",
            _ => "no_slip = true",
        };
        text += &format!("\n[boundary.{}]\n{condition}\n", toml_key(&boundary.name));
    }
    let interface = toml_names(&layout.fluid.interface);
    text + &format!("\n# The force on the solid goes to forces/solid.csv.\n[forces.solid]\nboundaries = {interface}\n")
}

/// The text of `solid.toml`.
pub fn solid_settings(layout: &Layout, mesh_path: &str) -> String {
    let common_tables = common_tables(&layout.solid, mesh_path);
    let mut text = format!(
        r#"# The solid, in the fluid's units; these are a rubber's. `robin-fsi schema solid --markdown` lists all keys.
# Other materials are "linear", "st-venant-kirchhoff" and "mooney-rivlin". A 2D solid is in plane strain by default.
material = "neo-hookean"
density = 1100
young = 1e6
poisson = 0.4
{common_tables}
# A boundary without a table is free. Others take `clamped = true`, `symmetry = true`, `displacement = [...]` or `pressure`.
# These were guessed from the names.
"#
    );
    for boundary in &layout.solid.boundaries {
        let name = toml_key(&boundary.name);
        text += &match boundary.kind {
            BoundaryKind::Clamped => format!("\n[boundary.{name}]\nclamped = true\n"),
            BoundaryKind::Symmetry => format!("\n[boundary.{name}]\nsymmetry = true\n"),
            _ => format!("\n# [boundary.{name}]\n# clamped = true\n"),
        };
    }
    let probe = &layout.probe;
    text + &format!(
        "\n# The motion of this point of the interface goes to probes/wall.csv.\n[probes.wall]\nat = {probe:?}\n"
    )
}
