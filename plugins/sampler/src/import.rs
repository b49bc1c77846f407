//! Imports the files, folders or library that the user has chosen, as a change to the document.

use std::any::Any;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use quartet_runtime::params::Param;
use quartet_runtime::state::files::file_name;
use quartet_runtime::state::folders::{files_after, files_under};
use quartet_ui::FileKind;
use shared_dsp::inspect::Kind;

use crate::analysis;
use crate::auto_map::arrange;
use crate::beat_grid::BeatGrid;
use crate::document::{Document, MAX_ZONES, Sound, Zone, is_kit};
use crate::library::{self, Reference, Request};
use crate::loading::{AudioBudget, Loaded, Refusal, load};
use crate::own::Own;
use crate::params::initial_knobs;

/// The fraction of a file's loading progress that stands for reading it. The rest is analysis.
pub const READING: f32 = 0.25;
/// The most files that one step through a folder tries to read.
const MAX_PASSED_OVER: usize = 8;

pub type Progress<'a> = &'a mut dyn FnMut(f32) -> bool;

enum Sounds {
    Instead(Vec<Zone>),
    Beside(Vec<Zone>),
    /// Replaces the zone with this index, if that zone still comes from this path.
    InPlace(usize, String, Box<Zone>),
    /// Takes the place of whatever is on its key in a kit, or else begins a kit.
    OnPad(Box<Zone>),
    Library(Reference),
}

/// What is left when an import has replaced all the samples.
#[derive(Clone, Copy, PartialEq)]
pub enum Material {
    Loop { grid: BeatGrid, has_markers: bool },
    Kit,
    Cycle,
    Other,
}

/// Everything that was chosen, read and analysed.
pub struct Imported {
    sounds: Sounds,
    notices: Vec<String>,
    knob_values: Vec<(Param, Option<f32>)>,
    /// Keeps the analyses and libraries alive in their caches until the edit has used them.
    _held: Vec<Arc<dyn Any + Send + Sync>>,
}

impl Imported {
    pub fn library(loaded: Arc<library::Loaded>) -> Self {
        Self {
            sounds: Sounds::Library(Reference::to(&loaded)),
            notices: loaded.notices(),
            knob_values: initial_knobs(&loaded),
            _held: vec![loaded],
        }
    }

    /// The values that a library's own knobs begin with.
    pub fn knob_values(&self) -> Vec<(Param, Option<f32>)> {
        self.knob_values.clone()
    }

    /// What will play, if none of the samples that play now will be left.
    pub fn material(&self, document: &Document) -> Option<Material> {
        let single = |zone: &Zone| match (&zone.verdict, &zone.sound) {
            (Some(verdict), _) if verdict.kind == Kind::Cycle => Material::Cycle,
            (Some(verdict), Sound::Recorded(audio)) => {
                BeatGrid::of(verdict, audio.frames()).map_or(Material::Other, |grid| Material::Loop {
                    grid,
                    has_markers: !zone.markers.is_empty(),
                })
            }
            _ => Material::Other,
        };
        match &self.sounds {
            Sounds::Instead(zones) if zones.len() == 1 => Some(single(&zones[0])),
            Sounds::Instead(zones) if is_kit(zones) => Some(Material::Kit),
            Sounds::Instead(_) | Sounds::Library(_) => Some(Material::Other),
            Sounds::InPlace(.., zone) => {
                (document.zones.len() == 1 && !document.is_kit()).then(|| single(zone))
            }
            Sounds::OnPad(_) => (!document.is_kit()).then_some(Material::Kit),
            Sounds::Beside(_) => None,
        }
    }

