//! Splits SFZ text into headers and opcodes, and handles comments, `#define` and `#include`.

use std::collections::HashMap;
use std::rc::Rc;

use super::error::Error;
use super::opcode::Opcode;
use crate::{text, xml};

/// The limit on the total text, with each include and variable counted every time that it is used.
pub const MAX_TEXT_BYTES: usize = 32 << 20;
const MAX_DEPTH: usize = 32;
/// An include counts as at least this many bytes, so that even empty ones cannot multiply without limit.
const INCLUDE_BYTES: usize = 256;
const LONGEST_DEFINITION: usize = 4096;
const LONGEST_NAME: usize = 64;

pub enum Token {
    /// In lower case.
    Header(String),
    Opcode(Opcode),
}

/// A callback that returns the contents of a file. The name has forward slashes, and is relative to the main file's
/// folder.
pub type Include<'a> = &'a mut dyn FnMut(&str) -> Option<Vec<u8>>;

/// The name under which [`Include`] is asked for the `.bank.xml` file of an ARIA library, which can define variables.
pub const BANK: &str = "*bank";

pub struct Lexer<'a> {
    include: Include<'a>,
    take: &'a mut dyn FnMut(Token) -> Result<(), Error>,
    texts: HashMap<String, Option<Rc<str>>>,
    variables: HashMap<String, String>,
    has_read_bank: bool,
    open: Vec<String>,
    bytes_charged: usize,
    pub missing: Vec<String>,
}

fn is_name_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || matches!(letter, '_' | '$')
}

fn without_comments(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some(slash) = text.find('/') {
        let (before, rest) = text.split_at(slash);
        kept.push_str(before);
        text = if rest.starts_with("//") {
            rest.find('\n').map_or("", |end| &rest[end..])
        } else if let Some(comment) = rest.strip_prefix("/*") {
            kept.push(' ');
            comment.split_once("*/").map_or("", |parts| parts.1)
        } else {
            kept.push('/');
            &rest[1..]
        };
    }
    kept + text
}

/// Splits off an opcode's value. A value may contain spaces, so it extends to the next header or the next name that is
/// followed by an equals sign.
fn split_value(text: &str) -> (&str, &str) {
    let end = text.match_indices(['=', '<']).find_map(|(at, sign)| {
        let before = text[..at].trim_end().trim_end_matches(is_name_letter);
        if sign == "<" { Some(at) } else { before.ends_with(char::is_whitespace).then_some(before.len()) }
    });
    let (value, rest) = text.split_at(end.unwrap_or(text.len()));
    (value.trim(), rest)
}

/// Splits a line at its next directive.
fn split_directive(line: &str) -> (&str, &str) {
    let is_directive = |&at: &usize| ["#define", "#include"].iter().any(|word| line[at..].starts_with(word));
    line.split_at(line.match_indices('#').map(|found| found.0).find(is_directive).unwrap_or(line.len()))
}

pub fn forward_slashes(path: &str) -> String {
    path.trim().trim_matches('"').replace('\\', "/")
}

impl<'a> Lexer<'a> {
    pub fn new(include: Include<'a>, take: &'a mut dyn FnMut(Token) -> Result<(), Error>) -> Self {
        let (texts, variables, open, missing) = Default::default();
        Self { include, take, texts, variables, has_read_bank: false, open, bytes_charged: 0, missing }
    }

    fn charge(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes_charged += bytes;
        let fits = self.bytes_charged <= MAX_TEXT_BYTES;
        fits.then_some(()).ok_or_else(|| {
            Error::TooLarge(format!(
                "with its #include and #define lines, its text passes {} MB",
                MAX_TEXT_BYTES >> 20
            ))
        })
    }

    pub fn read(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.charge(bytes.len())?;
        self.lines(&without_comments(&text::decode(bytes).ok_or(Error::NotText)?))
    }

    fn lines(&mut self, text: &str) -> Result<(), Error> {
        for mut line in text.lines() {
            while !line.is_empty() {
                let (plain, rest) = split_directive(line);
                let expanded = self.expand(plain)?;
                self.tokens(&expanded)?;
                line = match (rest.strip_prefix("#define"), rest.strip_prefix("#include")) {
                    (Some(rest), _) => self.define(rest.trim_start())?,
                    (_, Some(rest)) => self.include(rest.trim_start())?,
                    _ => "",
                };
            }
        }
        Ok(())
    }

