//! Configurations of Dirichlet-Neumann coupling.

use std::fmt::Write;

/// One interface, with a mesh on each side.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    /// What goes from the fluid to the solid, and what comes back.
    pub data: [&'a [&'a str]; 2],
    pub scheme: &'a str,
    /// An implicit scheme's, without its tag's prefix.
    pub acceleration: &'a str,
    pub dimensions: usize,
    /// What tells the interfaces' meshes and data apart.
    pub interfaces: &'a [&'a str],
}

pub const USUAL: Layout = Layout {
    data: [&["Force"], &["Displacement"]],
    scheme: "serial-implicit",
    acceleration: "aitken",
    dimensions: 2,
    interfaces: &[""],
};

impl Layout<'_> {
    /// Thirty windows of 0.01. The fluid writes and reads on separate meshes.
    pub fn xml(&self) -> String {
        let Self { scheme, acceleration, dimensions, .. } = *self;
        let [mut head, mut fluid, mut solid, mut exchanges, mut measures, mut accelerated] =
            [const { String::new() }; 6];
        for part in self.interfaces {
            let solid_mesh = format!("Solid{part}-Mesh");
            let mut on_solid = String::new();
            for (names, suffix, sends) in [(self.data[0], "Faces", true), (self.data[1], "Nodes", false)] {
                let mesh = format!("Fluid{part}-Mesh-{suffix}");
                let mut uses = String::new();
                let ([own, other], [from, to], [source, target]) = match sends {
                    true => (["write", "read"], ["Fluid", "Solid"], [&mesh, &solid_mesh]),
                    false => (["read", "write"], ["Solid", "Fluid"], [&solid_mesh, &mesh]),
                };
                for name in names.iter().map(|name| format!("{name}{part}")) {
                    writeln!(head, "<data:vector name='{name}' />").unwrap();
                    writeln!(uses, "<use-data name='{name}' />").unwrap();
                    writeln!(fluid, "<{own}-data name='{name}' mesh='{mesh}' />").unwrap();
                    writeln!(solid, "<{other}-data name='{name}' mesh='{solid_mesh}' />").unwrap();
                    writeln!(
                        exchanges,
                        "<exchange data='{name}' mesh='{solid_mesh}' from='{from}' to='{to}' initialize='true' />"
                    )
                    .unwrap();
                    writeln!(
                        measures,
                        "<relative-convergence-measure limit='1e-6' data='{name}' mesh='{solid_mesh}' />"
                    )
                    .unwrap();
                    if acceleration != "constant" && !(sends && scheme.starts_with("serial")) {
                        writeln!(accelerated, "<data name='{name}' mesh='{solid_mesh}' />").unwrap();
                    }
                }
                let constraint = if names == ["Force"] { "conservative" } else { "consistent" };
                writeln!(head, "<mesh name='{mesh}' dimensions='{dimensions}'>\n{uses}</mesh>").unwrap();
                writeln!(fluid, "<provide-mesh name='{mesh}' />").unwrap();
                writeln!(fluid, "<mapping:nearest-projection direction='{own}' from='{source}' to='{target}' constraint='{constraint}' />").unwrap();
                on_solid += &uses;
            }
            writeln!(head, "<mesh name='{solid_mesh}' dimensions='{dimensions}'>\n{on_solid}</mesh>").unwrap();
            writeln!(fluid, "<receive-mesh name='{solid_mesh}' from='Solid' />").unwrap();
            writeln!(solid, "<provide-mesh name='{solid_mesh}' />").unwrap();
        }
        let relaxation = if acceleration == "constant" { "relaxation" } else { "initial-relaxation" };
        let iteration = format!(
            "<max-iterations value='100' />\n{measures}<acceleration:{acceleration}>\n{accelerated}\
             <{relaxation} value='0.9' />\n</acceleration:{acceleration}>\n"
        );
        format!(
            "<precice-configuration>\n<log enabled='false' />\n{head}\
             <participant name='Fluid'>\n{fluid}</participant>\n<participant name='Solid'>\n{solid}</participant>\n\
             <m2n:sockets acceptor='Fluid' connector='Solid' exchange-directory='..' />\n\
             <coupling-scheme:{scheme}>\n<participants first='Fluid' second='Solid' />\n\
             <time-window-size value='0.01' />\n<max-time value='0.3' />\n{exchanges}{}</coupling-scheme:{scheme}>\n\
             </precice-configuration>\n",
            if scheme.ends_with("implicit") { &iteration } else { "" }
        )
    }
}

/// A small flap without adapter configurations, which would name its meshes.
pub fn flap() -> super::Sandbox {
    let sandbox = super::Sandbox::with("perpendicular-flap");
    for (side, file) in [("fluid", super::FLUID), ("solid", super::SOLID)] {
        std::fs::remove_file(sandbox.path(&format!("case/{side}-robin/precice-adapter-config.json"))).unwrap();
        sandbox.edit(file, "[mesh]", "[solver]\ntolerance = 1e-10\n[mesh]\nrefinement = 0.4");
        sandbox.edit(file, "every = 0.1", "vtu = false");
    }
    sandbox
}
