//! The expressions of a settings file, compiled, with their keys for messages.

use std::collections::BTreeMap;

use robin_fsi_expression::{Expression, Waveforms, check_definitions, is_free_name};
use robin_fsi_input::{Error, Formula, Place, Result, all};
use robin_fsi_mesh::point::show;

use crate::settings::CommonSettings;
use crate::waveforms::Span;

/// The names that a file's expressions may use.
#[derive(Clone)]
pub struct Scope {
    definitions: BTreeMap<String, String>,
    waveforms: Waveforms,
    /// The name of each waveform that does not repeat, and the time at which it ends.
    pub waveform_ends: Vec<(String, f64)>,
    /// The period of each waveform that repeats.
    pub waveform_periods: Vec<f64>,
}

impl Scope {
    /// The file's definitions and waveforms, and the material's `constants`.
    pub fn new(settings: &CommonSettings, constants: &[(&str, f64)], root: &Place) -> Result<Self> {
        let prestress = settings.prestress_pressure().map(|pressure| ("prestress", pressure));
        let constants = &[constants, prestress.as_slice()].concat();
        let check_name = |table: &str, name: &String| {
            let is_constant = constants.iter().any(|(constant, _)| constant == name);
            let is_defined_twice = table == "waveforms" && settings.define.contains_key(name);
            if is_free_name(name) && !is_constant && !is_defined_twice {
                return Ok(());
            }
            let help = "use letters, digits and _, and each name once; x, y, z, t, pi, prestress and the material's constants are taken";
            Err(root.at(table).at(name).error(format!("`{name}` cannot be defined")).help(help))
        };
        let defined = settings.define.keys().map(|name| check_name("define", name));
        all(defined.chain(settings.waveforms.keys().map(|name| check_name("waveforms", name))))?;

        let read = all(settings.waveforms.iter().map(|(name, file)| file.read(&root.at("waveforms").at(name))))?;
        let mut waveforms = Vec::new();
        let mut waveform_ends = Vec::new();
        let mut waveform_periods = Vec::new();
        for (name, (waveform, span)) in settings.waveforms.keys().zip(read) {
            waveforms.push((name.clone(), waveform));
            match span {
                Span::Until(end) => waveform_ends.push((name.clone(), end)),
                Span::Period(period) => waveform_periods.push(period),
            }
        }
        let definitions = settings.define.iter().map(|(name, formula)| (name.clone(), formula.0.clone())).collect();
        Ok(Self { definitions, waveforms: waveforms.into(), waveform_ends, waveform_periods }.with_constants(constants))
    }

    #[must_use]
    pub fn with_constants(mut self, constants: &[(&str, f64)]) -> Self {
        self.definitions.extend(constants.iter().map(|(name, value)| ((*name).to_owned(), format!("{value:?}"))));
        self
    }

    pub fn scalar(&self, formula: &Formula, place: &Place) -> Result<Scalar> {
        let expression =
            Expression::parse(&formula.0, &self.definitions, &self.waveforms).map_err(|fault| locate(fault, place))?;
        Ok(Scalar { expression, key: format!("`{}` in {}", place.key(), place.document().path().display()) })
    }

    /// The faults of the `[define]` table, whether or not its entries are used.
    pub fn check_definitions(&self, root: &Place) -> Result<()> {
        let faults = check_definitions(&self.definitions, &self.waveforms);
        all(faults.into_iter().map(|fault| Err::<(), _>(locate(fault, root)))).map(drop)
    }

    /// An expression of a facet's centre and normal.
    pub fn facet_condition(&self, formula: &Formula, place: &Place) -> Result<Expression> {
        Expression::parse_for_facets(&formula.0, &self.definitions, &self.waveforms)
            .map_err(|fault| locate(fault, place))
    }

    pub fn vector<const D: usize>(&self, formulas: &[Formula], place: &Place) -> Result<Vector<D>> {
        all((0..).zip(formulas).map(|(i, f): (u32, _)| self.scalar(f, &place.at(i))))?
            .try_into()
            .map(Vector)
            .map_err(|_| wrong_length::<D>(formulas.len(), place))
    }

    /// A vector that is absent where the file gives none, or only zeros.
    pub fn nonzero_vector<const D: usize>(
        &self,
        formulas: &Option<Vec<Formula>>,
        place: &Place,
    ) -> Result<Option<Vector<D>>> {
        let vector = formulas.as_ref().map(|formulas| self.vector(formulas, place)).transpose()?;
        Ok(vector.filter(|vector| !vector.0.iter().all(Scalar::is_zero)))
    }

    pub fn nonzero_scalar(&self, formula: &Option<Formula>, place: &Place) -> Result<Option<Scalar>> {
        let scalar = formula.as_ref().map(|formula| self.scalar(formula, place)).transpose()?;
        Ok(scalar.filter(|scalar| !scalar.is_zero()))
    }
}

/// The error at the definition that holds the `fault`, or else at `place`.
fn locate(fault: robin_fsi_expression::Error, place: &Place) -> Error {
    let definition = fault.definition.map(|name| place.document().root().at("define").at(name));
    definition.as_ref().unwrap_or(place).error(fault.message).help(fault.help)
}

pub fn wrong_length<const D: usize>(length: usize, place: &Place) -> Error {
    place.error(format!("the mesh is {D}D, and this has {length} components")).help(format!("give a list of {D}"))
}

/// A compiled expression of the position and the time.
#[derive(Debug, Clone)]
pub struct Scalar {
    expression: Expression,
    /// The key and the file that the expression comes from, for messages.
    pub(crate) key: String,
}

impl Scalar {
    pub fn is_zero(&self) -> bool {
        self.expression.is_zero()
    }

    pub fn depends_on_place(&self) -> bool {
        self.expression.depends_on_place()
    }

    pub fn at(&self, position: &[f64], time: f64) -> Result<f64> {
        match self.expression.evaluate(position, time) {
            value if value.is_finite() => Ok(value),
            value => Err(Error::new(format!("{} is {value} at {} and t = {time}", self.key, show(position)))
                .help("look for a division by zero, or a root or logarithm of a negative number")),
        }
    }

    /// Calls `take` with the index of each of `positions` and the value there.
    pub fn at_all<const D: usize>(
        &self,
        positions: &[[f64; D]],
        time: f64,
        mut take: impl FnMut(usize, f64),
    ) -> Result<()> {
        let mut bad = None;
        self.expression.evaluate_all(positions, time, |index, value| {
            bad = bad.or((!value.is_finite()).then_some(index));
            take(index, value);
        });
        bad.map_or(Ok(()), |index| self.at(&positions[index], time).map(drop))
    }

    #[must_use]
    pub fn derivative(&self, axis: usize) -> Self {
        Self { expression: self.expression.derivative(axis), key: format!("the gradient of {}", self.key) }
    }
}

/// A compiled expression for each component.
#[derive(Debug, Clone)]
pub struct Vector<const D: usize>(pub [Scalar; D]);

impl<const D: usize> Vector<D> {
    /// Adds its value at each of `positions` to `field`.
    pub fn add_to(&self, field: &mut [[f64; D]], positions: &[[f64; D]], time: f64) -> Result<()> {
        (0..D).try_for_each(|i| self.0[i].at_all(positions, time, |node, value| field[node][i] += value))
    }
}
