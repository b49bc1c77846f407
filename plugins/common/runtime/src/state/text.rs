//! A state's JSON, kept in pieces so that the document's text need not be escaped again at every save.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use serde_json::to_string;

use super::format::{self, Fields, field};
use crate::params::Spec;

/// A document's JSON, escaped as a JSON string. It is cached when the document is first saved.
pub(super) type Quoted = Arc<OnceLock<String>>;

pub struct StateText {
    head: String,
    document: Quoted,
    tail: String,
}

impl StateText {
    /// A document that has no text is left out. `fields` must not be empty.
    pub(super) fn new(specs: &[Spec], values: &[f32], document: Quoted, fields: &Fields) -> Self {
        let params: BTreeMap<_, _> = specs
            .iter()
            .zip(values)
            .map(|(spec, &value)| (&spec.id, format::to_value(spec, value)))
            .collect();
        let [params, fields] = [to_string(&params), to_string(fields)].map(Result::unwrap_or_default);
        let mut head =
            format!(r#"{{"version":"{}","params":{params},"fields":{{"#, env!("CARGO_PKG_VERSION"));
        let mut tail = format!("{}}}", &fields[1..]);
        if document.get().is_some() {
            head += &format!(r#""{}":"#, field::DOCUMENT);
            tail.insert(0, ',');
        }
        Self { head, document, tail }
    }

    pub fn pieces(&self) -> [&[u8]; 3] {
        [self.head.as_str(), self.document.get().map_or("", String::as_str), &self.tail].map(str::as_bytes)
    }
}

/// Writes all the pieces to a host's stream. `write` returns how many bytes it took, which may be fewer than it was
/// given.
pub fn write_all<'a>(
    pieces: impl IntoIterator<Item = &'a [u8]>,
    mut write: impl FnMut(&[u8]) -> i64,
) -> bool {
    pieces.into_iter().all(|mut rest| {
        while !rest.is_empty() {
            match write(rest) {
                ..=0 => return false,
                taken => rest = rest.get(taken as usize..).unwrap_or_default(),
            }
        }
        true
    })
}
