//! A plugin's `ids.rs`: a handle for each parameter, nested as the declarations are.
//!
//! Groups of the same shape share a type, so one function of an editor can draw them all.

use std::path::PathBuf;

use crate::{Plugin, build};
use quartet_host::Param;

const HEAD: &str =
    "//! A handle for each parameter. `cargo xtask reference` writes this file from the declarations.

#![allow(dead_code, reason = \"shared pages, such as the effects rack, find their parameters without handles\")]
";
/// The runtime has the handles of these, and of the arpeggiator's.
const COMMON: [&str; 8] = [
    "output",
    "preset_level",
    "bypass",
    "program_change",
    "midi_mix",
    "concert_pitch",
    "mts_esp",
    "centred_slide",
];
const ARP: &str = "arp_";
const KEYWORDS: [&str; 6] = ["loop", "macro", "mod", "move", "type", "use"];
const ADSR: (&str, &str) =
    ("AdsrIds", "pub attack: Param, pub decay: Param, pub sustain: Param, pub release: Param");
const LINE: usize = 110;

/// The rest of a handle's path, and its parameter's ID.
type Leaf<'a> = (Vec<&'a str>, &'a str);

/// The Rust source of a type, and of a value of that type.
struct Typed {
    kind: String,
    value: String,
}

/// The names and fields of the structs so far.
struct Structs(Vec<(String, String)>);

pub fn path(plugin: Plugin) -> PathBuf {
    build::root().join("plugins").join(plugin.id()).join("src/ids.rs")
}

pub fn source(params: &[Param]) -> String {
    let own = params.iter().filter(|param| !COMMON.contains(&&*param.id) && !param.id.starts_with(ARP));
    let leaves: Vec<Leaf> = own.map(|param| (param.handle.split(['.', '#']).collect(), &*param.id)).collect();
    let mut structs = Structs(vec![(ADSR.0.into(), ADSR.1.into())]);
    let Typed { kind, value } = structs.describe("", "", leaves);
    let imports = if value.contains(ADSR.0) { "{AdsrIds, Param}" } else { "Param" };
    let mut text = format!("{HEAD}\nuse quartet_runtime::params::{imports};\n");
    for (name, fields) in &structs.0[1..] {
        text += &item(&format!("#[derive(Clone, Copy)]\npub struct {name} {{ {fields} }}"));
    }
    text + &item("const fn p(id: &'static str) -> Param { Param::new(id) }")
        + &item(&format!("pub const ID: {kind} = {value};"))
}

impl Structs {
    fn describe(&mut self, parent: &str, name: &str, leaves: Vec<Leaf>) -> Typed {
        let mut children: Vec<(&str, Vec<Leaf>)> = Vec::new();
        for (way, id) in leaves {
            let Some((step, rest)) = way.split_first() else {
                return Typed { kind: "Param".into(), value: format!("p({id:?})") };
            };
            match children.iter_mut().find(|child| child.0 == *step) {
                Some(child) => child.1.push((rest.into(), id)),
                None => children.push((step, vec![(rest.into(), id)])),
            }
        }
        if children[0].0 == "0" {
            let items: Vec<_> =
                children.into_iter().map(|child| self.describe(parent, name, child.1)).collect();
            let values: Vec<_> = items.iter().map(|item| &*item.value).collect();
            return Typed {
                kind: format!("[{}; {}]", items[0].kind, items.len()),
                value: format!("[{}]", values.join(", ")),
            };
        }
        if let [("adsr", leaves)] = &children[..] {
            return self.describe(parent, name, leaves.clone());
        }
        let (mut fields, mut values) = (Vec::new(), Vec::new());
        for (step, leaves) in children {
            let (Typed { kind, value }, raw) =
                (self.describe(name, step, leaves), if KEYWORDS.contains(&step) { "r#" } else { "" });
            fields.push(format!("pub {raw}{step}: {kind}"));
            values.push(format!("{raw}{step}: {value}"));
        }
        let kind = self.name_for(parent, name, fields.join(", "));
        Typed { value: format!("{kind} {{ {} }}", values.join(", ")), kind }
    }

    /// A new struct is named after its group, and also after the enclosing group if that name is taken.
    fn name_for(&mut self, parent: &str, name: &str, fields: String) -> String {
        if let Some((known, _)) = self.0.iter().find(|known| known.1 == fields) {
            return known.clone();
        }
        let camel = |words: &str| {
            let words = words.split('_').filter(|word| !word.is_empty());
            words.map(|word| word[..1].to_uppercase() + &word[1..]).collect::<String>() + "Ids"
        };
        let is_taken = self.0.iter().any(|known| known.0 == camel(name));
        let name = if is_taken { camel(&format!("{parent}_{name}")) } else { camel(name) };
        self.0.push((name.clone(), fields));
        name
    }
}

/// Formats an item, filling each line before starting the next.
fn item(code: &str) -> String {
    let mut text = String::from("\n#[rustfmt::skip]\n");
    for piece in code.split_inclusive(", ") {
        if text.lines().last().map_or(0, str::len) + piece.len() > LINE && text.ends_with(' ') {
            text = format!("{}\n    ", text.trim_end());
        }
        text += piece;
    }
    text + "\n"
}
