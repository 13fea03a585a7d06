//! The tags and attributes of preCICE 3.4, as `precice-config-doc` lists them.
//!
//! The contents of actions, executors and multiscale mappings are left to preCICE, because robin-fsi neither reads nor
//! writes them.

use crate::Error;
use crate::xml::Element;

/// What an attribute holds.
#[derive(Clone, Copy)]
pub enum Value {
    /// Any text. Switches are among these, because preCICE takes every word that it does not know for "off".
    Text,
    Number,
    Integer,
    /// Numbers that semicolons separate.
    Numbers,
    /// One of these words, which spaces separate.
    OneOf(&'static str),
}

#[derive(Clone, Copy)]
pub struct Attribute {
    pub name: &'static str,
    pub value: Value,
    pub is_required: bool,
}

const fn required(name: &'static str, value: Value) -> Attribute {
    Attribute { name, value, is_required: true }
}

const fn optional(name: &'static str, value: Value) -> Attribute {
    Attribute { name, value, is_required: false }
}

pub const FILTERS: &str = "QR1 QR1-absolute QR2 QR3";
pub const PRECONDITIONERS: &str = "constant value residual residual-sum";

const BASIS_FUNCTIONS: &str = "basis-function:compact-polynomial-c0 basis-function:compact-polynomial-c2 \
    basis-function:compact-polynomial-c4 basis-function:compact-polynomial-c6 basis-function:compact-polynomial-c8 \
    basis-function:compact-tps-c2 basis-function:multiquadrics basis-function:inverse-multiquadrics \
    basis-function:gaussian basis-function:thin-plate-splines basis-function:volume-splines";
const WINDOWS: &str = "max-time max-time-windows time-window-size exchange";
const ITERATIONS: &str = "min-iterations max-iterations acceleration:constant acceleration:aitken acceleration:IQN-ILS \
    acceleration:IQN-IMVJ absolute-convergence-measure absolute-or-relative-convergence-measure \
    relative-convergence-measure residual-relative-convergence-measure";
const QUASI_NEWTON: &str = "initial-relaxation max-used-iterations time-windows-reused data filter preconditioner";

/// The tags that may stand in `tag`, or `None` if that is left to preCICE.
pub fn children_of(tag: &str) -> Option<Vec<&'static str>> {
    let lists: &[&str] = match tag {
        "precice-configuration" => &["log profiling data:scalar data:vector mesh participant m2n:sockets m2n:mpi \
             m2n:mpi-multiple-ports coupling-scheme:serial-explicit coupling-scheme:parallel-explicit \
             coupling-scheme:serial-implicit coupling-scheme:parallel-implicit coupling-scheme:multi"],
        "log" => &["sink"],
        "mesh" => &["use-data"],
        "participant" => &["provide-mesh receive-mesh write-data read-data watch-point watch-integral \
             intra-comm:sockets intra-comm:mpi export:vtk export:vtu export:vtp export:csv action:multiply-by-area \
             action:divide-by-area action:summation action:recorder action:python mapping:nearest-neighbor \
             mapping:nearest-projection mapping:nearest-neighbor-gradient mapping:linear-cell-interpolation mapping:rbf \
             mapping:rbf-pum-direct mapping:rbf-global-iterative mapping:rbf-global-direct mapping:coarse-graining \
             mapping:axial-geometric-multiscale mapping:radial-geometric-multiscale"],
        "coupling-scheme:serial-explicit" | "coupling-scheme:parallel-explicit" => &[WINDOWS, "participants"],
        "coupling-scheme:multi" => &[WINDOWS, "participant", ITERATIONS],
        _ if tag.starts_with("coupling-scheme:") => &[WINDOWS, "participants", ITERATIONS],
        "acceleration:constant" => &["relaxation"],
        "acceleration:aitken" => &["initial-relaxation data preconditioner"],
        "acceleration:IQN-ILS" => &[QUASI_NEWTON],
        "acceleration:IQN-IMVJ" => &[QUASI_NEWTON, "imvj-restart-mode"],
        "mapping:rbf" => &[BASIS_FUNCTIONS],
        _ if tag.starts_with("mapping:rbf") => {
            &[BASIS_FUNCTIONS, "executor:cpu executor:cuda executor:hip executor:sycl executor:openmp"]
        }
        _ if tag.starts_with("action:") => return None,
        _ => &[],
    };
    Some(lists.iter().flat_map(|list| list.split(' ')).collect())
}

