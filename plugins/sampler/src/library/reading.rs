//! Reads a library from its file or from a project's reference, into the form that the engine plays.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use quartet_formats::library::Description;
use quartet_formats::{sf2, sfz};
use quartet_runtime::cache::{self, Key, Retention};
use quartet_runtime::state::files::file_name;
use shared_dsp::multisample::Library;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::finder::Finder;
use super::loaded::{Loaded, MAIN, some_of};
use super::reference::{Embedded, Reference};
use super::samples::{self, Place, SampleError};

type Progress<'a> = &'a mut dyn FnMut(f32) -> bool;
type Texts = BTreeMap<String, Vec<u8>>;

fn cache_key(path: &str, hash: &str, program: u16) -> Key {
    Key::of(&(path, hash, program))
}

/// A project's library as the engine and the editor have it.
pub struct Prepared {
    pub reference: Reference,
    /// The library, or one line that names the file and the cause of the failure.
    pub loaded: Result<Arc<Loaded>, String>,
    /// Each controller that the library labels, with the user's value or else the library's default.
    pub controllers: Vec<(u16, f32)>,
}

impl Prepared {
    /// Reads the files now unless an instance already holds them, so that a project's first note sounds.
    pub fn new(reference: &Reference, last: Option<&Self>) -> Self {
        // An edit never reads the files again, not even if some are missing. Loading the project again does.
        let identity = |it: &Reference| {
            (
                Arc::as_ptr(&it.loading),
                it.path.clone(),
                it.folder.clone(),
                it.hash.clone(),
                it.program,
                it.embedded.is_some(),
            )
        };
        let last = last
            .filter(|last| identity(&last.reference) == identity(reference))
            .map(|last| last.loaded.clone());
        let known = || cache::find(cache_key(&reference.path, &reference.hash, reference.program)).map(Ok);
        let loaded = last.or_else(known).unwrap_or_else(|| match &reference.embedded {
            Some(embedded) => {
                unpack(reference, embedded).map_err(|cause| format!("{} {cause}", reference.name()))
            }
            None => open(
                reference.path.as_ref(),
                Some(reference.program),
                reference.folder.as_deref(),
                &mut |_| true,
            ),
        });
        let controllers = loaded.iter().flat_map(|loaded| {
            loaded.labels.iter().map(|&(number, _)| {
                let own = loaded.library.instrument().controllers.iter().find(|own| own.0 == number);
                let set = reference.controllers.get(&number).map(|value| value.clamp(0.0, 1.0));
                (number, set.or(own.map(|own| own.1)).unwrap_or(0.0))
            })
        });
        Self { reference: reference.clone(), controllers: controllers.collect(), loaded }
    }

    /// Whether the files are not those that the project was saved with.
    pub fn has_changed(&self) -> bool {
        self.loaded
            .as_ref()
            .is_ok_and(|loaded| loaded.missing.is_empty() && loaded.hash != self.reference.hash)
    }
}

fn is_sfz(name: &str) -> bool {
    name.to_lowercase().ends_with(".sfz")
}

/// Reads at most one byte more than the SFZ parser's limit, so that the parser can report a file that is too long.
fn read_text(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(sfz::MAX_TEXT_BYTES as u64 + 1).read_to_end(&mut bytes).map(|_| bytes)
}

/// An SFZ's text, or a SoundFont's tables with its layout.
fn read_main(path: &Path) -> Result<(Vec<u8>, Option<sf2::Layout>), String> {
    let unreadable = |error| format!("cannot be read: {error}");
    if !path.is_file() {
        Err(format!("is missing: there is no file {}", path.display()))
    } else if is_sfz(&file_name(path)) {
        Ok((read_text(path).map_err(unreadable)?, None))
    } else {
        let layout = sf2::Layout::read(&mut BufReader::new(File::open(path).map_err(unreadable)?))
            .map_err(|error| error.to_string())?;
        Ok((layout.tables.clone(), Some(layout)))
    }
}

fn main_hash(main: &[u8]) -> String {
    format!("{:016x}", xxh3_64(main))
}

/// Whether this file is the main one of the library with that hash.
pub fn is_main_of(path: &Path, hash: &str) -> bool {
    read_main(path).is_ok_and(|(main, _)| hash.starts_with(&main_hash(&main)))
}

fn describe(
    name: &str,
    main: Vec<u8>,
    program: Option<u16>,
    include: &mut dyn FnMut(&str) -> Option<Vec<u8>>,
) -> Result<(Description, Texts), String> {
    let mut texts = Texts::new();
    let mut keep = |name: &str| include(name).inspect(|bytes| _ = texts.insert(name.into(), bytes.clone()));
    let description = if is_sfz(name) {
        sfz::read(&main, program, &mut keep).map_err(|error| error.to_string())
    } else {
        sf2::read(&main, program).map_err(|error| error.to_string())
    }?;
    texts.insert(MAIN.into(), main);
    Ok((description, texts))
}

fn generator(name: &str) -> Option<Place<'_>> {
    name.starts_with('*').then(|| Place::Memory(Box::new(|| sfz::generated(name))))
}

