//! Reads a library from its files or from a project's copy, into the form that the engine plays.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;
use std::sync::Arc;

use quartet_formats::library::Description;
use quartet_formats::sfz;
use quartet_runtime::cache::{self, Key, Retention};
use quartet_runtime::jobs::Streamer;
use shared_dsp::multisample::Library;
use xxhash_rust::xxh3::xxh3_64;

use super::format::Format;
use super::loaded::{KNOBS, Loaded, MAIN, QUICK_HASH, some_of};
use super::package::Package;
use super::preload::Start;
use super::reference::{Embedded, Reference};
use super::samples::{self, Place, SampleError};

/// The limit on the regions of all a SoundFont's programs together.
const MAX_BANK_REGIONS: usize = 1 << 18;

type Progress<'a> = &'a mut dyn FnMut(f32) -> bool;
type Texts = BTreeMap<String, Vec<u8>>;

/// Which library to open, and how.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub path: &'a Path,
    /// With `None`, its first.
    pub program: Option<u16>,
    /// Where else to look for its samples.
    pub folder: Option<&'a str>,
    pub loads_everything: bool,
}

impl<'a> Request<'a> {
    pub fn of(reference: &'a Reference) -> Self {
        let Reference { path, program, folder, loads_everything, .. } = reference;
        Self {
            path: path.as_ref(),
            program: Some(*program),
            folder: folder.as_deref(),
            loads_everything: *loads_everything,
        }
    }
}

fn cache_key(path: &str, hash: &str, program: u16, loads_everything: bool) -> Key {
    Key::of(&(path, hash, program, loads_everything))
}

/// The library, if an instance holds it already and its files are still readable.
pub fn find(reference: &Reference) -> Option<Arc<Loaded>> {
    let key = cache_key(&reference.path, &reference.hash, reference.program, reference.loads_everything);
    cache::find::<Loaded>(key).filter(|loaded| loaded.failed().is_empty())
}

fn main_hash(main: &[u8]) -> String {
    format!("{:016x}", xxh3_64(main))
}

/// Whether this file is the main one of the library with that hash.
pub fn is_main_of(path: &Path, hash: &str) -> bool {
    Package::open(path, None).is_ok_and(|(_, main)| hash.starts_with(&main_hash(&main)))
}

fn describe(
    format: Format,
    main: Vec<u8>,
    program: Option<u16>,
    include: &mut dyn FnMut(&str) -> Option<Vec<u8>>,
) -> Result<(Description, Texts), String> {
    let mut texts = Texts::new();
    let mut keep = |name: &str| include(name).inspect(|bytes| _ = texts.insert(name.into(), bytes.clone()));
    let description = format.describe(&main, program, &mut keep)?;
    texts.insert(MAIN.into(), main);
    Ok((description, texts))
}

/// A SoundFont's other programs, which program changes can choose. Those that cannot be had are listed as ignored.
fn other_programs(tables: &[u8], chosen: &mut Description) -> Vec<Description> {
    let (mut others, mut regions, mut left_out) = (Vec::new(), chosen.instrument.regions.len(), Vec::new());
    for program in chosen.programs.iter().filter(|program| program.number != chosen.program) {
        let read = || Format::SoundFont.describe(tables, Some(program.number), &mut |_| None).ok();
        match (regions < MAX_BANK_REGIONS).then(read).flatten() {
            Some(other) => {
                // Even an empty program takes time to read.
                regions += other.instrument.regions.len().max(64);
                others.push(Description { programs: Vec::new(), ..other });
            }
            None => left_out.push(program.name.clone()),
        }
    }
    chosen
        .ignored
        .extend((!left_out.is_empty()).then(|| format!("program changes to {}", some_of(&left_out, 3))));
    others
}

fn generator(name: &str) -> Option<Place<'static>> {
    let name = name.starts_with('*').then(|| name.to_owned())?;
    Some(Place::Memory(Box::new(move || sfz::generated(&name))))
}

/// An error is one line that names the file and the cause.
pub fn open(request: Request, progress: Progress) -> Result<Arc<Loaded>, String> {
    let Request { path, program, folder, loads_everything } = request;
    let mut read = || {
        let whole = std::path::absolute(path)
            .map_or_else(|_| path.into(), |whole| whole.components().as_path().to_owned());
        let text = whole.to_str().ok_or("has a path that is not Unicode, which a project cannot keep")?;
        // The error must name the path as the project has it, which may be another system's.
        let ((mut package, main), format) =
            (Package::open(if whole.exists() { &whole } else { path }, folder)?, Format::of(text));
        let (mut description, texts) = describe(format, main, program, &mut |name| package.text(name))?;
        let others = if format == Format::SoundFont {
            other_programs(&texts[MAIN], &mut description)
        } else {
            Vec::new()
        };
        let place = |name: &str| match (generator(name), sfz::cycle_file(name)) {
            (Some(generator), _) => generator,
            (None, None) => package.place(name),
            (None, Some(file)) => match package.place(file) {
                Place::Disk(stored) => Place::Cycle(stored),
                other => other,
            },
        };
        let reference = Reference {
            path: text.into(),
            folder: folder.map(String::from),
            loads_everything,
            ..Reference::default()
        };
        assemble(&reference, (description, others), texts, place, progress)
    };
    read().map_err(|cause: String| {
        let name = path.to_string_lossy();
        format!("{} {cause}", name.trim_end_matches('/').rsplit(['/', '\\']).next().unwrap_or_default())
    })
}