/// The attributes of `tag` within `parent`, or `None` if they are left to preCICE.
pub fn attributes_of(parent: &str, tag: &str) -> Option<Vec<Attribute>> {
    use Value::{Integer, Number, Numbers, OneOf, Text};
    let names = |list: &'static str| list.split(' ').map(|name| required(name, Text)).collect::<Vec<_>>();
    let options = |list: &'static str, value| list.split(' ').map(|name| optional(name, value)).collect::<Vec<_>>();
    let when = |condition: bool, attributes: Vec<Attribute>| if condition { attributes } else { Vec::new() };
    let (family, kind) = tag.split_once(':').unwrap_or((tag, ""));
    let is_quasi_newton = parent.starts_with("acceleration:IQN");
    let parts: Vec<Vec<Attribute>> = match (family, kind) {
        ("precice-configuration", _) => vec![options("experimental allow-remeshing wait-in-finalize", Text)],
        ("log", _) => vec![options("enabled", Text)],
        ("sink", _) => vec![options("type", OneOf("stream file")), options("output format filter enabled", Text)],
        ("profiling", _) => vec![
            options("mode", OneOf("all api fundamental off")),
            options("flush-every", Integer),
            options("directory synchronize", Text),
        ],
        ("data", "") => vec![names("name mesh"), options("scaling", Number)],
        ("data", "scalar") => {
            vec![names("name"), options("waveform-degree", Integer), options("lower-bound upper-bound", Number)]
        }
        ("data", _) => vec![
            names("name"),
            options("waveform-degree", Integer),
            options("lower-bound-x lower-bound-y lower-bound-z upper-bound-x upper-bound-y upper-bound-z", Number),
        ],
        ("mesh", _) => vec![names("name"), vec![required("dimensions", OneOf("2 3"))]],
        ("participant", _) => vec![names("name"), when(parent == "coupling-scheme:multi", options("control", Text))],
        ("use-data" | "provide-mesh", _) => vec![names("name")],
        ("receive-mesh", _) => vec![
            names("name from"),
            options("api-access direct-access", Text),
            options("geometric-filter", OneOf("no-filter on-primary-rank on-secondary-ranks")),
            options("safety-factor", Number),
        ],
        ("write-data" | "read-data", _) => vec![names("name mesh")],
        ("watch-point", _) => vec![names("name mesh"), vec![required("coordinate", Numbers)]],
        ("watch-integral", _) => vec![names("name mesh scale-with-connectivity")],
        ("export", _) => {
            vec![options("directory every-iteration update-series", Text), options("every-n-time-windows", Integer)]
        }
        ("m2n" | "intra-comm", _) => vec![
            when(family == "m2n", names("acceptor connector")),
            when(family == "m2n", options("enforce-gather-scatter use-two-level-initialization", Text)),
            when(kind == "sockets", vec![optional("port", Integer), optional("network", Text)]),
            options("exchange-directory", Text),
        ],
        ("mapping", _) if kind.ends_with("multiscale") => return None,
        ("mapping", _) => vec![
            options("from to", Text),
            vec![
                required("direction", OneOf("write read")),
                required(
                    "constraint",
                    OneOf("conservative consistent scaled-consistent-surface scaled-consistent-volume"),
                ),
            ],
            when(kind == "rbf" || kind.starts_with("rbf-global"), options("x-dead y-dead z-dead", Text)),
            when(kind.starts_with("rbf-global"), options("polynomial", OneOf("on off separate"))),
            when(kind == "rbf-global-iterative", options("solver-rtol", Number)),
            when(
                kind == "rbf-pum-direct",
                vec![
                    optional("polynomial", OneOf("off separate")),
                    optional("vertices-per-cluster", Integer),
                    optional("relative-overlap", Number),
                    optional("project-to-input", Text),
                ],
            ),
            when(kind == "coarse-graining", options("radius", Number)),
        ],
        ("basis-function", "gaussian") => vec![options("shape-parameter support-radius", Number)],
        ("basis-function", _) => vec![
            when(kind.starts_with("compact"), vec![required("support-radius", Number)]),
            when(kind.ends_with("multiquadrics"), vec![required("shape-parameter", Number)]),
        ],
        ("coupling-scheme", _) => vec![],
        ("max-time" | "relaxation", _) => vec![vec![required("value", Number)]],
        (
            "max-time-windows" | "min-iterations" | "max-iterations" | "max-used-iterations" | "time-windows-reused",
            _,
        ) => {
            vec![vec![required("value", Integer)]]
        }
        ("time-window-size", _) => vec![
            options("value", Number),
            when(parent.contains(":serial-"), options("method", OneOf("fixed first-participant"))),
        ],
        ("participants", _) => vec![names("first second")],
        ("exchange", _) => vec![names("data mesh from to"), options("initialize substeps", Text)],
        ("absolute-or-relative-convergence-measure", _) => vec![
            names("data mesh"),
            options("suffices strict", Text),
            vec![required("abs-limit", Number), required("rel-limit", Number)],
        ],
        _ if tag.ends_with("-measure") => {
            vec![names("data mesh"), options("suffices strict", Text), vec![required("limit", Number)]]
        }
        ("acceleration", _) => vec![
            when(kind.starts_with("IQN"), options("reduced-time-grid", Text)),
            when(kind.starts_with("IQN"), options("on-bound-violation", OneOf("ignore clamp discard scale"))),
            when(kind == "IQN-IMVJ", options("always-build-jacobian", Text)),
        ],
        ("initial-relaxation", _) => {
            vec![vec![required("value", Number)], when(is_quasi_newton, options("enforce", Text))]
        }
        ("filter", _) => vec![options("type", OneOf(FILTERS)), options("limit", Number)],
        ("preconditioner", _) => vec![
            vec![required("type", OneOf(PRECONDITIONERS))],
            options("freeze-after", Integer),
            when(is_quasi_newton, options("update-on-threshold", Text)),
        ],
        ("imvj-restart-mode", _) => vec![
            options("type", OneOf("no-restart RS-0 RS-LS RS-SVD RS-SLIDE")),
            options("chunk-size reused-time-windows-at-restart", Integer),
            options("truncation-threshold", Number),
        ],
        _ => return None,
    };
    Some(parts.concat())
}

