//! XML to a tree and back. preCICE keeps all its data in attributes, so elements have no text.

use std::fmt::{Display, Write};
use std::sync::Arc;

use quick_xml::escape::escape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::Error;

const MAX_DEPTH: usize = 16;

#[derive(Debug, Clone)]
pub struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    /// The comments before it, and those before its end tag.
    comments: [Vec<String>; 2],
    file: Arc<str>,
    line: usize,
}

impl Element {
    fn new(name: &str, file: &Arc<str>, line: usize) -> Self {
        let (attributes, children, comments) = Default::default();
        Self { name: name.to_owned(), attributes, children, comments, file: file.clone(), line }
    }

    pub fn without_comments(&self) -> Self {
        Self { comments: Default::default(), ..self.clone() }
    }

    pub fn error(&self, message: impl Display, help: impl Display) -> Error {
        Error { file: self.file.to_string(), line: self.line, message: message.to_string(), help: help.to_string() }
    }

    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == attribute).map(|(_, value)| value.as_str())
    }

    pub fn require(&self, attribute: &str) -> Result<&str, Error> {
        let missing =
            || self.error(format!("<{}> has no `{attribute}`", self.name), format!("add {attribute}=\"...\""));
        self.get(attribute).ok_or_else(missing)
    }

    /// Whether the attribute is one of the words that preCICE takes for true.
    pub fn is_on(&self, attribute: &str) -> bool {
        self.get(attribute).is_some_and(|word| ["1", "yes", "true", "on"].contains(&word.to_lowercase().as_str()))
    }

    pub fn set(&mut self, attribute: &str, value: impl Display) {
        match self.attributes.iter_mut().find(|(name, _)| name == attribute) {
            Some((_, old)) => *old = value.to_string(),
            None => self.attributes.push((attribute.to_owned(), value.to_string())),
        }
    }

    /// The children called `name`. A name that ends in a colon stands for all that begin with it.
    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |c| c.name == name || name.ends_with(':') && c.name.starts_with(name))
    }

    /// The first child called `name` that has all these attribute values.
    pub fn find(&self, name: &str, attributes: &[(&str, &str)]) -> Option<&Element> {
        self.all(name).find(|child| attributes.iter().all(|&(key, value)| child.get(key) == Some(value)))
    }

    /// Sets the `value` of the child called `name`, which is added if need be.
    pub fn set_child(&mut self, name: &str, value: impl Display) {
        self.child_mut(name).set("value", value);
    }

    /// The first child called `name`, which is added if need be.
    pub fn child_mut(&mut self, name: &str) -> &mut Element {
        match self.children.iter().position(|child| child.name == name) {
            Some(index) => &mut self.children[index],
            None => self.add(name, &[]),
        }
    }

    /// Adds a child, and returns it.
    pub fn add(&mut self, name: &str, attributes: &[(&str, &str)]) -> &mut Element {
        let mut child = Self::new(name, &self.file, self.line);
        attributes.iter().for_each(|(attribute, value)| child.set(attribute, value));
        self.children.push_mut(child)
    }

    pub fn remove(&mut self, name: &str) {
        self.children.retain(|child| child.name != name);
    }

    fn read_attributes(&mut self, tag: &BytesStart) -> Result<(), quick_xml::Error> {
        for attribute in tag.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
            self.attributes.push((attribute.key.0.to_owned(), value.into_owned()));
        }
        Ok(())
    }
}

pub fn parse(file: &str, text: &str) -> Result<Element, Error> {
    const HELP: &str = "mend the XML at this place";
    let (file, text): (Arc<str>, _) = (file.into(), text.trim_start_matches('\u{feff}'));
    let mut reader = Reader::from_str(text);
    let mut parents = Vec::new();
    let mut current = Element::new("", &file, 1);
    let mut comments = Vec::new();
    let mut offset = 0;
    let mut line = 1;
    loop {
        let start = (reader.buffer_position() as usize).clamp(offset, text.len());
        line += text.as_bytes()[offset..start].iter().filter(|&&byte| byte == b'\n').count();
        offset = start;
        let fault = |message: &dyn Display| Element::new("", &file, line).error(message, HELP);
        match reader.read_event().map_err(|cause| fault(&cause))? {
            ref event @ (Event::Start(ref tag) | Event::Empty(ref tag)) => {
                let mut element = Element::new(tag.name().0, &file, line);
                element.comments[0] = std::mem::take(&mut comments);
                element.read_attributes(tag).map_err(|cause| fault(&cause))?;
                match event {
                    Event::Empty(_) => current.children.push(element),
                    _ if parents.len() < MAX_DEPTH => parents.push(std::mem::replace(&mut current, element)),
                    _ => return Err(fault(&format!("elements nest deeper than {MAX_DEPTH} levels"))),
                }
            }
            Event::End(_) => {
                current.comments[1] = std::mem::take(&mut comments);
                let parent = parents.pop().ok_or_else(|| fault(&"this end tag closes nothing"))?;
                let closed = std::mem::replace(&mut current, parent);
                current.children.push(closed);
            }
            Event::Comment(comment) => comments.push(comment.to_string()),
            Event::Eof if parents.is_empty() => break,
            Event::Eof => return Err(current.error(format!("<{}> is never closed", current.name), HELP)),
            _ => {}
        }
    }
    match current.children.as_slice() {
        [root] if root.name == "precice-configuration" => Ok(current.children.remove(0)),
        _ => Err(current.error("this is no preCICE configuration", "the file must hold one <precice-configuration>")),
    }
}

pub fn write(root: &Element) -> String {
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\" ?>\n");
    write_element(&mut text, root, 0).expect("writing to a string cannot fail");
    text
}

fn write_element(text: &mut String, element: &Element, depth: usize) -> std::fmt::Result {
    let indent = "  ".repeat(depth);
    element.comments[0].iter().try_for_each(|comment| writeln!(text, "{indent}<!--{comment}-->"))?;
    write!(text, "{indent}<{}", element.name)?;
    element.attributes.iter().try_for_each(|(name, value)| write!(text, " {name}=\"{}\"", escape(value)))?;
    if element.children.is_empty() && element.comments[1].is_empty() {
        return writeln!(text, " />");
    }
    writeln!(text, ">")?;
    element.children.iter().try_for_each(|child| write_element(text, child, depth + 1))?;
    element.comments[1].iter().try_for_each(|comment| writeln!(text, "{indent}  <!--{comment}-->"))?;
    writeln!(text, "{indent}</{}>", element.name)
}
