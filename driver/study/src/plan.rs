//! The combinations of settings that `--vary` asks for. A run is known by its number, from zero.

use robin_fsi_input::{Error, Result};

const MAX_RUNS: usize = 10_000;

/// A key that is varied, with its values.
pub struct Parameter {
    pub key: String,
    values: Vec<String>,
}

pub struct Plan {
    pub parameters: Vec<Parameter>,
    /// For each run, the index of each parameter's value. The last parameter changes fastest.
    runs: Vec<Vec<usize>>,
}

impl Plan {
    pub fn new(vary: &[String]) -> Result<Self> {
        let mut plan = Self { parameters: Vec::new(), runs: vec![Vec::new()] };
        for argument in vary {
            let parameter = plan.parse_parameter(argument)?;
            let mut runs = Vec::new();
            for run in &plan.runs {
                runs.extend((0..parameter.values.len()).map(|value| [run.as_slice(), &[value]].concat()));
            }
            plan.runs = runs;
            plan.parameters.push(parameter);
        }
        Ok(plan)
    }

    fn parse_parameter(&self, argument: &str) -> Result<Parameter> {
        let refuse = |fault: &str, help: &str| Err(Error::new(format!("--vary {argument}: {fault}")).help(help));
        let Some((key, list)) = argument.split_once('=') else {
            return refuse("there are no values", "write KEY=A,B,C");
        };
        let parameter = Parameter { key: key.trim().to_owned(), values: split_values(list) };
        let values = &parameter.values;
        if self.runs.len() * values.len() > MAX_RUNS {
            return refuse(&format!("the study has over {MAX_RUNS} runs"), "give fewer values");
        }
        if parameter.refines() && values.iter().any(String::is_empty) {
            return refuse("a value is empty", "remove the extra comma");
        }
        if self.parameters.iter().any(|other| other.key == parameter.key) {
            return refuse("this key is varied twice", "give all its values in one list");
        }
        if (1..values.len()).any(|index| values[..index].contains(&values[index])) {
            return refuse("a value is given twice", "remove one");
        }
        Ok(parameter)
    }

    pub fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// The value of the parameter with this index in `run`.
    pub fn value(&self, run: usize, parameter: usize) -> &str {
        &self.parameters[parameter].values[self.runs[run][parameter]]
    }

    /// The place of that value in the parameter's list, from zero.
    pub fn value_index(&self, run: usize, parameter: usize) -> usize {
        self.runs[run][parameter]
    }

    pub fn values(&self, run: usize) -> impl Iterator<Item = &str> {
        (0..self.parameters.len()).map(move |parameter| self.value(run, parameter))
    }

    /// The arguments of `--set` that make `run`.
    pub fn changes(&self, run: usize) -> Vec<String> {
        let pairs = self.parameters.iter().zip(self.values(run));
        pairs.map(|(parameter, value)| format!("{}={value}", parameter.key)).collect()
    }

    /// Whether a parameter refines the step or the mesh.
    pub fn refines(&self) -> bool {
        self.parameters.iter().any(Parameter::refines)
    }

    /// The index of the parameter along which runs are compared: the first that refines, or else the first of all.
    pub fn main_parameter(&self) -> usize {
        self.parameters.iter().position(Parameter::refines).unwrap_or(0)
    }

    /// The step or the relative cell size of `run`, if the main parameter refines and has a valid value.
    pub fn resolution(&self, run: usize) -> Option<f64> {
        let main = self.main_parameter();
        let parameter = &self.parameters[main];
        let number: f64 = self.value(run, main).parse().ok()?;
        if !parameter.refines() || number <= 0.0 {
            return None;
        }
        Some(if parameter.is_step() { number } else { 1.0 / number })
    }

    /// The groups of runs that differ only in the main parameter, each from coarse to fine.
    pub fn series(&self) -> Vec<Vec<usize>> {
        let main = self.main_parameter();
        let runs_per_value: usize = self.parameters[main + 1..].iter().map(|later| later.values.len()).product();
        let resolution = |run: usize| self.resolution(run).unwrap_or(0.0);
        let series_from = |first_run: usize| {
            let values = 0..self.parameters[main].values.len();
            let mut series: Vec<usize> = values.map(|value| first_run + runs_per_value * value).collect();
            series.sort_by(|&a, &b| resolution(b).total_cmp(&resolution(a)));
            series
        };
        (0..self.runs.len()).filter(|&run| self.runs[run][main] == 0).map(series_from).collect()
    }
}

impl Parameter {
    fn is_step(&self) -> bool {
        self.key == "time.window" || self.key.ends_with("time.step")
    }

    fn refines(&self) -> bool {
        self.is_step() || self.key.ends_with("mesh.refinement")
    }
}

/// Splits `list` at the commas that are outside brackets and quotes.
fn split_values(list: &str) -> Vec<String> {
    let mut values = Vec::new();
    let mut value_start = 0;
    let mut bracket_depth = 0_i32;
    let mut open_quote = None;
    for (position, character) in list.char_indices() {
        match (character, open_quote) {
            (_, Some(quote)) if character == quote => open_quote = None,
            (_, Some(_)) => {}
            ('"' | '\'', None) => open_quote = Some(character),
            ('(' | '[' | '{', None) => bracket_depth += 1,
            (')' | ']' | '}', None) => bracket_depth -= 1,
            (',', None) if bracket_depth == 0 => {
                values.push(list[value_start..position].trim().to_owned());
                value_start = position + 1;
            }
            _ => {}
        }
    }
    values.push(list[value_start..].trim().to_owned());
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_within_a_value_do_not_split_it() {
        let values = split_values("1, [0, 2],if(t < 1, 0, 1),'a,\"',x");
        assert_eq!(values, ["1", "[0, 2]", "if(t < 1, 0, 1)", "'a,\"'", "x"]);
    }

    #[test]
    fn series_run_from_coarse_to_fine_along_the_parameter_that_refines() {
        let plan = Plan::new(&["a.b=1,2".into(), "mesh.refinement=2,1".into(), "c.d=x,y".into()]).unwrap();
        assert_eq!(plan.series(), [[2, 0], [3, 1], [6, 4], [7, 5]]);
    }
}
