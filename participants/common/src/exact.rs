//! Measures the errors against a known solution.

use std::collections::BTreeMap;

use robin_fsi_fem::Space;
use robin_fsi_input::{Formula, Result};

use crate::{Model, Region, Scalar, agree};

/// The file's `[exact]` table: known solutions to measure errors against.
#[derive(Default)]
pub struct Exact {
    /// Each field's name and components.
    fields: Vec<(&'static str, Vec<Scalar>)>,
}

impl Exact {
    pub fn add_vector<const D: usize>(
        &mut self,
        region: &Region<D>,
        name: &'static str,
        formulas: &Option<Vec<Formula>>,
    ) {
        if let Some(formulas) = formulas
            && let Some(vector) =
                region.keep_fault(region.scope.vector::<D>(formulas, &region.root.at("exact").at(name)))
        {
            self.fields.push((name, vector.0.to_vec()));
        }
    }

    pub fn add_scalar<const D: usize>(&mut self, region: &Region<D>, name: &'static str, formula: &Option<Formula>) {
        if let Some(formula) = formula
            && let Some(scalar) = region.keep_fault(region.scope.scalar(formula, &region.root.at("exact").at(name)))
        {
            self.fields.push((name, vec![scalar]));
        }
    }

    /// The L² norm of each field's error, as `NAME_l2`, and that of a vector's gradient, as `NAME_h1`.
    pub fn errors<const D: usize>(
        &self,
        model: &dyn Model,
        space: &Space<D>,
        positions: &[[f64; D]],
        time: f64,
    ) -> Result<BTreeMap<String, f64>> {
        let squares = agree(space.communicator(), self.squares(model, space, positions, time))?;
        Ok(squares.into_iter().map(|(name, square)| (name, space.communicator().sum(square).sqrt())).collect())
    }

    fn squares<const D: usize>(
        &self,
        model: &dyn Model,
        space: &Space<D>,
        positions: &[[f64; D]],
        time: f64,
    ) -> Result<BTreeMap<String, f64>> {
        let mut squares = BTreeMap::new();
        for field in model.fields() {
            let Some((name, exact)) = self.fields.iter().find(|known| known.0 == field.name) else { continue };
            let slopes: Vec<[Scalar; D]> =
                exact.iter().map(|e| std::array::from_fn(|axis| e.derivative(axis))).collect();
            let mut of_value = 0.0;
            let mut of_gradient = 0.0;
            for point in space.owned_cells().flat_map(|cell| space.cell_points(positions, cell)) {
                let square =
                    |found: f64, exact: &Scalar| Ok(point.weight * (found - exact.at(&point.position, time)?).powi(2));
                if !field.is_vector {
                    of_value += square(point.linear_value(field.values), &exact[0])?;
                    continue;
                }
                let nodal = field.values.as_chunks::<D>().0;
                let value = point.value(nodal);
                let gradient = point.gradient(nodal);
                for i in 0..D {
                    of_value += square(value[i], &exact[i])?;
                    of_gradient += (0..D).map(|k| square(gradient[i][k], &slopes[i][k])).sum::<Result<f64>>()?;
                }
            }
            squares.insert(format!("{name}_l2"), of_value);
            if field.is_vector {
                squares.insert(format!("{name}_h1"), of_gradient);
            }
        }
        Ok(squares)
    }
}
