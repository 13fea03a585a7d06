//! A manufactured solution of the whole coupled problem, with a traction on the interface.
//!
//! The last axis points up. The solid lies below the plane where it is zero, and lifts that plane to the height `h`.
//! The fluid's velocity is `(0, hₜ) + (up - h) c + (up - h)² e`, where `e` is anything, and `c` is solved from the
//! balance of tractions. With `N = (-∇h, 1)`, the normal scaled from reference to current area, that balance is
//!
//! ```text
//! μ (|N|² c + (c·N) N) = r,    r = P e_up + p N - μ (G + Gᵀ) N,    G = ∇(0, hₜ)
//! ```
//!
//! The linear problem is the same with `h = 0` in all but `hₜ`.

use std::fmt::Write;

use super::{FLUID, GEOMETRY, SOLID, Sandbox, XML};

#[derive(Clone, Copy, PartialEq)]
pub enum Physics {
    /// Stokes flow on a fixed mesh, and a linear solid.
    Linear,
    /// Navier-Stokes flow on a moving mesh, and a St. Venant-Kirchhoff solid.
    Nonlinear,
}

struct Writer {
    axes: &'static [&'static str],
    nonlinear: u8,
    define: String,
}

impl Writer {
    fn sum(&self, term: impl Fn(&str) -> String) -> String {
        format!("({})", self.axes.iter().map(|axis| term(axis)).collect::<Vec<_>>().join(" + "))
    }

    fn list(&self, entry: impl Fn(&str) -> String) -> String {
        format!("{:?}", self.axes.iter().map(|axis| entry(axis)).collect::<Vec<_>>())
    }

    fn scalar(&mut self, name: &str, formula: &str) {
        writeln!(self.define, "{name} = {formula:?}").unwrap();
    }

    fn vector(&mut self, name: &str, formula: impl Fn(&Self, &str) -> String) {
        self.axes.iter().for_each(|i| self.scalar(&format!("{name}{i}"), &formula(self, i)));
    }

    fn tensor(&mut self, name: &str, formula: impl Fn(&Self, &str, &str) -> String) {
        self.axes.iter().for_each(|i| self.vector(&format!("{name}{i}"), |writer, k| formula(writer, i, k)));
    }

    /// The solid's displacement `d` and stress `P`, with `up` for the last coordinate.
    fn solid(&mut self, up: &str) {
        let top = self.axes[self.axes.len() - 1];
        let nonlinear = self.nonlinear;
        let across = if self.axes.len() == 3 { "sin(pi * x) * sin(pi * y)" } else { "sin(pi * x)" };
        self.scalar("lift", &format!("0.08 * sin(3 * t) * {across}"));
        self.scalar("shear", "0.06 * cos(t + x)");
        let by_height =
            |i: &str| if i == top { ("lift", format!("exp({up})")) } else { ("shear", format!("sin({up})")) };
        self.vector("d", |_, i| format!("{} * {}", by_height(i).0, by_height(i).1));
        self.tensor("H", |_, i, k| match (i == top, k == top) {
            (true, true) => format!("d{i}"),
            (false, true) => format!("shear * cos({up})"),
            _ => format!("diff(d{i}, {k})"),
        });
        self.tensor("E", |w, i, k| {
            format!("(H{i}{k} + H{k}{i} + {nonlinear} * {}) / 2", w.sum(|j| format!("H{j}{i} * H{j}{k}")))
        });
        self.tensor("S", |w, i, k| {
            format!("2 * 3 * E{i}{k} + {} * 2 * {}", u8::from(i == k), w.sum(|j| format!("E{j}{j}")))
        });
        self.tensor("P", |w, i, k| format!("S{i}{k} + {nonlinear} * {}", w.sum(|j| format!("H{i}{j} * S{j}{k}"))));
    }