    /// Substitutes variables. If two variable names match, the longer one is used.
    fn expand(&mut self, mut text: &str) -> Result<String, Error> {
        let mut expanded = String::new();
        while let Some((before, rest)) = text.split_once('$') {
            let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
            let longest = rest.bytes().take(LONGEST_NAME).take_while(is_part).count();
            let known =
                (1..=longest).rev().find_map(|end| Some((end, &self.variables.get(&rest[..end])?[..])));
            if known.is_none() && !self.has_read_bank {
                self.read_bank();
                continue;
            }
            let (end, value) = known.unwrap_or((0, "$"));
            expanded.extend([before, value]);
            text = &rest[end..];
            self.charge(value.len() + longest)?;
        }
        Ok(expanded + text)
    }

    /// Adds the bank's variables, apart from those that the text has defined.
    fn read_bank(&mut self) {
        self.has_read_bank = true;
        let bank = (self.include)(BANK).and_then(|bytes| xml::parse(&bytes, "AriaBank").ok());
        for define in bank.iter().flat_map(|bank| bank.all("Define")) {
            let value = define.text("value").filter(|value| value.len() <= LONGEST_DEFINITION);
            if let Some((name, value)) = define.text("name").zip(value) {
                self.variables.entry(name.trim_start_matches('$').into()).or_insert_with(|| value.into());
            }
        }
    }

    /// Handles a `#define`, and returns the rest of the line.
    fn define<'t>(&mut self, line: &'t str) -> Result<&'t str, Error> {
        let own = split_directive(line).0;
        let (name, rest) = own.split_once(char::is_whitespace).unwrap_or((own, ""));
        let holds_opcodes = rest.split_whitespace().next().is_some_and(|word| word.contains(['=', '<']));
        let (value, after) = if holds_opcodes { (rest.trim(), "") } else { split_value(rest.trim_start()) };
        let value = self.expand(value)?;
        if value.len() > LONGEST_DEFINITION {
            let name: String = name.chars().take(LONGEST_NAME).collect();
            return Err(Error::RunawayDefine { name, limit: LONGEST_DEFINITION });
        }
        self.variables.insert(name.trim_start_matches('$').into(), value);
        Ok(&line[own.len() - after.len()..])
    }

    /// Handles an `#include`, and returns the rest of the line.
    fn include<'t>(&mut self, line: &'t str) -> Result<&'t str, Error> {
        let quoted = line.strip_prefix('"').and_then(|line| line.split_once('"'));
        let (name, rest) = quoted.unwrap_or((line, ""));
        let name = forward_slashes(&self.expand(name)?);
        if self.open.len() == MAX_DEPTH || self.open.iter().any(|open| open.eq_ignore_ascii_case(&name)) {
            return Err(Error::IncludeLoop(name));
        }
        let text = self.texts.entry(name.clone()).or_insert_with(|| {
            let bytes = (self.include)(&name);
            self.bytes_charged += bytes.as_ref().map_or(0, |bytes| bytes.len() / 2);
            let text = bytes.and_then(|bytes| text::decode(&bytes));
            self.missing.extend(text.is_none().then(|| name.clone()));
            text.map(|text| without_comments(&text).into())
        });
        let text = text.clone().unwrap_or_default();
        self.charge(text.len().max(INCLUDE_BYTES))?;
        self.open.push(name);
        self.lines(&text)?;
        self.open.pop();
        Ok(rest)
    }

    fn tokens(&mut self, mut text: &str) -> Result<(), Error> {
        while let Some(at) = text.find(['<', '=']) {
            let (before, rest) = (text[..at].trim_end(), &text[at + 1..]);
            if text[at..].starts_with('<') {
                let Some((header, rest)) = rest.split_once('>') else { break };
                (self.take)(Token::Header(header.trim().to_ascii_lowercase()))?;
                text = rest;
            } else {
                let name = &before[before.trim_end_matches(is_name_letter).len()..];
                let (value, rest) = split_value(rest);
                if !name.is_empty() {
                    // Without its value, an opcode that is too long is listed as ignored.
                    let value = if value.len() <= LONGEST_DEFINITION { value } else { "" };
                    (self.take)(Token::Opcode(Opcode::new(&name[..name.len().min(LONGEST_NAME)], value)))?;
                }
                text = rest;
            }
        }
        Ok(())
    }
}
