//! How many MPI ranks each participant has, and how many it should have.

use std::num::NonZeroU32;
use std::str::FromStr;

use precice_config::Role;

/// Another division of the ranks is recommended only if it saves this fraction of the time.
const LEAST_SAVING: f64 = 0.05;

/// The argument of `--ranks`. A participant without a count is a plain process.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct RankCounts {
    fluid: Option<NonZeroU32>,
    solid: Option<NonZeroU32>,
}

impl FromStr for RankCounts {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const USAGE: &str = "give each side at most once, with at least one rank, as in fluid=6,solid=2";
        let mut counts = Self::default();
        for entry in text.split(',') {
            let (name, number) = entry.split_once('=').ok_or(USAGE)?;
            let count = match name.trim() {
                "fluid" => &mut counts.fluid,
                "solid" => &mut counts.solid,
                _ => return Err(USAGE),
            };
            if count.is_some() {
                return Err(USAGE);
            }
            *count = Some(number.trim().parse().map_err(|_| USAGE)?);
        }
        Ok(counts)
    }
}

impl RankCounts {
    pub(crate) fn of(self, role: Role) -> Option<u32> {
        match role {
            Role::Fluid => self.fluid.map(NonZeroU32::get),
            Role::Solid => self.solid.map(NonZeroU32::get),
        }
    }

    fn processes(self, role: Role) -> u32 {
        self.of(role).unwrap_or(1)
    }

    /// The number of processes of both participants.
    pub(crate) fn total(self) -> u64 {
        u64::from(self.processes(Role::Fluid)) + u64::from(self.processes(Role::Solid))
    }

    /// The advice for participants that take turns, so that one's ranks idle while the other solves.
    pub(crate) fn advice_for_turns(fluid_seconds: f64, solid_seconds: f64) -> String {
        format!(
            "the fluid solved for {fluid_seconds:.2} s and the solid for {solid_seconds:.2} s, in turns; \
             with --set coupling.scheme=parallel-implicit no ranks idle, but a window takes more solves"
        )
    }

    /// Tells which division of as many ranks would make both participants take equally long. It assumes that each
    /// one's time is inversely proportional to its ranks.
    pub(crate) fn advice(self, fluid_seconds: f64, solid_seconds: f64) -> String {
        let total = self.total() as f64;
        let fluid_ranks = f64::from(self.processes(Role::Fluid));
        let fluid_work = fluid_ranks * fluid_seconds;
        let solid_work = (total - fluid_ranks) * solid_seconds;
        let time_with = |fluid_ranks: f64| (fluid_work / fluid_ranks).max(solid_work / (total - fluid_ranks));

        let balanced = total * fluid_work / (fluid_work + solid_work).max(f64::MIN_POSITIVE);
        let fewer = balanced.floor().clamp(1.0, total - 1.0);
        let more = balanced.ceil().clamp(1.0, total - 1.0);
        let best = if time_with(fewer) < time_with(more) { fewer } else { more };
        let saving = 1.0 - time_with(best) / time_with(fluid_ranks);
        let advice = if saving > LEAST_SAVING {
            let percent = 100.0 * saving;
            format!("--ranks fluid={best},solid={} would balance them, and save up to {percent:.0} %", total - best)
        } else {
            format!("no other split of {total} ranks is better")
        };
        format!("the fluid solved for {fluid_seconds:.2} s and the solid for {solid_seconds:.2} s; {advice}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn advice(counts: &str, fluid_seconds: f64, solid_seconds: f64) -> String {
        counts.parse::<RankCounts>().unwrap().advice(fluid_seconds, solid_seconds)
    }

    #[test]
    fn ranks_go_with_the_work_and_each_participant_keeps_one() {
        let balanced = advice("fluid=4,solid=4", 30.0, 10.0);
        assert!(balanced.ends_with("fluid=6,solid=2 would balance them, and save up to 33 %"));
        assert!(advice("solid=4, fluid=4", 30.0, 0.0).contains("fluid=7,solid=1"));
        assert!(advice("fluid=3", 10.0, 10.0).ends_with("no other split of 4 ranks is better"));
        assert!(advice("fluid=1", 0.0, 0.0).ends_with("no other split of 2 ranks is better"));
    }

    #[test]
    fn wrong_counts_are_refused() {
        for text in ["", "4", "fluid=0", "fluid=-1", "fluid=2,fluid=3", "fluids=2"] {
            assert!(text.parse::<RankCounts>().is_err(), "{text}");
        }
    }
}
