//! Reads XML into a tree that remembers which attributes have been used, so that the others can be listed as ignored.
//!
//! Presets are written by hand, and Decent Sampler accepts mistakes that its own examples contain: repeated attributes, unknown
//! entities, and end tags with the wrong name. So does this reader. It never expands an entity that a document defines.

use std::cell::Cell;
use std::collections::BTreeSet;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};

use crate::text;

pub const MAX_BYTES: usize = 32 << 20;
const MAX_ELEMENTS: usize = 1 << 19;
const MAX_ATTRIBUTES: usize = 512;
const MAX_DEPTH: usize = 64;

/// Displays as a phrase that follows the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("is not text, as an XML file is")]
    NotText,
    #[error("is damaged on line {line}: {cause}")]
    Damaged { line: usize, cause: String },
    /// The text names the limit that the file exceeds.
    #[error("is too large: {0}")]
    TooLarge(String),
    #[error("has no <{0}> element")]
    Lacks(&'static str),
}

struct Attribute {
    name: String,
    value: String,
    is_used: Cell<bool>,
}

#[derive(Default)]
pub(crate) struct Element {
    pub name: String,
    attributes: Vec<Attribute>,
    pub children: Vec<Element>,
}

/// Returns the first top-level element with this name.
pub(crate) fn parse(bytes: &[u8], root: &'static str) -> Result<Element, Error> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::TooLarge(format!("its text passes {} MB", MAX_BYTES >> 20)));
    }
    let text = text::decode(bytes).ok_or(Error::NotText)?;
    let damaged = |offset: u64, cause: String| {
        let line = 1 + text.bytes().take(offset as usize).filter(|&byte| byte == b'\n').count();
        Error::Damaged { line, cause }
    };
    let mut reader = Reader::from_str(&text);
    let config = reader.config_mut();
    (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) = (false, true, true);
    config.expand_empty_elements = true;
    let (mut open, mut count) = (Vec::<Element>::new(), 0);
    loop {
        match reader.read_event().map_err(|error| damaged(reader.error_position(), error.to_string()))? {
            Event::Start(tag) => {
                count += 1;
                let element = Element::of(&tag).map_err(|cause| damaged(reader.buffer_position(), cause))?;
                if count > MAX_ELEMENTS
                    || open.len() == MAX_DEPTH
                    || element.attributes.len() > MAX_ATTRIBUTES
                {
                    return Err(Error::TooLarge(format!(
                        "it has over {MAX_ELEMENTS} elements, {MAX_DEPTH} levels, or {MAX_ATTRIBUTES} attributes in one element"
                    )));
                }
                open.push(element);
            }
            Event::End(_) => match (open.pop(), open.last_mut()) {
                (Some(element), Some(parent)) => parent.children.push(element),
                (Some(element), None) if element.name == root => return Ok(element),
                _ => {}
            },
            Event::Eof if open.first().is_some_and(|element| element.name == root) => {
                return Err(damaged(reader.buffer_position(), format!("it ends before </{root}>")));
            }
            Event::Eof => return Err(Error::Lacks(root)),
            _ => {}
        }
    }
}

pub(crate) fn parse_number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.abs() < 1e12)
}

pub(crate) fn parse_flag(text: &str) -> Option<bool> {
    match &text.trim().to_ascii_lowercase()[..] {
        "true" | "1" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

impl Element {
    fn of(tag: &BytesStart) -> Result<Self, String> {
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false).take(MAX_ATTRIBUTES + 1) {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let raw = &*attribute.value;
            let value = escape::unescape(raw).map_or_else(|_| raw.into(), String::from);
            attributes.push(Attribute {
                name: attribute.key.as_ref().into(),
                value,
                is_used: Cell::new(false),
            });
        }
        Ok(Self { name: tag.name().as_ref().into(), attributes, children: Vec::new() })
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The children of every child with this name, such as each effect in `<effects>`.
    pub fn inside<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Element> {
        self.all(name).flat_map(|child| &child.children)
    }

    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().map(|attribute| &attribute.name[..])
    }

    /// The attribute counts as used only if `parse` understands it. Of a repeated attribute, the first counts.
    pub fn get<'a, T>(&'a self, name: &str, parse: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let attribute = self.attributes.iter().find(|attribute| attribute.name == name)?;
        parse(&attribute.value).inspect(|_| attribute.is_used.set(true))
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.get(name, Some)
    }

    pub fn number(&self, name: &str) -> Option<f32> {
        self.get(name, parse_number).map(|number| number as f32)
    }

    /// A position in a sample, which may be too large for an `f32` to hold exactly.
    pub fn frame(&self, name: &str) -> Option<u32> {
        self.get(name, parse_number).map(|number| number.round() as u32)
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.get(name, parse_flag)
    }

    pub fn is_used(&self, name: &str) -> bool {
        self.attributes.iter().any(|attribute| attribute.name == name && attribute.is_used.get())
    }

    /// For an element that is switched off, so that its attributes rightly do nothing.
    pub fn use_all(&self) {
        self.attributes.iter().for_each(|attribute| attribute.is_used.set(true));
    }

    /// Looks at an attribute without using it.
    pub fn peek(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.name == name).map(|attribute| &attribute.value[..])
    }

    /// Adds the attributes of this element that have not been used. An empty one says nothing, and is left out.
    pub fn list_unused(&self, ignored: &mut BTreeSet<String>) {
        let unused = self
            .attributes
            .iter()
            .filter(|it| !it.is_used.get() && !it.value.is_empty() && !self.is_used(&it.name));
        ignored.extend(unused.map(|attribute| {
            format!("{} of <{}>", text::shortened(&attribute.name), text::shortened(&self.name))
        }));
    }
}
