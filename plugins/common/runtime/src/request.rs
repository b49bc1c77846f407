//! Handles xtask's requests to a built bundle, which arrive as JSON through one C function.
//!
//! This lets `render` build its states with the same code as the editors, without xtask linking any plugin.

use std::ffi::{CStr, c_char, c_void};
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};

use crate::cache::CacheUser;
use crate::import::{Import, Importer};
use crate::params::{Kind, Spec};
use crate::product::Product;
use crate::scala_files;
use crate::state::presets::Presets;
use crate::state::{Patch, Store, files, parse_plain, specs};

/// Receives the caller's context and the answer's bytes.
pub type Reply = unsafe extern "C" fn(*mut c_void, *const u8, usize);

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    Describe,
    Build(Recipe),
    /// Asks for the CLAP values of `count` evenly spaced plain values, between the texts `from` and `to`.
    Sweep {
        id: String,
        from: String,
        to: String,
        count: usize,
    },
}

#[derive(Deserialize)]
struct Recipe {
    preset: Option<String>,
    melody: Option<String>,
    sample: Option<PathBuf>,
    program: Option<u16>,
    song: Option<PathBuf>,
    dx7: Option<PathBuf>,
    wavetable: Option<PathBuf>,
    recordings: Option<PathBuf>,
    tuning: Option<PathBuf>,
    keymap: Option<PathBuf>,
    set: Vec<(String, String)>,
}

/// Answer with `{"ok": …}` or `{"error": "…"}`. What a state needs stays in the cache until `reply` returns, so an instance that loads
/// the state inside that call does not prepare it again.
///
/// # Safety
///
/// `request` must point to a NUL-terminated string, and `reply` must be safe to call with `context`.
pub unsafe fn serve<P: Importer>(request: *const c_char, reply: Reply, context: *mut c_void) {
    // SAFETY: promised by the caller.
    let request = unsafe { CStr::from_ptr(request) };
    let _cache = CacheUser::new();
    let mut _held = None;
    let answer = match serde_json::from_slice(request.to_bytes()) {
        Ok(Request::Describe) => Ok(describe::<P>()),
        Ok(Request::Build(recipe)) => build::<P>(&recipe).map(|(answer, data)| {
            _held = Some(data);
            answer
        }),
        Ok(Request::Sweep { id, from, to, count }) => sweep::<P>(&id, &from, &to, count),
        Err(error) => {
            Err(format!("the bundle does not understand this xtask ({error}); run `cargo xtask bundle`"))
        }
    };
    let text = answer.map_or_else(|error| json!({ "error": error }), |ok| json!({ "ok": ok })).to_string();
    // SAFETY: promised by the caller, and the bytes outlive the call.
    unsafe { reply(context, text.as_ptr(), text.len()) }
}

fn describe<P: Product>() -> Value {
    let param = |spec: &Spec| {
        let (min, max) = spec.bounds();
        let (kind, choices) = match &spec.kind {
            Kind::Knob(_) => ("knob", vec![]),
            Kind::Steps(_) => ("steps", vec![]),
            Kind::Choice(names) => ("choice", names.clone()),
            Kind::Switch => ("switch", vec![]),
        };
        json!({
            "id": spec.id, "handle": spec.handle, "name": spec.name, "group": spec.group, "help": spec.help, "kind": kind,
            "min": min, "middle": spec.plain(0.5), "max": max, "default": spec.default, "choices": choices,
            "range_text": spec.range_text(), "default_text": spec.format(spec.default),
        })
    };
    let identities = P::IDENTITIES.iter().map(|identity| {
        json!({ "name": identity.name, "clap_id": identity.clap_id, "vst3_id": String::from_utf8_lossy(&identity.vst3_id) })
    });
    json!({
        "identities": identities.collect::<Vec<_>>(),
        "audio_input": P::AUDIO_INPUT,
        "params": specs::<P>().iter().map(param).collect::<Vec<_>>(),
        "presets": P::PRESETS.iter().map(|preset| preset.name).collect::<Vec<_>>(),
    })
}

fn build<P: Importer>(recipe: &Recipe) -> Result<(Value, impl Sized + use<P>), String> {
    let program = recipe.program.map(|n| n.saturating_sub(1));
    let imports = [
        recipe.melody.as_deref().map(Import::Melody),
        recipe.sample.as_deref().map(|path| Import::Sample(path, program)),
        recipe.song.as_deref().map(Import::Song),
        recipe.dx7.as_deref().map(|path| Import::Dx7(path, program.unwrap_or(0))),
        recipe.wavetable.as_deref().map(Import::Wavetable),
        recipe.recordings.as_deref().map(Import::Recordings),
    ];
    let preset = recipe.preset.as_deref().or(imports.into_iter().flatten().find_map(P::starting_preset));
    let mut patch = preset.map_or_else(|| Ok(Patch::default()), open_preset::<P>)?;
    let mut remarks = Vec::new();
    for import in imports.into_iter().flatten() {
        remarks.extend(P::import(import, &mut patch)?);
    }
    // A scale that is given with no map starts on key 60, whatever map the preset had.
    patch.setup.tuning.keymap.take_if(|_| recipe.tuning.is_some());
    let tuned = scala_files::load(&patch.setup.tuning, recipe.tuning.as_deref(), recipe.keymap.as_deref());
    let (tuning, notes) = tuned.map_err(|cause| format!("cannot load the tuning: {cause}"))?;
    patch.setup.tuning = tuning;
    remarks.extend(notes);
    for (id, text) in &recipe.set {
        patch.set(id, text)?;
    }
    let data = Store::<P>::default()
        .prepare(&patch.document)
        .map_err(|cause| format!("{:?} cannot be played: {cause}", patch.name))?;
    remarks.extend(P::lacking(&data).filter(|sentence| !remarks.contains(sentence)));
    Ok((json!({ "state": patch.to_json(), "remarks": remarks }), data))
}

/// A factory preset by its name, else a file, else a user preset by its name.
fn open_preset<P: Product>(wanted: &str) -> Result<Patch<P>, String> {
    let (path, entries) = (Path::new(wanted), Presets::new::<P>(&files::home()).list::<P>());
    let patch = match entries.iter().find(|entry| entry.name.to_lowercase() == wanted.trim().to_lowercase()) {
        Some(entry) if entry.file.is_none() || !path.is_file() => entry.open(),
        _ if path.exists() => Patch::from_file(path),
        _ => {
            let names: Vec<_> = entries.iter().map(|entry| entry.name.as_str()).collect();
            return Err(format!(
                "{wanted:?} is neither a file nor a preset of {}; choose from: {}",
                P::ID,
                names.join(", ")
            ));
        }
    };
    patch.map_err(|cause| format!("cannot load the preset {wanted:?}: {cause}"))
}

fn sweep<P: Product>(id: &str, from: &str, to: &str, count: usize) -> Result<Value, String> {
    let patch = Patch::<P>::default();
    let spec = &patch.specs[patch.index(id)?];
    let (from, to) = (parse_plain(spec, from)?, parse_plain(spec, to)?);
    let for_clap = |step: usize| {
        let plain = from + (to - from) * step as f32 / count.saturating_sub(1).max(1) as f32;
        if matches!(spec.kind, Kind::Knob(_)) {
            spec.normalise(plain)
        } else {
            spec.limit(plain) - spec.bounds().0
        }
    };
    Ok(json!((0..count).map(for_clap).collect::<Vec<_>>()))
}
