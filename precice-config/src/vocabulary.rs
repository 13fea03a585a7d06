//! The tags and attributes of preCICE 3.4 that bear on a coupling, so that a misspelt one is not passed over.
//! What lies inside other tags is left to preCICE.

use crate::Error;
use crate::xml::Element;

const SCHEME: &str = "max-time max-time-windows time-window-size participants participant exchange min-iterations \
    max-iterations acceleration:constant acceleration:aitken acceleration:IQN-ILS acceleration:IQN-IMVJ \
    absolute-convergence-measure absolute-or-relative-convergence-measure relative-convergence-measure \
    residual-relative-convergence-measure";

fn children_of(tag: &str) -> Option<&'static str> {
    Some(match tag {
        "precice-configuration" => {
            "log profiling data:scalar data:vector mesh participant m2n:sockets m2n:mpi m2n:mpi-multiple-ports \
             coupling-scheme:serial-explicit coupling-scheme:parallel-explicit coupling-scheme:serial-implicit \
             coupling-scheme:parallel-implicit coupling-scheme:multi"
        }
        "mesh" => "use-data",
        "participant" => {
            "provide-mesh receive-mesh write-data read-data watch-point watch-integral intra-comm:sockets \
             intra-comm:mpi export:vtk export:vtu export:vtp export:csv action:multiply-by-area action:divide-by-area \
             action:summation action:recorder action:python mapping:nearest-neighbor mapping:nearest-projection \
             mapping:nearest-neighbor-gradient mapping:linear-cell-interpolation mapping:rbf mapping:rbf-pum-direct \
             mapping:rbf-global-iterative mapping:rbf-global-direct mapping:coarse-graining \
             mapping:axial-geometric-multiscale mapping:radial-geometric-multiscale"
        }
        _ if tag.starts_with("coupling-scheme:") => SCHEME,
        _ => return None,
    })
}

fn attributes_of(tag: &str) -> Option<&'static str> {
    Some(match tag {
        "mesh" => "name dimensions",
        "participant" => "name control",
        "use-data" | "provide-mesh" => "name",
        "receive-mesh" => "name from api-access direct-access geometric-filter safety-factor",
        "write-data" | "read-data" => "name mesh",
        "mapping:nearest-neighbor" | "mapping:nearest-projection" => "from to direction constraint",
        "max-time" | "max-time-windows" | "min-iterations" | "max-iterations" => "value",
        "time-window-size" => "value method",
        "participants" => "first second",
        "exchange" => "data mesh from to initialize substeps",
        _ => return None,
    })
}

pub fn check(element: &Element) -> Result<(), Error> {
    if let Some(known) = attributes_of(&element.name) {
        for (name, _) in &element.attributes {
            let unknown = |help| element.error(format!("<{}> has no attribute `{name}`", element.name), help);
            among(name, known).map_err(unknown)?;
        }
    }
    let Some(known) = children_of(&element.name) else { return Ok(()) };
    for child in &element.children {
        let unknown = |help| child.error(format!("<{}> does not belong in <{}>", child.name, element.name), help);
        among(&child.name, known).map_err(unknown)?;
        check(child)?;
    }
    Ok(())
}

/// Fails with a hint if `word` is not one of the words of `known`.
fn among(word: &str, known: &str) -> Result<(), String> {
    let likeness = |choice: &str| strsim::normalized_damerau_levenshtein(word, choice);
    match known.split(' ').max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(best) if best == word => Ok(()),
        Some(best) if likeness(best) >= 0.6 => Err(format!("did you mean `{best}`?")),
        _ => Err(format!("preCICE 3 allows {}", known.replace(' ', ", "))),
    }
}
