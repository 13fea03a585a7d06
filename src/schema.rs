//! `schema`: the JSON schema of a settings file, and the table of its keys, both from the types that read it.

use schemars::generate::SchemaSettings;
use serde_json::Value;

use crate::cli::SettingsFile;

pub fn text(file: SettingsFile, as_markdown: bool) -> String {
    // Editors know this draft best.
    let generator = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true).into_generator();
    let schema = match file {
        SettingsFile::Fluid => generator.into_root_schema_for::<robin_fsi_fluid::FluidSettings>(),
        SettingsFile::Solid => generator.into_root_schema_for::<robin_fsi_solid::SolidSettings>(),
    };
    if !as_markdown {
        return format!("{:#}", schema.as_value());
    }
    let mut rows = vec!["| key | value | default | meaning |".to_owned(), "|---|---|---|---|".to_owned()];
    add_rows(&mut rows, "", schema.as_value(), "", false);
    rows.join("\n")
}

/// A key without a description of its own has that of its table.
fn add_rows(rows: &mut Vec<String>, key: &str, schema: &Value, inherited: &str, is_required: bool) {
    let meaning = schema["description"].as_str().unwrap_or(inherited);
    let below = |name: &str| if key.is_empty() { name.to_owned() } else { format!("{key}.{name}") };
    if let Some(properties) = schema["properties"].as_object() {
        for (name, property) in properties {
            let is_required = schema["required"].as_array().is_some_and(|names| names.iter().any(|own| own == name));
            add_rows(rows, &below(name), property, meaning, is_required);
        }
    } else if schema["additionalProperties"].is_object() {
        add_rows(rows, &below("NAME"), &schema["additionalProperties"], meaning, false);
    } else {
        let default = match &schema["default"] {
            _ if is_required => "required".to_owned(),
            Value::Null => String::new(),
            value => word(value),
        };
        rows.push(format!("| `{key}` | {} | {default} | {} |", kind(schema), meaning.replace('\n', " ")));
    }
}

fn word(value: &Value) -> String {
    format!("`{}`", value.as_str().map_or_else(|| value.to_string(), str::to_owned))
}

fn kind(schema: &Value) -> String {
    let list = |key: &str| schema[key].as_array().into_iter().flatten();
    let choices = list("enum").filter(|value| !value.is_null()).map(word);
    let choices: Vec<String> =
        choices.chain(list("anyOf").filter(|choice| choice["type"] != "null").map(kind)).collect();
    match (schema["title"].as_str(), list("type").next().unwrap_or(&schema["type"]).as_str()) {
        (Some(title), _) => title.to_owned(),
        _ if !choices.is_empty() => choices.join(", "),
        (_, Some("array")) => format!("vector of {}s", kind(&schema["items"])),
        (_, Some("boolean")) => "`true`, `false`".to_owned(),
        (_, Some("integer")) => "whole number".to_owned(),
        _ => "text".to_owned(),
    }
}
