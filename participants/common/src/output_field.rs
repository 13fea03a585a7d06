//! The fields that frames, probes and lines record.

use robin_fsi_fem::Partition;

/// A view of one field of a participant.
#[derive(Debug, Clone, Copy)]
pub struct Field<'a> {
    pub name: &'static str,
    pub is_vector: bool,
    /// Whether the field is a scalar with a value at each vertex. Any other has one at each node.
    pub is_linear: bool,
    /// Whether the field is up to date only after [`Model::derive`](crate::Model::derive).
    pub is_derived: bool,
    pub values: &'a [f64],
}

impl<'a> Field<'a> {
    pub fn vector(name: &'static str, values: &'a [f64]) -> Self {
        Self { name, is_vector: true, is_linear: false, is_derived: false, values }
    }

    /// The same kind of field, with other `values`.
    pub fn with_values<'b>(&self, values: &'b [f64]) -> Field<'b> {
        let Self { name, is_vector, is_linear, is_derived, .. } = *self;
        Field { name, is_vector, is_linear, is_derived, values }
    }

    /// A scalar with a value at each vertex.
    pub fn scalar(name: &'static str, values: &'a [f64]) -> Self {
        Self { name, is_vector: false, is_linear: true, is_derived: false, values }
    }
}

/// A field that is computed from the state only when it is recorded, such as a stress.
pub struct DerivedField {
    name: &'static str,
    is_vector: bool,
    values: Vec<f64>,
}

impl DerivedField {
    /// The field has no values until [`DerivedField::set`].
    pub fn new(name: &'static str, is_vector: bool) -> Self {
        Self { name, is_vector, values: Vec::new() }
    }

    /// Takes `values` that are right at the nodes that this rank owns. All ranks must call this.
    pub fn set<const D: usize>(&mut self, values: Vec<f64>, partition: &Partition) {
        self.values = values;
        if self.is_vector {
            partition.halo.update(self.values.as_chunks_mut::<D>().0);
        } else {
            partition.vertex_halo.update(&mut self.values);
        }
    }

    pub fn view(&self) -> Field<'_> {
        Field {
            name: self.name,
            is_vector: self.is_vector,
            is_linear: !self.is_vector,
            is_derived: true,
            values: &self.values,
        }
    }
}

/// Declares the module of each derived field of a participant, and the functions `derived_fields` and `derive_all`.
///
/// The field has the name of its module, which defines `IS_VECTOR` and `fn compute<const D: usize>(&$input<D>)`.
#[macro_export]
macro_rules! derived_fields {
    (from $input:ident: $($module:ident,)+) => {
        $(pub mod $module;)+

        /// All derived fields, without values.
        pub fn derived_fields() -> Vec<$crate::DerivedField> {
            vec![$($crate::DerivedField::new(stringify!($module), $module::IS_VECTOR)),+]
        }

        /// Computes the values of the list that `derived_fields` has made.
        pub fn derive_all<const D: usize>(input: &$input<D>, fields: &mut [$crate::DerivedField]) {
            for (field, values) in fields.iter_mut().zip([$($module::compute(input)),+]) {
                field.set::<D>(values, &input.space.partition);
            }
        }
    };
}