    fn fluid(&mut self) {
        let top = self.axes[self.axes.len() - 1];
        let nonlinear = self.nonlinear;
        self.solid("0");
        self.scalar("gap", &format!("{top} - {nonlinear} * lift"));
        self.scalar("p0", "0.5 + 0.3 * cos(2 * x + t)");
        self.scalar("p", "p0 + 0.4 * sin(2 * gap)");
        self.vector("w", |_, i| if i == top { "diff(lift, t)".into() } else { "0".into() });
        self.vector("N", |_, i| if i == top { "1".into() } else { format!("-{nonlinear} * diff(lift, {i})") });
        self.vector("r", |w, i| {
            format!(
                "P{i}{top} + p0 * N{i} - viscosity * {}",
                w.sum(|k| format!("(diff(w{i}, {k}) + diff(w{k}, {i})) * N{k}"))
            )
        });
        self.scalar("NN", &self.sum(|k| format!("N{k}^2")));
        self.vector("c", |w, i| {
            format!("(r{i} - N{i} * {} / (2 * NN)) / (viscosity * NN)", w.sum(|k| format!("r{k} * N{k}")))
        });
        self.vector("u", |_, i| format!("w{i} + gap * c{i} + gap^2 * 0.3 * cos({i} + t)"));
        self.tensor("s", |_, i, k| {
            format!("viscosity * (diff(u{i}, {k}) + diff(u{k}, {i})) - {} * p", u8::from(i == k))
        });
    }
}

/// Two unit cubes of 20 cells a side, the fluid above the solid.
const CUBES: &str = "
[[block]]
region = 'fluid'
from = [0, 0]
to = [1, 1]
cells = [20, 20]
left = 'outside'
right = 'outside'
bottom = 'outside'
top = 'outside'

[extrude]
from = -1
first = { solid = 'outside' }
last = { fluid = 'outside' }
between = 'interface'
layers = [{ to = 0, cells = 20, rename = { fluid = 'solid' } }, { to = 1, cells = 20 }]
";

/// The manufactured-solution tutorial with these participants. The solid's μ and λ are 3 and 2.
pub fn case(dimension: usize, physics: Physics) -> Sandbox {
    let sandbox = Sandbox::with("manufactured-solution");
    if dimension == 3 {
        sandbox.write(GEOMETRY, CUBES);
        sandbox.edit(XML, "dimensions=\"2\"", "dimensions=\"3\"");
    }
    let nonlinear = u8::from(physics == Physics::Nonlinear);
    let writer = || Writer { axes: &["x", "y", "z"][..dimension], nonlinear, define: String::new() };
    let shared =
        "mesh.file = '../geometry.toml'\ncoupling.interface = 'interface'\noutput.vtu = false\nsolver.tolerance = 1e-8";

    let mut w = writer();
    w.fluid();
    let model = ["stokes", "navier-stokes"][usize::from(nonlinear)];
    let u = w.list(|i| format!("u{i}"));
    let force = w.list(|i| {
        let convection = w.sum(|k| format!("u{k} * diff(u{i}, {k})"));
        let stress = w.sum(|k| format!("diff(s{i}{k}, {k})"));
        format!("density * (diff(u{i}, t) + {nonlinear} * {convection}) - {stress}")
    });
    let source = w.sum(|k| format!("diff(u{k}, {k})"));
    let solution = format!("{{ velocity = {u}, pressure = 'p' }}");
    sandbox.write(
        FLUID,
        format!(
            "{shared}\ncoupling.robin = 2\nmodel = '{model}'\ndensity = 2\nviscosity = 0.5\nbody_force = {force}\n\
             mass_source = '{source}'\nboundary.outside.velocity = {u}\ninitial = {solution}\nexact = {solution}\n\
             [define]\n{}",
            w.define
        ),
    );

    let mut w = writer();
    w.solid(w.axes[dimension - 1]);
    let material = ["linear", "st-venant-kirchhoff"][usize::from(nonlinear)];
    let d = w.list(|i| format!("d{i}"));
    let force = w.list(|i| {
        format!("density * diff(diff(d{i}, t), t) + recoil * d{i} - {}", w.sum(|k| format!("diff(P{i}{k}, {k})")))
    });
    let solution = format!("{{ displacement = {d}, velocity = {} }}", w.list(|i| format!("diff(d{i}, t)")));
    sandbox.write(
        SOLID,
        format!(
            "{shared}\nmaterial = '{material}'\ndensity = 1.5\nmu = 3\nlambda = 2\nrecoil = 0.7\nbody_force = {force}\n\
             boundary.outside.displacement = {d}\ninitial = {solution}\nexact = {solution}\n[define]\n{}",
            w.define
        ),
    );
    sandbox
}
