//! The keys of a `[boundary.NAME]` table, and the rule for which of them go together.

use robin_fsi_input::{Formula, Place, Result};

pub const AXES: [&str; 3] = ["x", "y", "z"];

/// Declares a participant's `[boundary.NAME]` table: its basic keys, and a key for each of its own conditions.
///
/// A condition is a module with the name of its key. It defines the type `Settings` for the key's value, the constant
/// `KIND`, and `fn build<const D: usize>(&Settings, &mut $context<D>)`, which returns a `$condition<D>` in a box.
#[macro_export]
macro_rules! boundary_table {
    (
        pub struct $name:ident { $($basic:tt)* }
        conditions($context:ident) -> $condition:ident { $($key:ident,)+ }
    ) => {
        $(pub mod $key;)+

        #[derive(Default, serde::Deserialize, schemars::JsonSchema)]
        #[serde(deny_unknown_fields, default)]
        pub struct $name {
            $($basic)*
            $(pub $key: Option<$key::Settings>,)+
        }

        impl $name {
            /// The keys of the participant's own conditions.
            pub fn condition_keys(&self) -> Vec<$crate::ConditionKey> {
                vec![$($crate::ConditionKey { name: stringify!($key), kind: $key::KIND, is_given: self.$key.is_some() }),+]
            }

            /// Builds each of the participant's own conditions that this table has.
            pub fn build_conditions<const D: usize>(
                &self,
                context: &mut $context<D>,
            ) -> Vec<robin_fsi_input::Result<Box<dyn $condition<D>>>> {
                [$(self.$key.as_ref().map(|settings| $key::build(settings, context))),+].into_iter().flatten().collect()
            }
        }
    };
}

/// How a condition acts, which decides with which other keys it may stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConditionKind {
    /// The condition prescribes the unknown, and must be the only one of its boundary.
    Prescribed,
    /// The condition adds a traction. It may stand with other loads, and with single prescribed components.
    Load,
}

#[derive(Clone, Copy)]
pub struct ConditionKey {
    pub name: &'static str,
    pub kind: ConditionKind,
    pub is_given: bool,
}

/// One `[boundary.NAME]` table, in terms that suit both participants.
pub struct BoundaryKeys<'a> {
    /// The name of the prescribed field, which is `velocity` or `displacement`.
    pub field: &'static str,
    /// The name of the key that holds the field at zero.
    pub held_key: &'static str,
    pub is_held: bool,
    /// The formulas for all components of the field.
    pub whole: &'a Option<Vec<Formula>>,
    pub components: [&'a Option<Formula>; 3],
    pub symmetry: bool,
    pub pressure: &'a Option<Formula>,
    /// Whether the participant applies the pressure itself, on the deformed boundary.
    pub is_follower: bool,
    pub traction: &'a Option<Vec<Formula>>,
    /// The keys of the participant's own conditions.
    pub conditions: Vec<ConditionKey>,
}

impl BoundaryKeys<'_> {
    /// All keys of this `kind`, but for those of single components.
    fn of_kind(&self, kind: ConditionKind) -> Vec<ConditionKey> {
        let key = |name, is_given| ConditionKey { name, kind, is_given };
        let mut keys = match kind {
            ConditionKind::Prescribed => vec![
                key(self.held_key, self.is_held),
                key(self.field, self.whole.is_some()),
                key("symmetry", self.symmetry),
            ],
            ConditionKind::Load => {
                vec![key("pressure", self.pressure.is_some()), key("traction", self.traction.is_some())]
            }
        };
        keys.extend(self.conditions.iter().filter(|key| key.kind == kind));
        keys
    }

    /// Whether one of the participant's own conditions prescribes the field.
    pub fn has_prescribing_condition(&self) -> bool {
        self.conditions.iter().any(|key| key.is_given && key.kind == ConditionKind::Prescribed)
    }

    /// The names of the keys that the table has.
    pub(crate) fn given(&self) -> Vec<String> {
        let mut names = Vec::new();
        for (component, axis) in self.components.iter().zip(AXES) {
            if component.is_some() {
                names.push(format!("{}_{axis}", self.field));
            }
        }
        for kind in [ConditionKind::Prescribed, ConditionKind::Load] {
            names.extend(self.of_kind(kind).iter().filter(|key| key.is_given).map(|key| key.name.to_owned()));
        }
        names
    }

    pub(crate) fn check(&self, dimension: usize, place: &Place) -> Result<()> {
        let list = |kind| self.of_kind(kind).iter().map(|key| format!("`{}`", key.name)).collect::<Vec<_>>().join(", ");
        let field = self.field;
        let help = format!(
            "give one of {}; or else any of `{field}_x` and its like, {}",
            list(ConditionKind::Prescribed),
            list(ConditionKind::Load)
        );
        if self.is_follower && self.pressure.is_none() {
            return Err(place
                .at("follower")
                .error("only a pressure can follow the boundary")
                .help("give a `pressure`"));
        }
        let given_count = self.given().len();
        if given_count == 0 {
            return Err(place.error("this boundary has no condition").help(help));
        }
        if given_count > 1 && self.of_kind(ConditionKind::Prescribed).iter().any(|key| key.is_given) {
            return Err(place.error("this boundary's conditions exclude each other").help(help));
        }
        if dimension == 2 && self.components[2].is_some() {
            return Err(place.at(format!("{field}_z")).error("the mesh is 2D").help("remove this key"));
        }
        Ok(())
    }
}
