//! The runs of a study.

use robin_fsi_input::{Error, Result};

use crate::output::file_name;

const MAX_RUNS: usize = 10_000;

pub struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

pub struct Plan {
    pub axes: Vec<Axis>,
    /// The place of each axis's value in each run. The last axis changes fastest.
    pub runs: Vec<Vec<usize>>,
    /// The first axis that refines, and the step or cell size of each of its values.
    pub resolution: Option<(usize, Vec<f64>)>,
}

/// Cuts at the commas outside brackets and quotes.
fn split(list: &str) -> Vec<String> {
    let (mut values, mut depth, mut quote) = (vec![String::new()], 0_i32, None);
    for c in list.chars() {
        match (c, quote) {
            (',', None) if depth == 0 => {
                values.push(String::new());
                continue;
            }
            ('"' | '\'', None) => quote = Some(c),
            ('(' | '[' | '{', None) => depth += 1,
            (')' | ']' | '}', None) => depth -= 1,
            _ => quote = quote.filter(|&open| open != c),
        }
        values.last_mut().into_iter().for_each(|value| value.push(c));
    }
    values.iter().map(|value| value.trim().to_owned()).collect()
}

impl Axis {
    fn sizes(&self) -> Option<Vec<f64>> {
        let is_step = self.key == "time.window" || self.key.ends_with("time.step");
        let size =
            |value: &String| value.parse::<f64>().ok().filter(|v| *v > 0.0).map(|v| if is_step { v } else { 1.0 / v });
        // A value that is no size makes a run that fails.
        (is_step || self.key.ends_with("mesh.refinement"))
            .then(|| self.values.iter().map(|value| size(value).unwrap_or(f64::NAN)).collect())
    }
}

impl Plan {
    pub fn new(vary: &[String]) -> Result<Self> {
        let (mut axes, mut runs) = (Vec::<Axis>::new(), vec![Vec::new()]);
        for argument in vary {
            let refuse = |fault: &str, help: &str| Error::new(format!("--vary {argument}: {fault}")).help(help);
            let (key, list) =
                argument.split_once('=').ok_or_else(|| refuse("there are no values", "write KEY=A,B,C"))?;
            let axis = Axis { key: key.trim().to_owned(), values: split(list) };
            if runs.len() * axis.values.len() > MAX_RUNS {
                return Err(refuse(&format!("the study has over {MAX_RUNS} runs"), "give fewer values"));
            } else if axis.sizes().is_some() && axis.values.iter().any(String::is_empty) {
                return Err(refuse("a value is empty", "remove the extra comma"));
            } else if axes.iter().any(|other| other.key == axis.key) {
                return Err(refuse("this key is varied twice", "give all its values in one list"));
            } else if (1..axis.values.len()).any(|i| axis.values[..i].contains(&axis.values[i])) {
                return Err(refuse("a value is given twice", "remove one"));
            }
            runs =
                runs.iter().flat_map(|run| (0..axis.values.len()).map(|value| [run, &[value][..]].concat())).collect();
            axes.push(axis);
        }
        let resolution = axes.iter().enumerate().find_map(|(index, axis)| Some((index, axis.sizes()?)));
        Ok(Self { axes, runs, resolution })
    }

    pub fn values(&self, run: usize) -> impl Iterator<Item = &str> {
        self.axes.iter().zip(&self.runs[run]).map(|(axis, &value)| axis.values[value].as_str())
    }

    pub fn changes(&self, run: usize) -> Vec<String> {
        self.axes.iter().zip(self.values(run)).map(|(axis, value)| format!("{}={value}", axis.key)).collect()
    }

    /// The axis along which runs are joined: the one that refines, or else the first.
    pub fn main_axis(&self) -> usize {
        self.resolution.as_ref().map_or(0, |resolution| resolution.0)
    }

    pub fn size(&self, run: usize) -> Option<f64> {
        self.resolution.as_ref().map(|(axis, sizes)| sizes[self.runs[run][*axis]])
    }

    /// The groups of runs that differ only along the main axis, each from coarse to fine.
    pub fn series(&self) -> Vec<Vec<usize>> {
        let axis = self.main_axis();
        let stride: usize = self.axes[axis + 1..].iter().map(|later| later.values.len()).product();
        let from = |first: usize| {
            let mut series: Vec<usize> =
                (0..self.axes[axis].values.len()).map(|value| first + stride * value).collect();
            series.sort_by(|&a, &b| self.size(b).unwrap_or(0.0).total_cmp(&self.size(a).unwrap_or(0.0)));
            series
        };
        (0..self.runs.len()).filter(|&run| self.runs[run][axis] == 0).map(from).collect()
    }
}

/// A folder name that shows a run's own `changes`, and is the same only for the same `arguments`.
pub fn folder_name(changes: &[String], arguments: &[String]) -> String {
    let shown: String = changes
        .join("_")
        .replace('=', "-")
        .chars()
        .filter(|c| c.is_ascii_alphanumeric() || "._-".contains(*c))
        .take(100)
        .collect();
    // FNV-1a, which unlike the standard library's hash stays the same from release to release.
    let hash = arguments
        .join("\n")
        .bytes()
        .fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    format!("{}-{hash:08x}", file_name(&shown))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_within_a_value_do_not_cut_it() {
        assert_eq!(split("1, [0, 2],if(t < 1, 0, 1),'a,\"',x"), ["1", "[0, 2]", "if(t < 1, 0, 1)", "'a,\"'", "x"]);
    }

    #[test]
    fn series_run_from_coarse_to_fine_along_the_axis_that_refines() {
        let plan = Plan::new(&["a.b=1,2".into(), "mesh.refinement=2,1".into(), "c.d=x,y".into()]).unwrap();
        assert_eq!(plan.series(), [[2, 0], [3, 1], [6, 4], [7, 5]]);
    }
}