    /// Applies the import to a document. Returns remarks for the user.
    pub fn apply(&self, document: &mut Document) -> Vec<String> {
        let own = document.zones.iter().filter(|zone| zone.is_recorded()).count();
        let replaced = match (&self.sounds, &document.library) {
            (Sounds::Beside(_) | Sounds::InPlace(..), _) => None,
            (Sounds::OnPad(_), _) if document.is_kit() => None,
            (Sounds::OnPad(_), None) if own == 1 => {
                Some("This has begun a kit in place of your sample. Undo brings that back.".into())
            }
            (Sounds::Library(new), Some(old)) if new.name() == old.name() => None,
            (_, Some(library)) => Some(format!("This has replaced {}. Undo brings it back.", library.name())),
            _ => (own > 1).then(|| format!("This has replaced your {own} samples. Undo brings them back.")),
        };
        if self.material(document).is_some() {
            (document.muted, document.soloed) = Default::default();
        }
        (document.zones, document.library) = match &self.sounds {
            Sounds::OnPad(new) => {
                let kit = document.zones.iter().filter(|_| document.is_kit()).cloned();
                let (old, mut kept): (Vec<_>, Vec<_>) =
                    kit.partition(|zone| zone.only_key() == new.only_key());
                let own = old.first().map_or(new.own, |old| Own {
                    choke: old.own.choke,
                    output: old.own.output,
                    ..new.own
                });
                kept.push(Zone { own, ..Zone::clone(new) });
                (kept, None)
            }
            Sounds::Instead(zones) => (zones.clone(), None),
            Sounds::Beside(zones) => ([&document.playing()[..], zones].concat(), None),
            Sounds::InPlace(index, path, new) => {
                let old = document.zones.get_mut(*index).filter(|old| old.path.as_ref() == Some(path));
                old.into_iter().for_each(|old| *old = in_place_of(old, Zone::clone(new)));
                return self.notices.clone();
            }
            Sounds::Library(reference) => (Vec::new(), Some(reference.clone())),
        };
        replaced.into_iter().chain(self.notices.iter().cloned()).collect()
    }
}

/// An error is one line that names the file and the cause.
pub fn replace(
    document: &Document,
    paths: &[PathBuf],
    program: Option<u16>,
    progress: Progress,
) -> Result<Imported, String> {
    // A `.dsbundle` is a folder.
    let is_bundle = |path: &Path| path.extension().is_some_and(|own| own.eq_ignore_ascii_case("dsbundle"));
    match (
        paths,
        paths.iter().find(|path| library::KIND.includes(path) && (!path.is_dir() || is_bundle(path))),
    ) {
        ([path], Some(_)) => {
            library::open(Request { path, program, folder: None, loads_everything: false }, progress)
                .map(Imported::library)
        }
        (_, Some(path)) => Err(format!("{} is a library, which is loaded by itself", file_name(path))),
        _ if program.is_some() => Err("only a library has programs".into()),
        _ => zones(
            &Document { zones: Vec::new(), library: None, ..document.clone() },
            &[],
            paths,
            Sounds::Instead,
            progress,
        ),
    }
}

/// Adds zones. A library cannot be combined with anything, so if one is involved the sounds are replaced instead.
pub fn add(document: &Document, paths: &[PathBuf], progress: Progress) -> Result<Imported, String> {
    if document.library.is_some() || paths.iter().any(|path| library::KIND.includes(path)) {
        return replace(document, paths, None, progress);
    }
    zones(document, &document.playing(), paths, Sounds::Beside, progress)
}

/// Puts a file on the pad of a key, where it plays as recorded.
pub fn onto_pad(document: &Document, key: u8, path: &Path, progress: Progress) -> Result<Imported, String> {
    if path.is_dir() || library::KIND.includes(path) {
        return Err(format!("{} is not one audio file, which is what a pad takes", file_name(path)));
    }
    let kept = document.zones.iter().filter(|zone| document.is_kit() && zone.only_key() != Some(key));
    let others = Document { zones: kept.cloned().collect(), library: None, ..document.clone() };
    let on_pad = |mut zones: Vec<Zone>| {
        let mut zone = zones.remove(0);
        zone.own.one_shot = zone.verdict.as_ref().is_some_and(|verdict| verdict.kind == Kind::Hit);
        Sounds::OnPad(Box::new(Zone { root: key.into(), keys: Some([key; 2]), ..zone }))
    };
    zones(&others, &[], &[path.into()], on_pad, progress)
}

