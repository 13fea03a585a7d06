//! Probes and lines. Their points are given in undeformed coordinates, and move with the mesh.

use robin_fsi_fem::Locator;
use robin_fsi_input::{Finite, Names, Place, Result, all, both, suggest};
use robin_fsi_mesh::point::{between, bounds, show};

use crate::formula::wrong_length;
use crate::settings::{Line, Probe};
use crate::{Field, Model, Region};

const MAX_LINE_POINTS: u32 = 100_000;

/// A point of the mesh.
#[derive(Debug, Clone)]
pub struct SamplePoint {
    pub position: Vec<f64>,
    /// The owned nodes of its cell, with the values of the quadratic and, at a vertex, the linear shape function.
    terms: Vec<(usize, f64, Option<f64>)>,
}

impl SamplePoint {
    /// This rank's term of the value.
    pub fn value(&self, field: &Field, component: usize) -> f64 {
        let dimension = self.position.len();
        let terms = self.terms.iter();
        if field.is_vector {
            terms.map(|&(node, shape, _)| shape * field.values[dimension * node + component]).sum()
        } else if !field.is_linear {
            terms.map(|&(node, shape, _)| shape * field.values[node]).sum()
        } else {
            terms.filter_map(|&(vertex, _, shape)| Some(shape? * field.values[vertex])).sum()
        }
    }
}

/// A probe or a line.
#[derive(Debug, Clone)]
pub struct Series {
    pub name: String,
    pub points: Vec<SamplePoint>,
    pub columns: Vec<Column>,
    /// The time between the samples of a line, if its settings give one.
    pub every: Option<f64>,
}

/// One component of a field, as a column of a CSV file.
#[derive(Debug, Clone)]
pub struct Column {
    pub title: String,
    /// The index for [`Model::field`].
    pub field: usize,
    pub component: usize,
}

/// Finds the points of the probes and of the lines in the mesh.
pub fn locate<const D: usize>(region: &Region<D>, model: &dyn Model) -> Result<[Vec<Series>; 2]> {
    let settings = &region.settings;
    if settings.probes.is_empty() && settings.lines.is_empty() {
        return Ok(Default::default());
    }
    let locator = Locator::new(&region.whole);
    let owned = region.space.partition.owned_nodes();
    let sample_point = |position: [f64; D], place: &Place| {
        let point = locator.locate(position).ok_or_else(|| {
            let [low, high] = bounds(region.whole.nodes.iter().copied());
            let help = format!("give undeformed coordinates; the mesh spans {} to {}", show(&low), show(&high));
            place.error(format!("the point {} is outside this participant's mesh", show(&position))).help(help)
        })?;
        let term =
            |(i, &node): (usize, &u32)| Some((owned(node as usize)?, point.shape[i], point.at[..=D].get(i).copied()));
        Ok(SamplePoint {
            position: position.to_vec(),
            terms: point.nodes.iter().enumerate().filter_map(term).collect(),
        })
    };
    let probe = |(name, probe): (&String, &Probe)| {
        let place = region.root.at("probes").at(name);
        let point = position(&probe.at, &place.at("at")).and_then(|at| sample_point(at, &place.at("at")));
        let (point, columns) = both(point, columns(D, &probe.fields, model, &place))?;
        Ok(Series { name: name.clone(), points: vec![point], columns, every: None })
    };
    let line = |(name, line): (&String, &Line)| {
        let place = region.root.at("lines").at(name);
        if !(2..=MAX_LINE_POINTS).contains(&line.points) {
            return Err(place
                .at("points")
                .error("a line cannot have this many points")
                .help(format!("give 2 to {MAX_LINE_POINTS}")));
        }
        let from = position(&line.from, &place.at("from"))?;
        let to = position(&line.to, &place.at("to"))?;
        let fractions = (0..line.points).map(|i| f64::from(i) / f64::from(line.points - 1));
        Ok(Series {
            name: name.clone(),
            points: fractions
                .map(|fraction| sample_point(between(from, to, fraction), &place))
                .collect::<Result<_>>()?,
            columns: columns(D, &line.fields, model, &place)?,
            every: line.every.or(settings.output.every).map(|every| every.0),
        })
    };
    both(all(settings.probes.iter().map(probe)), all(settings.lines.iter().map(line))).map(Into::into)
}

fn position<const D: usize>(coordinates: &[Finite], place: &Place) -> Result<[f64; D]> {
    <[Finite; D]>::try_from(coordinates)
        .map(|point| point.map(|x| x.0))
        .map_err(|_| wrong_length::<D>(coordinates.len(), place))
}

/// The columns that `wanted` names, each a field or one component. The default is all fields that are not derived.
fn columns(dimension: usize, wanted: &Option<Names>, model: &dyn Model, place: &Place) -> Result<Vec<Column>> {
    let fields: Vec<Field> = model.fields().collect();
    let mut all_columns = Vec::new();
    for (index, field) in fields.iter().enumerate() {
        let suffixes = if field.is_vector { &["_x", "_y", "_z"][..dimension] } else { &[""] };
        for (component, suffix) in suffixes.iter().enumerate() {
            all_columns.push(Column { title: format!("{}{suffix}", field.name), field: index, component });
        }
    }
    let Some(Names(wanted)) = wanted else {
        all_columns.retain(|column| !fields[column.field].is_derived);
        return Ok(all_columns);
    };
    let mut chosen = Vec::new();
    for name in wanted {
        let is_named = |column: &&Column| fields[column.field].name == name || column.title == *name;
        if !all_columns.iter().any(|column| is_named(&column)) {
            let vectors = fields.iter().filter(|field| field.is_vector).map(|field| field.name);
            let known = vectors.chain(all_columns.iter().map(|column| column.title.as_str()));
            return Err(place.at("fields").error(format!("there is no field `{name}`")).help(suggest(name, known)));
        }
        chosen.extend(all_columns.iter().filter(is_named).cloned());
    }
    Ok(chosen)
}
