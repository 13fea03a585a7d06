//! The keys of `--set` that change the XML of a coupled run.

use precice_config::AccelerationParameter;

/// These keys look like keys of `[coupling]`, but only the XML can hold them.
pub const XML_ONLY_COUPLING_KEYS: [&str; 7] =
    ["corrections", "tolerance", "scheme", "first", "max_iterations", "acceleration", "mapping"];

/// A key that changes the XML.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum XmlKey {
    Window,
    End,
    Corrections,
    Tolerance,
    /// `coupling.tolerance.DATA`
    ToleranceOfData,
    Scheme,
    First,
    MaxIterations,
    Acceleration,
    AccelerationParameter(AccelerationParameter),
    Mapping,
    BasisFunction,
    /// The attribute of the basis function with this name.
    BasisParameter(&'static str),
}

pub const TOLERANCE_OF_DATA: &str = "coupling.tolerance.";

pub const XML_KEYS: [(&str, XmlKey); 18] = [
    ("time.window", XmlKey::Window),
    ("time.end", XmlKey::End),
    ("coupling.corrections", XmlKey::Corrections),
    ("coupling.tolerance", XmlKey::Tolerance),
    ("coupling.scheme", XmlKey::Scheme),
    ("coupling.first", XmlKey::First),
    ("coupling.max_iterations", XmlKey::MaxIterations),
    ("coupling.acceleration", XmlKey::Acceleration),
    ("coupling.acceleration.relaxation", XmlKey::AccelerationParameter(AccelerationParameter::Relaxation)),
    (
        "coupling.acceleration.max_used_iterations",
        XmlKey::AccelerationParameter(AccelerationParameter::MaxUsedIterations),
    ),
    (
        "coupling.acceleration.time_windows_reused",
        XmlKey::AccelerationParameter(AccelerationParameter::TimeWindowsReused),
    ),
    ("coupling.acceleration.filter", XmlKey::AccelerationParameter(AccelerationParameter::Filter)),
    ("coupling.acceleration.filter_limit", XmlKey::AccelerationParameter(AccelerationParameter::FilterLimit)),
    ("coupling.acceleration.preconditioner", XmlKey::AccelerationParameter(AccelerationParameter::Preconditioner)),
    ("coupling.mapping", XmlKey::Mapping),
    ("coupling.mapping.basis_function", XmlKey::BasisFunction),
    ("coupling.mapping.support_radius", XmlKey::BasisParameter("support-radius")),
    ("coupling.mapping.shape_parameter", XmlKey::BasisParameter("shape-parameter")),
];

impl XmlKey {
    pub fn of(key: &str) -> Option<Self> {
        let listed = XML_KEYS.iter().find(|(name, _)| *name == key).map(|&(_, key)| key);
        listed.or(key.starts_with(TOLERANCE_OF_DATA).then_some(Self::ToleranceOfData))
    }

    /// Changes apply in the order of this number, wherever they stand on the command line. The Robin exchange needs its
    /// tolerance before its scheme, and any other coupling needs an implicit scheme before it can have a tolerance.
    pub fn order(self, is_robin_exchange: bool) -> u8 {
        match self {
            Self::Window | Self::End | Self::Corrections => 0,
            Self::Tolerance if is_robin_exchange => 0,
            Self::Scheme | Self::Mapping => 1,
            Self::First | Self::Tolerance | Self::MaxIterations | Self::BasisFunction => 2,
            Self::Acceleration | Self::ToleranceOfData | Self::BasisParameter(_) => 3,
            Self::AccelerationParameter(_) => 4,
        }
    }

    /// Whether this key says how the windows are iterated, so that a fixed count of corrections makes it void.
    pub fn needs_tolerance(self) -> bool {
        !matches!(
            self,
            Self::Window
                | Self::End
                | Self::Corrections
                | Self::Mapping
                | Self::BasisFunction
                | Self::BasisParameter(_)
        )
    }
}