/// Refuses a tag or an attribute that preCICE does not have at its place. `parent` is the tag around `element`.
pub fn check_names(parent: &str, element: &Element) -> Result<(), Error> {
    if let Some(known) = attributes_of(parent, &element.name) {
        let known: Vec<&str> = known.iter().map(|attribute| attribute.name).collect();
        for (name, _) in element.attributes.iter().filter(|(name, _)| !name.starts_with("xmlns")) {
            let unknown = |help| element.error(format!("<{}> has no attribute `{name}` here", element.name), help);
            among(name, &known).map_err(unknown)?;
        }
    }
    let Some(known) = children_of(&element.name) else { return Ok(()) };
    for child in &element.children {
        let message = format!("<{}> does not belong in <{}>", child.name, element.name);
        let unknown = |hint| child.error(message, format!("remove it, or mend its name: {hint}"));
        among(&child.name, &known).map_err(unknown)?;
        check_names(&element.name, child)?;
    }
    Ok(())
}

/// Removes from `element` the attributes and the children that preCICE does not have for its tag, as after a renaming.
pub fn remove_unknown(parent: &str, element: &mut Element) {
    if let Some(known) = attributes_of(parent, &element.name) {
        element.attributes.retain(|(name, _)| known.iter().any(|attribute| attribute.name == name));
    }
    if let Some(known) = children_of(&element.name) {
        element.children.retain(|child| known.contains(&child.name.as_str()));
        element.children.iter_mut().for_each(|child| remove_unknown(&element.name, child));
    }
}

/// Fails with a hint if `word` is not one of the `known` words.
pub fn among(word: &str, known: &[&str]) -> Result<(), String> {
    let likeness = |choice: &str| strsim::normalized_damerau_levenshtein(&word.to_lowercase(), &choice.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        _ if known.contains(&word) => Ok(()),
        Some(best) if likeness(best) >= 0.6 => Err(format!("did you mean `{best}`?")),
        Some(_) => Err(format!("it must be one of {}", known.join(", "))),
        None => Err("remove it".to_owned()),
    }
}
