//! A solid's deck, with what it says about the dashpots. The mesh crate reads it.

use std::path::Path;

use nalgebra::Vector3;
use robin_fsi_input::Result;
pub use robin_fsi_mesh::deck::NodeNumber;
use robin_fsi_mesh::deck::{self, DeckObserver, KeywordLine};
use robin_fsi_mesh::point::{bounds, distance};

/// The name of the file that the solid's deck must include.
pub const INCLUDE_FILE: &str = "dashpots.inp";
/// The node set of the dashpots' fixed ends.
pub const ANCHOR_SET: &str = "NROBINANCHORS";

pub struct Deck {
    /// The mesh without the file of dashpots, which may not exist yet.
    pub mesh: deck::Deck,
    pub findings: Findings,
}

#[derive(Default)]
pub struct Findings {
    pub has_step: bool,
    pub includes_dashpots: bool,
    /// Whether it has a `*DASHPOT` card outside that file.
    pub has_own_dashpots: bool,
    /// The file and line of a `*BOUNDARY, OP=NEW` in a step that does not fix the dashpots' anchors again.
    pub frees_anchors_at: Option<String>,
    /// The same for the current step, in which a later line may still fix them.
    freed_in_step: Option<String>,
    is_in_boundary_card: bool,
}

impl Deck {
    pub fn read(path: &Path) -> Result<Self> {
        let mut findings = Findings::default();
        let mesh = deck::read_deck(path, &mut findings)?;
        findings.end_step();
        Ok(Self { mesh, findings })
    }

    pub fn position(&self, node: NodeNumber) -> Vector3<f64> {
        self.mesh.nodes[&node].into()
    }

    /// The highest number of any node, and of any element. Each is zero if there is none.
    pub fn last_numbers(&self) -> [u32; 2] {
        [self.mesh.nodes.keys().next_back(), self.mesh.elements.keys().next_back()]
            .map(|number| number.copied().unwrap_or(0))
    }

    /// The length of the diagonal of the box around all nodes.
    pub fn diameter(&self) -> f64 {
        let [low, high] = bounds(self.mesh.nodes.values().copied());
        distance(low, high)
    }
}

impl Findings {
    fn end_step(&mut self) {
        self.frees_anchors_at = self.frees_anchors_at.take().or(self.freed_in_step.take());
    }
}

impl DeckObserver for Findings {
    fn keyword_line(&mut self, line: &KeywordLine, (file, number): (&Path, usize)) -> std::result::Result<(), String> {
        match line.keyword.as_str() {
            "*INCLUDE" => return Ok(()),
            "*INSTANCE" => {
                return Err("dashpots cannot join parts and assemblies; write the file without them".to_owned());
            }
            "*STEP" => self.has_step = true,
            "*ENDSTEP" => self.end_step(),
            "*DASHPOT" => self.has_own_dashpots = true,
            "*BOUNDARY" if line.parameter("OP").is_some_and(|value| value.eq_ignore_ascii_case("NEW")) => {
                self.freed_in_step = Some(format!("{}:{number}", file.display()));
            }
            _ => {}
        }
        self.is_in_boundary_card = line.keyword == "*BOUNDARY";
        Ok(())
    }

    fn other_data_line(&mut self, cells: &[&str]) {
        if self.is_in_boundary_card && cells[0].eq_ignore_ascii_case(ANCHOR_SET) {
            self.freed_in_step = None;
        }
    }

    fn includes(&mut self, file: &Path) -> bool {
        self.includes_dashpots |= file.ends_with(INCLUDE_FILE);
        !file.ends_with(INCLUDE_FILE)
    }
}