pub fn unpack(reference: &Reference, embedded: &Embedded) -> Result<Arc<Loaded>, String> {
    let main = embedded.text(MAIN).ok_or("is damaged in the project")?;
    let (description, texts) =
        describe(Format::of(&reference.path), main, Some(reference.program), &mut |name| {
            embedded.text(name)
        })?;
    let place = |name: &str| {
        let own = name.to_owned();
        generator(name).unwrap_or_else(|| Place::Memory(Box::new(move || embedded.sample(&own))))
    };
    assemble(reference, (description, Vec::new()), texts, place, &mut |_| true)
}

/// Extends the file's own `labels` with its other key switches, and with a kit's drums, named after their samples.
fn key_names(library: &Library, mut labels: BTreeMap<u8, String>, titles: &[String]) -> BTreeMap<u8, String> {
    for key in (0..128).filter(|key| library.switches() >> key & 1 == 1) {
        labels.entry(key).or_insert_with(|| "Key switch".into());
    }
    let instrument = library.instrument();
    for region in
        instrument.regions.iter().filter(|region| instrument.is_kit && region.keys[0] == region.keys[1])
    {
        labels.entry(region.keys[0]).or_insert_with(|| titles[region.sample].clone());
    }
    labels.retain(|&key, _| key < 128);
    labels
}

/// Opens the samples of the chosen program and of the `others`, each of them once.
fn assemble<'a>(
    reference: &Reference,
    (mut chosen, mut others): (Description, Vec<Description>),
    texts: Texts,
    mut place: impl FnMut(&str) -> Place<'a>,
    progress: Progress,
) -> Result<Arc<Loaded>, String> {
    let (mut numbers, mut places) = (HashMap::<String, usize>::new(), Vec::<(Place, BTreeSet<Start>)>::new());
    for description in [&chosen].into_iter().chain(&others) {
        for name in &description.samples {
            numbers.entry(name.clone()).or_insert_with(|| {
                places.push((place(name), BTreeSet::new()));
                places.len() - 1
            });
        }
        for region in &description.instrument.regions {
            places[numbers[&description.samples[region.sample]]].1.insert(Start::of(region));
        }
    }
    let read =
        samples::read(&places, reference.loads_everything, progress).map_err(|error| error.to_string())?;
    let (mut hashes, mut samples, mut missing) =
        (Vec::new(), Vec::new(), std::mem::take(&mut chosen.missing));
    for name in &chosen.samples {
        let shown = sfz::cycle_file(name).unwrap_or(name);
        match &read[numbers[name]] {
            Ok(_) if name.starts_with('*') => {}
            Ok(sample) => {
                hashes.push(sample.hash);
                samples.push((name.clone(), sample.pcm.clone()));
            }
            Err(SampleError::Missing) => missing.push(shown.into()),
            Err(SampleError::Unreadable(cause)) => missing.push(format!("{shown} (it {cause})")),
        }
    }
    if chosen.samples.iter().all(|name| read[numbers[name]].is_err()) && !missing.is_empty() {
        return Err(format!("has none of its samples; missing: {}", some_of(&missing, 3)));
    }
    let streamer =
        read.iter().flatten().any(|sample| sample.pcm.is_streamed()).then(Streamer::shared).transpose();
    let streamer = streamer.map_err(|error| format!("cannot be streamed: {error}"))?;
    let build = |description: &mut Description| {
        let pcms =
            description.samples.iter().map(|name| Some(read[numbers[name]].as_ref().ok()?.pcm.clone()));
        let library = Library::new(std::mem::take(&mut description.instrument), pcms.collect());
        (
            description.program,
            streamer.iter().fold(library, |library, it| library.streamed_by(it.pages.clone())),
        )
    };
    let mut libraries = Vec::from_iter(others.iter_mut().chain([&mut chosen]).map(build));
    libraries.sort_by_key(|(number, _)| *number);
    let index = libraries.partition_point(|(number, _)| *number < chosen.program);
    let hash = match reference.embedded {
        Some(_) => reference.hash.clone(),
        None => format!("{}{QUICK_HASH}{}", main_hash(&texts[MAIN]), portable_hash(&texts, &hashes)),
    };
    let further_knobs = chosen.knobs.split_off(chosen.knobs.len().min(KNOBS));
    chosen.labels.extend(further_knobs.into_iter().map(|knob| (knob.controller, knob.name)));
    let loaded = Arc::new(Loaded {
        key_names: key_names(&libraries[index].1, chosen.key_labels, &chosen.titles),
        ring_seconds: libraries.iter().map(|(_, library)| library.tail_seconds()).fold(0.0, f32::max),
        bytes: read.iter().flatten().map(|sample| sample.pcm.bytes() as u64).sum(),
        libraries,
        chosen: index,
        loads_everything: reference.loads_everything,
        path: reference.path.clone(),
        folder: reference.folder.clone(),
        hash,
        program: chosen.program,
        programs: chosen.programs,
        labels: chosen.labels,
        knobs: chosen.knobs,
        effects: chosen.effects,
        ignored: chosen.ignored,
        missing,
        texts,
        samples,
        streamer,
    });
    if !loaded.missing.is_empty() {
        return Ok(loaded);
    }
    // It is kept only while it is in use, so that a project that is opened later notices if the files have changed.
    let key = cache_key(&loaded.path, &loaded.hash, loaded.program, loaded.loads_everything);
    cache::replace(key, loaded.clone(), Retention::WhileUsed);
    Ok(loaded)
}

fn portable_hash(texts: &Texts, samples: &[u64]) -> String {
    let parts = texts.values().map(|text| xxh3_64(text)).chain(samples.iter().copied());
    main_hash(&Vec::from_iter(parts.flat_map(u64::to_le_bytes)))
}
