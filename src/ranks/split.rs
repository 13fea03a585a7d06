//! How many ranks each side has, and how many it should have.

use std::num::NonZeroU32;
use std::str::FromStr;

use precice_config::Role;

/// A side without a count is a plain process.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Split([Option<NonZeroU32>; 2]);

impl FromStr for Split {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut split = Self::default();
        for part in text.split(',') {
            let (name, count) = part.split_once('=').unwrap_or((part, ""));
            let side = [Role::Fluid, Role::Solid].iter().position(|role| role.name() == name.trim());
            match (side, count.trim().parse()) {
                (Some(side), Ok(count)) if split.0[side].is_none() => split.0[side] = Some(count),
                _ => {
                    return Err("give each side at most once, with at least one rank, as in fluid=6,solid=2".to_owned());
                }
            }
        }
        Ok(split)
    }
}

impl Split {
    pub fn of(self, role: Role) -> Option<u32> {
        self.0[usize::from(role == Role::Solid)].map(NonZeroU32::get)
    }

    fn counts(self) -> [u32; 2] {
        self.0.map(|count| count.map_or(1, NonZeroU32::get))
    }

    pub fn total(self) -> u64 {
        self.counts().into_iter().map(u64::from).sum()
    }

    /// When the sides take turns, each one's ranks idle while the other solves for its `seconds`.
    pub fn advice_in_turns([fluid, solid]: [f64; 2]) -> String {
        format!(
            "the fluid solved for {fluid:.2} s and the solid for {solid:.2} s, in turns; \
             with --set coupling.scheme=parallel-implicit no ranks idle, but a window takes more solves"
        )
    }

    /// Which split of as many ranks makes the sides take equally long, if they have solved for these `seconds`, and each
    /// one's time goes with the reciprocal of its ranks.
    pub fn advice(self, seconds: [f64; 2]) -> String {
        let (counts, total) = (self.counts().map(f64::from), self.total() as f64);
        let [fluid, solid] = [0, 1].map(|side| counts[side] * seconds[side]);
        let time = |ranks: f64| (fluid / ranks).max(solid / (total - ranks));
        let even = total * fluid / (fluid + solid).max(f64::MIN_POSITIVE);
        let [fewer, more] = [even.floor(), even.ceil()].map(|ranks| ranks.clamp(1.0, total - 1.0));
        let best = if time(fewer) < time(more) { fewer } else { more };
        let gain = 1.0 - time(best) / time(counts[0]);
        let advice = if gain > 0.05 {
            format!(
                "--ranks fluid={best},solid={} would balance them, and save up to {:.0} %",
                total - best,
                100.0 * gain
            )
        } else {
            format!("no other split of {total} ranks is better")
        };
        format!("the fluid solved for {:.2} s and the solid for {:.2} s; {advice}", seconds[0], seconds[1])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_go_with_the_work_and_each_side_keeps_one() {
        let advice = |split: &str, seconds| split.parse::<Split>().unwrap().advice(seconds);
        assert!(
            advice("fluid=4,solid=4", [30.0, 10.0])
                .ends_with("fluid=6,solid=2 would balance them, and save up to 33 %")
        );
        assert!(advice("solid=4, fluid=4", [30.0, 0.0]).contains("fluid=7,solid=1"));
        assert!(advice("fluid=3", [10.0, 10.0]).ends_with("no other split of 4 ranks is better"));
        assert!(advice("fluid=1", [0.0, 0.0]).ends_with("no other split of 2 ranks is better"));
    }

    #[test]
    fn a_wrong_split_is_refused() {
        assert!(
            ["", "4", "fluid=0", "fluid=-1", "fluid=2,fluid=3", "fluids=2"]
                .iter()
                .all(|text| text.parse::<Split>().is_err())
        );
    }
}
