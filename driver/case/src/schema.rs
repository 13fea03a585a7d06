//! The JSON schema of a settings file, and the manual's table of its keys. Both come from the types that parse the file.

use precice_config::Role;
use robin_fsi_fluid::FluidSettings;
use robin_fsi_solid::SolidSettings;
use schemars::generate::SchemaSettings;
use serde_json::Value;

/// The schema of `fluid.toml` or `solid.toml`, in draft 7, which editors support best.
pub fn settings_schema(role: Role) -> Value {
    let generator = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true).into_generator();
    let schema = match role {
        Role::Fluid => generator.into_root_schema_for::<FluidSettings>(),
        Role::Solid => generator.into_root_schema_for::<SolidSettings>(),
    };
    schema.to_value()
}

/// A Markdown table with a row for each key of `fluid.toml` or `solid.toml`.
pub fn key_table(role: Role) -> String {
    let mut rows = vec!["| key | value | default | meaning |".to_owned(), "|---|---|---|---|".to_owned()];
    add_rows(&mut rows, "", &settings_schema(role), "", false);
    rows.join("\n")
}

/// Adds the row of `key`, or the rows of the keys below it. A key without a description takes `table_meaning`.
fn add_rows(rows: &mut Vec<String>, key: &str, schema: &Value, table_meaning: &str, is_required: bool) {
    let meaning = schema["description"].as_str().unwrap_or(table_meaning);
    let key_below = |name: &str| if key.is_empty() { name.to_owned() } else { format!("{key}.{name}") };
    if let Some(properties) = schema["properties"].as_object() {
        for (name, property) in properties {
            let is_required = items(&schema["required"]).any(|required| required == name);
            add_rows(rows, &key_below(name), property, meaning, is_required);
        }
    } else if schema["additionalProperties"].is_object() {
        add_rows(rows, &key_below("NAME"), &schema["additionalProperties"], meaning, false);
    } else {
        let default = match &schema["default"] {
            _ if is_required => "required".to_owned(),
            Value::Null => String::new(),
            value => as_code(value),
        };
        rows.push(format!("| `{key}` | {} | {default} | {} |", describe_type(schema), meaning.replace('\n', " ")));
        // A region takes the same laws as the whole, whose constants have their rows already.
        if !key.starts_with("regions.") {
            add_rows_of_laws(rows, key, schema);
        }
    }
}

/// Adds a row for each constant of each law that `key` may be, as in `viscosity = { model = "newtonian", value = 1 }`.
fn add_rows_of_laws(rows: &mut Vec<String>, key: &str, schema: &Value) {
    for alternative in items(&schema["anyOf"]) {
        add_rows_of_laws(rows, key, alternative);
    }
    for law in items(&schema["oneOf"]) {
        let model = &law["properties"]["model"]["const"];
        for (name, property) in law["properties"].as_object().into_iter().flatten().filter(|(name, _)| *name != "model")
        {
            let mut property = property.clone();
            let meaning = property["description"].as_str().unwrap_or_default();
            property["description"] = format!("{meaning} This key goes with `model = {model}`.").into();
            let is_required = items(&law["required"]).any(|required| required == name);
            add_rows(rows, &format!("{key}.{name}"), &property, "", is_required);
        }
    }
}

/// The values that `schema` allows, in words.
fn describe_type(schema: &Value) -> String {
    if let Some(title) = schema["title"].as_str() {
        return title.to_owned();
    }
    if schema["oneOf"].is_array() {
        let models: Vec<String> =
            items(&schema["oneOf"]).map(|law| as_code(&law["properties"]["model"]["const"])).collect();
        return format!("table whose `model` is {}", models.join(" or "));
    }
    let words = items(&schema["enum"]).filter(|value| !value.is_null()).map(as_code);
    let alternatives = items(&schema["anyOf"]).filter(|choice| choice["type"] != "null").map(describe_type);
    let choices: Vec<String> = words.chain(alternatives).collect();
    if !choices.is_empty() {
        return choices.join(", ");
    }
    // An optional key has a list of types, whose second is `null`.
    let type_name = items(&schema["type"]).next().unwrap_or(&schema["type"]);
    match type_name.as_str() {
        Some("array") => format!("vector of {}s", describe_type(&schema["items"])),
        Some("boolean") => "`true`, `false`".to_owned(),
        Some("integer") => "whole number".to_owned(),
        _ => "text".to_owned(),
    }
}

/// The items of a JSON array. Any other value has none.
fn items(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn as_code(value: &Value) -> String {
    match value.as_str() {
        Some(text) => format!("`{text}`"),
        None => format!("`{value}`"),
    }
}