/// `folder` is where else to look for its samples. An error is one line that names the file and the cause.
pub fn open(
    path: &Path,
    program: Option<u16>,
    folder: Option<&str>,
    progress: Progress,
) -> Result<Arc<Loaded>, String> {
    let mut read = || {
        let whole = std::path::absolute(path).unwrap_or_else(|_| path.into());
        let text = whole.to_str().ok_or("has a path that is not Unicode, which a project cannot keep")?;
        let ((main, layout), mut finder) = (read_main(path)?, Finder::new(&whole, folder));
        let (description, texts) =
            describe(text, main, program, &mut |name| read_text(&finder.find(name)?).ok())?;
        let names = description.samples.clone();
        let places = names.iter().map(|name| match &layout {
            Some(layout) => Place::SoundFont(path, layout, name),
            None => generator(name).or_else(|| finder.find(name).map(Place::File)).unwrap_or(Place::Nowhere),
        });
        let reference =
            Reference { path: text.into(), folder: folder.map(String::from), ..Reference::default() };
        assemble(&reference, description, texts, &places.collect::<Vec<_>>(), progress)
    };
    read().map_err(|cause: String| {
        format!("{} {cause}", path.to_string_lossy().rsplit(['/', '\\']).next().unwrap_or_default())
    })
}

fn unpack(reference: &Reference, embedded: &Embedded) -> Result<Arc<Loaded>, String> {
    let main = embedded.text(MAIN).ok_or("is damaged in the project")?;
    let (description, texts) =
        describe(&reference.path, main, Some(reference.program), &mut |name| embedded.text(name))?;
    let names = description.samples.clone();
    let places = names
        .iter()
        .map(|name| generator(name).unwrap_or_else(|| Place::Memory(Box::new(|| embedded.sample(name)))));
    assemble(reference, description, texts, &places.collect::<Vec<_>>(), &mut |_| true)
}

fn stem(sample: &str) -> &str {
    let file = sample.rsplit(['/', '\\']).next().unwrap_or(sample);
    file.rsplit_once('.').map_or(file, |(stem, _)| stem)
}

/// Extends the file's own `labels` with its other key switches, and with a kit's drums, named after their samples.
fn key_names(
    library: &Library,
    mut labels: BTreeMap<u8, String>,
    samples: &[String],
) -> BTreeMap<u8, String> {
    for key in (0..128).filter(|key| library.switches() >> key & 1 == 1) {
        labels.entry(key).or_insert_with(|| "Key switch".into());
    }
    let instrument = library.instrument();
    for region in
        instrument.regions.iter().filter(|region| instrument.is_kit && region.keys[0] == region.keys[1])
    {
        labels.entry(region.keys[0]).or_insert_with(|| samples[region.sample].clone());
    }
    labels.retain(|&key, _| key < 128);
    labels
}

fn assemble(
    reference: &Reference,
    description: Description,
    texts: Texts,
    places: &[Place],
    progress: Progress,
) -> Result<Arc<Loaded>, String> {
    let Description {
        instrument,
        samples: names,
        programs,
        program,
        labels,
        key_labels,
        ignored,
        mut missing,
    } = description;
    let (mut hasher, mut pcms, mut samples) = (Xxh3::new(), Vec::new(), Vec::new());
    texts.values().for_each(|text| hasher.update(text));
    let stems: Vec<String> = names.iter().map(|name| stem(name).into()).collect();
    for (name, sample) in
        names.into_iter().zip(samples::read(places, progress).map_err(|error| error.to_string())?)
    {
        pcms.push(sample.as_ref().ok().map(|sample| sample.pcm.clone()));
        match sample {
            Ok(_) if name.starts_with('*') => {}
            Ok(sample) => {
                hasher.update(&sample.hash.to_le_bytes());
                samples.push((name, sample.pcm));
            }
            Err(SampleError::Missing) => missing.push(name),
            Err(SampleError::Unreadable(cause)) => missing.push(format!("{name} (it {cause})")),
        }
    }
    if pcms.iter().all(Option::is_none) && !missing.is_empty() {
        return Err(format!("has none of its samples; missing: {}", some_of(&missing, 3)));
    }
    let library = Library::new(instrument, pcms);
    let key_names = key_names(&library, key_labels, &stems);
    let hash = match reference.embedded {
        Some(_) => reference.hash.clone(),
        None => format!("{}{:016x}", main_hash(&texts[MAIN]), hasher.digest()),
    };
    let (path, folder, ring_seconds) =
        (reference.path.clone(), reference.folder.clone(), library.tail_seconds());
    let loaded = Arc::new(Loaded {
        library,
        path,
        folder,
        hash,
        program,
        programs,
        labels,
        key_names,
        ignored,
        missing,
        ring_seconds,
        texts,
        samples,
    });
    if !loaded.missing.is_empty() {
        return Ok(loaded);
    }
    // It is kept only while it is in use, so that a project that is opened later notices if the files have changed.
    Ok(cache::insert(cache_key(&loaded.path, &loaded.hash, loaded.program), loaded, Retention::WhileUsed))
}
