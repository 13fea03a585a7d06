//! Checks that the data, meshes and participants which an element names exist, and fit what the element does with them.

use crate::Error;
use crate::convergence::{is_acceleration, is_measure};
use crate::number::parse_integer;
use crate::schedule::count;
use crate::vocabulary::among;
use crate::xml::Element;

const JUST_IN_TIME: [&str; 4] =
    ["mapping:nearest-neighbor", "mapping:rbf", "mapping:rbf-pum-direct", "mapping:coarse-graining"];

pub fn check(root: &Element) -> Result<(), Error> {
    check_unique(root, "data:", &["name"])?;
    check_unique(root, "mesh", &["name"])?;
    check_unique(root, "participant", &["name"])?;
    for mesh in root.all("mesh") {
        check_unique(mesh, "use-data", &["name"])?;
        mesh.all("use-data").try_for_each(|used| named(used, "name", root, "data:").map(drop))?;
    }
    root.all("participant").try_for_each(|participant| check_participant(root, participant))?;
    check_unique(root, "m2n:", &["acceptor", "connector"])?;
    for connection in root.all("m2n:") {
        check_two_participants(root, connection, ["acceptor", "connector"])?;
    }
    root.all("coupling-scheme:").try_for_each(|scheme| check_scheme(root, scheme))
}

/// The `tag` of `parent` whose name stands in the `attribute` of `element`.
fn named<'a>(element: &Element, attribute: &str, parent: &'a Element, tag: &str) -> Result<&'a Element, Error> {
    let name = element.require(attribute)?;
    parent.find(tag, &[("name", name)]).ok_or_else(|| {
        let known: Vec<&str> = parent.all(tag).filter_map(|child| child.get("name")).collect();
        let owner = parent.get("name").unwrap_or("the configuration");
        let message = format!("<{}> names `{name}`, but {owner} has no such <{}>", element.name, tag.trim_matches(':'));
        element.error(message, among(name, &known).err().unwrap_or_default())
    })
}

/// Refuses a second `tag` in `parent` that agrees with an earlier one in all these `attributes`.
fn check_unique(parent: &Element, tag: &str, attributes: &[&str]) -> Result<(), Error> {
    let mut seen = std::collections::HashSet::new();
    for child in parent.all(tag) {
        if !seen.insert(attributes.iter().map(|attribute| child.get(attribute)).collect::<Vec<_>>()) {
            return Err(child.error(format!("this <{}> repeats an earlier one", child.name), "remove one of them"));
        }
    }
    Ok(())
}

/// Checks that the mesh which `element` names uses the data in its `attribute`.
fn check_data_on_mesh(root: &Element, element: &Element, attribute: &str) -> Result<(), Error> {
    named(element, attribute, named(element, "mesh", root, "mesh")?, "use-data").map(drop)
}

fn check_two_participants(root: &Element, element: &Element, ends: [&str; 2]) -> Result<(), Error> {
    ends.iter().try_for_each(|end| named(element, end, root, "participant").map(drop))?;
    if element.get(ends[0]) == element.get(ends[1]) {
        return Err(element.error(format!("<{}> names one participant twice", element.name), "name two"));
    }
    Ok(())
}

fn check_participant(root: &Element, participant: &Element) -> Result<(), Error> {
    for tag in ["provide-mesh", "receive-mesh"] {
        check_unique(participant, tag, &["name"])?;
        participant.all(tag).try_for_each(|mesh| named(mesh, "name", root, "mesh").map(drop))?;
    }
    for received in participant.all("receive-mesh") {
        named(received, "name", named(received, "from", root, "participant")?, "provide-mesh")?;
        if received.get("from") == participant.get("name") {
            return Err(received.error("a participant cannot receive a mesh from itself", "name the other one"));
        }
    }
    for tag in ["write-data", "read-data"] {
        check_unique(participant, tag, &["name", "mesh"])?;
        participant.all(tag).try_for_each(|access| check_data_on_mesh(root, access, "name"))?;
    }
    check_unique(participant, "mapping:", &["from", "to"])?;
    for mapping in participant.all("mapping:") {
        let [own_end, received_end] =
            if mapping.get("direction") == Some("write") { ["from", "to"] } else { ["to", "from"] };
        named(mapping, received_end, participant, "receive-mesh")?;
        // A just-in-time mapping has no mesh of the participant's own.
        let may_be_just_in_time = JUST_IN_TIME.contains(&mapping.name.as_str());
        if !may_be_just_in_time || mapping.get(own_end).is_some_and(|mesh| !mesh.is_empty()) {
            named(mapping, own_end, participant, "provide-mesh")?;
        }
    }
    for watched in participant.all("watch-point").chain(participant.all("watch-integral")) {
        named(watched, "mesh", participant, "provide-mesh")?;
        if watched.require("name")?.contains('/') {
            return Err(watched.error("this name becomes part of a file's name", "remove its `/`"));
        }
        let dimensions = named(watched, "mesh", root, "mesh")?.get("dimensions").and_then(parse_integer);
        let count = watched.get("coordinate").map(|text| text.split(';').filter(|part| !part.is_empty()).count());
        if count.is_some_and(|count| Some(count as i32) != dimensions) {
            let message = "the watch point does not have the dimensions of its mesh";
            return Err(watched.error(message, "give one coordinate for each axis, as in 0.5;1"));
        }
    }
    Ok(())
}

