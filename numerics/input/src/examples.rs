//! Makes an example of each law in a list, so that a test covers a new law without being told of it.

use std::path::Path;

use schemars::{JsonSchema, schema_for};
use serde::de::DeserializeOwned;

use crate::document::Document;

/// One value of each variant of an enum that is tagged by the key `model`. Every required constant is 0.4.
///
/// # Panics
///
/// Panics if a law refuses that value.
pub fn examples_of_models<T: JsonSchema + DeserializeOwned>() -> Vec<T> {
    let schema = schema_for!(T).to_value();
    let mut examples = Vec::new();
    for table in schema["oneOf"].as_array().expect("a tagged enum has a list of tables") {
        let mut text = format!("model = {}\n", table["properties"]["model"]["const"]);
        for key in table["required"].as_array().into_iter().flatten().filter(|key| *key != "model") {
            text += &format!("{key} = 0.4\n");
        }
        examples.push(Document::new(Path::new("example.toml"), text).parse().unwrap_or_else(|error| panic!("{error}")));
    }
    examples
}
