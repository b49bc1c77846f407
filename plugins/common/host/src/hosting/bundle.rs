//! A loaded bundle, and the requests that it answers.

use std::ffi::{CString, c_char, c_void};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clack_host::prelude::PluginEntry;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Instance, ListedPreset, presets};

type Reply = unsafe extern "C" fn(*mut c_void, *const u8, usize);
type Request = unsafe extern "C" fn(*const c_char, Reply, *mut c_void);

#[derive(Clone, Debug, Deserialize)]
pub struct Param {
    pub id: String,
    /// The path of the parameter's handle in `ids.rs`.
    #[serde(default)]
    pub handle: String,
    pub name: String,
    pub group: String,
    pub help: String,
    /// "knob", "steps", "choice" or "switch".
    pub kind: String,
    pub min: f32,
    /// The value at the middle of its travel.
    pub middle: f32,
    pub max: f32,
    pub default: f32,
    pub choices: Vec<String>,
    pub range_text: String,
    pub default_text: String,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Identity {
    pub name: String,
    pub clap_id: String,
    pub vst3_id: String,
}

#[derive(Clone, Debug, Default, Deserialize)]
pub struct Description {
    pub identities: Vec<Identity>,
    pub audio_input: bool,
    pub params: Vec<Param>,
    pub presets: Vec<String>,
}

/// The steps for building a state, which are applied in the order of the fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Recipe {
    pub preset: Option<String>,
    pub melody: Option<String>,
    pub sample: Option<PathBuf>,
    /// The one-based program number.
    pub program: Option<u16>,
    pub song: Option<PathBuf>,
    pub dx7: Option<PathBuf>,
    pub wavetable: Option<PathBuf>,
    /// A folder or an SFZ to fit the piano to.
    pub recordings: Option<PathBuf>,
    pub tuning: Option<PathBuf>,
    pub keymap: Option<PathBuf>,
    pub set: Vec<(String, String)>,
}

impl Recipe {
    pub fn preset(name: &str) -> Self {
        Self { preset: Some(name.into()), ..Self::default() }
    }

    /// Add a plain value, a value with its unit, or the name of a choice.
    pub fn set(mut self, id: &str, value: impl ToString) -> Self {
        self.set.push((id.into(), value.to_string()));
        self
    }
}

pub struct Bundle {
    pub description: Description,
    entry: PluginEntry,
    library: libloading::Library,
}

impl Bundle {
    /// A `.clap`, or a `.vst3`, whose library holds the CLAP entry point too.
    pub fn open(path: &Path) -> Result<Self> {
        let failed = || format!("cannot load {}", path.display());
        let binary = library_of(path).with_context(failed)?;
        // SAFETY: loading runs the library's code, and these libraries are our own plugins.
        let (library, entry) = unsafe { (libloading::Library::new(&binary), PluginEntry::load(&binary)) };
        let (library, entry) = (library.with_context(failed)?, entry.with_context(failed)?);
        let mut bundle = Self { description: Description::default(), entry, library };
        bundle.description = bundle.ask(&json!("describe")).with_context(failed)?;
        Ok(bundle)
    }

    pub fn has_vst3_factory(&self) -> bool {
        // SAFETY: the symbol is only looked up, never used.
        unsafe { self.library.get::<*const c_void>("GetPluginFactory") }.is_ok()
    }

    /// What a host's preset browser finds.
    pub fn discover_presets(&self) -> Vec<ListedPreset> {
        // SAFETY: the bundle is loaded.
        unsafe { presets::discover(self.entry.raw_entry()) }.unwrap_or_default()
    }

    /// A new instance of the bundle's first plugin.
    pub fn instance(&self) -> Result<Instance> {
        self.instance_of(0)
    }

    pub fn instance_of(&self, identity: usize) -> Result<Instance> {
        Instance::new(&self.entry, &self.description.identities[identity].clap_id)
    }

    /// The state, and the plugin's remarks on what it imported.
    pub fn state(&self, recipe: &Recipe) -> Result<(String, Vec<String>)> {
        self.state_into(recipe, None)
    }

    /// Like [`state`](Self::state), but also loads it into an instance, without reading its files a second time.
    pub fn state_into(
        &self,
        recipe: &Recipe,
        mut instance: Option<&mut Instance>,
    ) -> Result<(String, Vec<String>)> {
        #[derive(Deserialize)]
        struct Built {
            state: String,
            remarks: Vec<String>,
        }
        let recipe = serde_json::to_value(recipe).context("a file name is not valid Unicode")?;
        self.ask_and(&json!({ "build": recipe }), |Built { state, remarks }| {
            instance.as_mut().map_or(Ok(()), |instance| instance.load(state.as_bytes()))?;
            Ok((state, remarks))
        })
    }

    /// The values that CLAP takes for `count` plain values, evenly spaced from `from` to `to`.
    pub fn sweep(&self, id: &str, from: &str, to: &str, count: usize) -> Result<Vec<f64>> {
        self.ask(&json!({ "sweep": { "id": id, "from": from, "to": to, "count": count } }))
    }

    fn ask<T: DeserializeOwned>(&self, request: &Value) -> Result<T> {
        self.ask_and(request, Ok)
    }

    /// `then` runs before the bundle has let go of what it prepared for the answer.
    fn ask_and<T: DeserializeOwned, U>(
        &self,
        request: &Value,
        mut then: impl FnMut(T) -> Result<U>,
    ) -> Result<U> {
        #[derive(Deserialize)]
        #[serde(rename_all = "snake_case")]
        enum Answer<T> {
            Ok(T),
            Error(String),
        }
        type Take<'a> = &'a mut dyn FnMut(&[u8]);
        unsafe extern "C" fn reply(context: *mut c_void, bytes: *const u8, length: usize) {
            // SAFETY: `context` is the closure below, and the plugin passes a live slice.
            unsafe { (*context.cast::<Take>())(std::slice::from_raw_parts(bytes, length)) }
        }
        let (request, mut result) =
            (CString::new(request.to_string())?, Err(anyhow!("the bundle gave no answer")));
        let mut take: Take = &mut |bytes| {
            result = serde_json::from_slice(bytes).map_err(Into::into).and_then(|answer| match answer {
                Answer::Ok(value) => then(value),
                Answer::Error(message) => Err(anyhow!(message)),
            })
        };
        // SAFETY: the wrapper's `export!` gives the symbol this type, and both pointers outlive the call.
        unsafe {
            self.library.get::<Request>("quartet_request")?(request.as_ptr(), reply, (&raw mut take).cast())
        };
        result
    }
}

/// The library of a bundle: the file itself, or the one in `Contents/PLATFORM/`.
pub fn library_of(bundle: &Path) -> Result<PathBuf> {
    let bundle = std::path::absolute(bundle)?;
    if bundle.metadata()?.is_file() {
        return Ok(bundle);
    }
    let folders =
        bundle.join("Contents").read_dir()?.flatten().filter_map(|folder| folder.path().read_dir().ok());
    let mut files = folders.flatten().flatten().map(|file| file.path());
    files.find(|file| file.file_stem() == bundle.file_stem()).context("it holds no library")
}