fn check_scheme(root: &Element, scheme: &Element) -> Result<(), Error> {
    scheme.all("participants").try_for_each(|pair| check_two_participants(root, pair, ["first", "second"]))?;
    scheme.all("participant").try_for_each(|member| named(member, "name", root, "participant").map(drop))?;
    check_unique(scheme, "exchange", &["data", "mesh", "from", "to"])?;
    for exchange in scheme.all("exchange") {
        check_data_on_mesh(root, exchange, "data")?;
        check_two_participants(root, exchange, ["from", "to"])?;
        check_connected(root, exchange)?;
        check_substeps(root, scheme, exchange)?;
    }
    for measure in scheme.children.iter().filter(|child| is_measure(child)) {
        exchange_of(root, scheme, measure, "data")?;
    }
    for acceleration in scheme.children.iter().filter(|child| is_acceleration(child)) {
        check_unique(acceleration, "data", &["name", "mesh"])?;
        if let ("acceleration:aitken", Some(child)) = (&*acceleration.name, acceleration.all("preconditioner").next()) {
            let message = "preCICE 3.4 aborts on a <preconditioner> in Aitken's acceleration";
            return Err(child.error(message, "remove it; the default is `residual-sum`"));
        }
        for data in acceleration.all("data") {
            let sender = exchange_of(root, scheme, data, "name")?.require("from")?;
            if scheme.name.contains(":serial-") && scheme.find("participants", &[("first", sender)]).is_some() {
                let message = "a serial scheme can accelerate only the data that its second participant sends";
                return Err(data.error(message, "remove this line, or use a parallel scheme"));
            }
        }
    }
    check_limits(scheme)
}

/// The exchange of the data that `element` names in its `attribute`.
fn exchange_of<'a>(
    root: &Element,
    scheme: &'a Element,
    element: &Element,
    attribute: &str,
) -> Result<&'a Element, Error> {
    check_data_on_mesh(root, element, attribute)?;
    let [data, mesh] = [element.require(attribute)?, element.require("mesh")?];
    scheme.find("exchange", &[("data", data), ("mesh", mesh)]).ok_or_else(|| {
        element.error(format!("the scheme does not exchange {data} on {mesh}"), "name the mesh of its <exchange>")
    })
}

fn check_connected(root: &Element, exchange: &Element) -> Result<(), Error> {
    let [from, to] = [exchange.require("from")?, exchange.require("to")?];
    let connects =
        |[acceptor, connector]: [&str; 2]| root.find("m2n:", &[("acceptor", acceptor), ("connector", connector)]);
    if connects([from, to]).or(connects([to, from])).is_none() {
        let help = format!("add <m2n:sockets acceptor=\"{from}\" connector=\"{to}\" exchange-directory=\"..\" />");
        return Err(exchange.error(format!("nothing connects {from} and {to}"), help));
    }
    Ok(())
}

/// A constant in time needs no substeps, and a polynomial above the first degree cannot do without them.
fn check_substeps(root: &Element, scheme: &Element, exchange: &Element) -> Result<(), Error> {
    let data = named(exchange, "data", root, "data:")?;
    let degree = data.get("waveform-degree").and_then(parse_integer).unwrap_or(1);
    let has_substeps = match exchange.get("substeps") {
        Some(_) => exchange.is_on("substeps"),
        None => !scheme.name.ends_with("-explicit"),
    };
    if degree == 0 && has_substeps || degree > 1 && !has_substeps {
        let message = format!("this exchange does not suit the waveform-degree {degree} of its data");
        return Err(exchange.error(message, format!("set substeps=\"{}\"", !has_substeps)));
    }
    Ok(())
}

fn check_limits(scheme: &Element) -> Result<(), Error> {
    if scheme.all("max-time").chain(scheme.all("max-time-windows")).next().is_none() {
        return Err(scheme.error("the scheme never ends", "add <max-time value=\"...\" />"));
    }
    let most = count(scheme, "max-iterations")?;
    if let (Some(least), Some(most)) = (count(scheme, "min-iterations")?, most)
        && least > most
    {
        return Err(scheme.error("<min-iterations> is above <max-iterations>", "lower it"));
    }
    if !scheme.name.ends_with("-explicit") && most.is_none() && !scheme.children.iter().any(is_measure) {
        return Err(scheme.error("the scheme would iterate for ever", "add a convergence measure or <max-iterations>"));
    }
    Ok(())
}