/// Loads the next or previous file in the folder of the library or of one zone. Unreadable files are skipped.
pub fn step(
    document: &Document,
    index: usize,
    forward: bool,
    progress: Progress,
) -> Result<Imported, String> {
    let (path, kind) = match &document.library {
        Some(reference) => (Some(&reference.path), library::KIND),
        None => (document.zones.get(index).and_then(|zone| zone.path.as_ref()), FileKind::AUDIO),
    };
    let path = path.ok_or("This sample came from no file")?;
    let mut files = files_after(path.as_ref(), |file| kind.includes(file));
    if !forward {
        files.reverse();
    }
    let mut others = document.clone();
    others.zones.drain(index.min(others.zones.len())..others.zones.len().min(index + 1));
    let mut passed = Vec::new();
    for file in files.into_iter().take(MAX_PASSED_OVER) {
        let in_place = |mut zones: Vec<Zone>| Sounds::InPlace(index, path.clone(), Box::new(zones.remove(0)));
        let imported = match document.library {
            Some(_) => replace(document, &[file], None, progress),
            None => zones(&others, &[], &[file], in_place, progress),
        };
        match imported {
            Ok(mut imported) => {
                imported.notices.extend(passed.iter().map(|error| format!("{error}, and was passed over.")));
                return Ok(imported);
            }
            Err(error) if progress(0.0) => passed.push(error),
            Err(error) => return Err(error),
        }
    }
    Err(passed.into_iter().next().unwrap_or_else(|| format!("There is no other such file beside {path}")))
}

/// Gives a new zone the old zone's mapping and mix settings, but not its span or loop switch.
fn in_place_of(old: &Zone, new: Zone) -> Zone {
    let plays_as_recorded = old.only_key().is_some_and(|key| f32::from(key) == old.root);
    let own = Own { span: new.own.span, loops: new.own.loops, ..old.own };
    Zone { root: if plays_as_recorded { old.root } else { new.root }, keys: old.keys, own, ..new }
}

/// Loads all the `chosen` files, or fails. A damaged file that is merely inside a chosen folder is skipped.
fn zones(
    document: &Document,
    kept: &[Zone],
    chosen: &[PathBuf],
    sounds: impl FnOnce(Vec<Zone>) -> Sounds,
    progress: Progress,
) -> Result<Imported, String> {
    let paths = chosen.iter().map(|path| audio_files(path)).collect::<Result<Vec<_>, _>>()?.concat();
    if kept.len() + paths.len() > MAX_ZONES {
        return Err(format!(
            "The sampler holds at most {MAX_ZONES} samples, and these make {}",
            kept.len() + paths.len()
        ));
    }
    let (mut loaded, mut held, mut left_out) = (Vec::<Loaded>::new(), Vec::new(), Vec::new());
    for (index, path) in paths.iter().enumerate() {
        let mut report = |done: f32| progress((index as f32 + done) / paths.len() as f32);
        let backing = document.backing.iter().map(|backing| &*backing.audio);
        let room = AudioBudget::beside(
            document.recordings().chain(backing).chain(loaded.iter().map(|loaded| &*loaded.audio)),
        );
        let file = match load(path, room, &mut |done| report(READING * done)) {
            Err(Refusal::Unread(line)) if !chosen.contains(path) && report(1.0) => {
                left_out.push(line);
                continue;
            }
            file => file?,
        };
        let analysed = analysis::analyse(&file.zone, &mut |done| report(READING + (1.0 - READING) * done));
        held.push(analysed.map_err(|cause| format!("{} was not analysed: {cause}", file_name(path)))? as _);
        loaded.push(file);
    }
    if loaded.is_empty() {
        return Err(library::some_of(&left_out, 1));
    }
    let left_out = (!left_out.is_empty()).then(|| format!("Left out: {}.", library::some_of(&left_out, 2)));
    let (mut new, notices): (Vec<_>, Vec<_>) =
        loaded.into_iter().map(|file| (file.zone, file.notices)).unzip();
    let notices =
        left_out.into_iter().chain(notices.into_iter().flatten()).chain(arrange(kept, &mut new)).collect();
    Ok(Imported { sounds: sounds(new), notices, knob_values: Vec::new(), _held: held })
}

/// The file itself, or the audio files in a folder and its subfolders.
fn audio_files(path: &Path) -> Result<Vec<PathBuf>, String> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let all = files_under(path);
    let audio: Vec<_> = all.iter().filter(|file| FileKind::AUDIO.includes(file)).cloned().collect();
    match all.iter().find(|file| library::KIND.includes(file)) {
        Some(library) if !(1..=MAX_ZONES).contains(&audio.len()) => Err(format!(
            "{} holds a library; load its own file, such as {}",
            file_name(path),
            file_name(library)
        )),
        _ if audio.is_empty() => Err(format!("{} is a folder with no audio files", file_name(path))),
        _ => Ok(audio),
    }
}
