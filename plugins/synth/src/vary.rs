//! Makes a nearby version of a sound.
//!
//! Random values mostly give noise, so a variation borrows from a factory preset of the same kind. It takes a few of
//! that preset's sections whole, and moves the other knobs a little towards it. It is then rendered, and thrown away
//! if it is silent or too loud.

use quartet_runtime::offline::Offline;
use quartet_runtime::params::{Kind, PRESET_LEVEL, Spec};
use quartet_runtime::{OpenProject, Patch, Product};
use shared_dsp::event::Event;
use shared_dsp::random::Random;
use shared_dsp::time::{CONTROL_PERIOD, DEFAULT_BPM, Transport};

use crate::ids::ID;
use crate::{Document, Synth};

const TRIES: usize = 16;
/// The number of sections that are taken whole at the full amount.
const MAX_SWAPS: f32 = 3.0;
/// At the full amount, a knob goes up to this share of the way to the other preset, and this share of its travel at random.
const PULL: f32 = 0.6;
const JITTER: f32 = 0.12;
/// Knobs whose IDs end like this keep a sound in tune, so they change only with their whole section.
const TUNING: [&str; 6] = ["_pitch", "_fine", "_ratio", "_tracking", "_vibrato", "_tune"];

const RATE: f32 = 48_000.0;
const AUDITION_SECONDS: f32 = 1.5;
/// A chord at full velocity, whose lowest keys are also the kick, the snare and a tom.
const AUDITION_KEYS: [u8; 6] = [36, 38, 48, 55, 64, 72];
const HIGHEST_PEAK_DB: f32 = -1.0;
const SILENT_DB: f32 = -60.0;
/// The most that a variation's loudness may differ from the sound's, after Preset Level has made up for it.
const LOUDNESS_TOLERANCE_DB: f32 = 6.0;

struct Section {
    name: &'static str,
    /// The switch of the part that it belongs to.
    part: &'static str,
    /// The starts of its parameters' IDs.
    prefixes: &'static [&'static str],
    /// Copies what the document holds for it, from the second to the first.
    copy: fn(&mut Document, &Document),
}

const SECTIONS: [Section; 8] = [
    Section {
        name: "oscillators",
        part: "analog_on",
        prefixes: &["analog_osc", "analog_sub_", "analog_noise_", "analog_harmonic"],
        copy: |own, other| {
            (own.tables, own.models.second_warps) = (other.tables.clone(), other.models.second_warps.clone())
        },
    },
    Section {
        name: "filters",
        part: "analog_on",
        prefixes: &["analog_filter", "analog_tone_"],
        copy: |own, other| own.models.filters = other.models.filters.clone(),
    },
    Section { name: "amp envelope", part: "analog_on", prefixes: &["analog_amp_"], copy: |_, _| {} },
    Section {
        name: "LFOs",
        part: "analog_on",
        prefixes: &["analog_lfo", "analog_mod_", "analog_wander_", "drawn"],
        copy: |own, other| own.drawn = other.drawn.clone(),
    },
    Section {
        name: "effects",
        part: "analog_on",
        prefixes: &[
            "analog_ring_",
            "analog_distortion_",
            "analog_crusher_",
            "analog_eq_",
            "analog_compressor_",
            "analog_multiband_",
            "analog_phaser_",
            "analog_flanger_",
            "analog_chorus_",
            "analog_delay_",
            "reverb_",
        ],
        copy: |_, _| {},
    },
    Section { name: "operators", part: "fm_on", prefixes: &["fm_op", "fm_algorithm"], copy: |_, _| {} },
    Section {
        name: "FM tone",
        part: "fm_on",
        prefixes: &["fm_brightness", "fm_sweep", "fm_tone_", "fm_amp_", "fm_chorus_", "fm_delay_"],
        copy: |_, _| {},
    },
    Section {
        name: "drums",
        part: "drums_on",
        prefixes: &[
            "drums_kick_",
            "drums_snare_",
            "drums_clap_",
            "drums_rim_",
            "drums_closed_",
            "drums_open_",
            "drums_low_",
            "drums_mid_",
            "drums_high_",
            "drums_cymbal_",
            "drums_decay",
            "drums_tone",
        ],
        copy: |_, _| {},
    },
];

impl Section {
    fn has(&self, spec: &Spec) -> bool {
        self.prefixes.iter().any(|prefix| spec.id.starts_with(prefix)) && !spec.is_of_the_project()
    }

    fn sounds_in(&self, patch: &Patch<Synth>) -> bool {
        patch.index(self.part).is_ok_and(|index| patch.values[index] > 0.5)
    }
}

pub struct Variation {
    /// The values that have changed, with their parameters.
    values: Vec<(&'static Spec, f32)>,
    swapped: Vec<&'static Section>,
    donor: Patch<Synth>,
}

impl Variation {
    fn new(
        sound: &Patch<Synth>,
        donor: Patch<Synth>,
        locked: &[bool],
        amount: f32,
        random: &mut Random,
    ) -> Self {
        let mut sections =
            Vec::from_iter(SECTIONS.iter().filter(|own| own.sounds_in(sound) && own.sounds_in(&donor)));
        sections.sort_by_cached_key(|_| random.bits());
        let count =
            ((MAX_SWAPS * amount + random.unit() - 0.5) as usize).min(sections.len().saturating_sub(1));
        let mut values = Vec::new();
        for (index, spec) in sound.specs.iter().enumerate().filter(|&(index, _)| !locked[index]) {
            let (own, other) = (sound.values[index], donor.values[index]);
            let is_free =
                matches!(spec.kind, Kind::Knob(_)) && !TUNING.iter().any(|end| spec.id.ends_with(end));
            let value = match sections.iter().position(|section| section.has(spec)) {
                Some(place) if place < count => other,
                // A knob at 0 is most often off on purpose.
                Some(_) if is_free && own != 0.0 => {
                    let pull = PULL * random.unit() * (spec.normalise(other) - spec.normalise(own));
                    spec.offset(own, amount * (pull + JITTER * random.bipolar()))
                }
                _ => own,
            };
            values.extend((value != own).then_some((spec, value)));
        }
        sections.truncate(count);
        Self { values, swapped: sections, donor }
    }

    fn change(&self, document: &mut Document) {
        self.swapped.iter().for_each(|section| (section.copy)(document, &self.donor.document));
    }

    fn audition(&self, sound: &Patch<Synth>) -> Option<Levels> {
        let (document, values) = (sound.document.clone(), sound.values.clone());
        let mut patch = Patch::<Synth> { document, values, ..Patch::default() }.into_preset("");
        self.values.iter().for_each(|&(spec, value)| patch.set_plain(spec.param(), Some(value)));
        self.change(&mut patch.document);
        Levels::of(patch)
    }

    /// Applies it as one step of the history, and returns a remark for the user.
    pub fn apply(self, project: &OpenProject<Synth>) -> Result<Vec<String>, String> {
        let values = Vec::from_iter(self.values.iter().map(|&(spec, value)| (spec.param(), Some(value))));
        project.edit_and_set(&values, |document| self.change(document))?;
        let names = Vec::from_iter(self.swapped.iter().map(|section| section.name)).join(", ");
        let taken = if names.is_empty() { names } else { format!(", and took from it: {names}") };
        Ok(vec![format!("The sound moved towards “{}”{taken}. Undo takes it back.", self.donor.name)])
    }
}

#[derive(Clone, Copy)]
struct Levels {
    rms_db: f32,
    peak_db: f32,
}

impl Levels {
    fn of(mut patch: Patch<Synth>) -> Option<Self> {
        Synth::drop_extra(&mut patch.document);
        // Every part then hears the chord, on the main output.
        patch.set_plain(ID.routing, None);
        let (mut instance, chord) =
            (Offline::new(patch, RATE).ok()?, AUDITION_KEYS.map(|key| Event::on(key, 1.0)));
        let (blocks, mut energy, mut peak) = ((AUDITION_SECONDS * RATE) as usize / CONTROL_PERIOD, 0.0, 0f32);
        for index in 0..blocks {
            let transport =
                Transport { playing: false, bpm: Some(DEFAULT_BPM), beat: None, loop_beats: None };
            let block = instance.render(transport, if index == 0 { &chord } else { &[] })?;
            energy += block.as_flattened().iter().map(|x| x * x).sum::<f32>();
            peak = block.as_flattened().iter().fold(peak, |peak, x| peak.max(x.abs()));
        }
        let rms_db = 10.0 * (energy / (2 * blocks * CONTROL_PERIOD) as f32).log10();
        (rms_db > SILENT_DB).then_some(Self { rms_db, peak_db: 20.0 * peak.log10() })
    }
}

/// The other factory presets of the sound's category, or all of them for a sound that has none worth borrowing from.
fn donors(sound: &Patch<Synth>) -> Vec<Patch<Synth>> {
    let own = Synth::PRESETS.iter().find(|preset| preset.name == sound.name).map(|preset| preset.category);
    let is_style = |category: &str| !["Init", "Song"].contains(&category);
    let own = own.filter(|category| is_style(category));
    let similar = Synth::PRESETS.iter().filter(|preset| {
        preset.name != sound.name && own.map_or(is_style(preset.category), |own| own == preset.category)
    });
    let patches = similar.filter_map(|preset| Patch::from_json(preset.name, preset.json.as_bytes()).ok());
    patches.filter(|donor| SECTIONS.iter().any(|own| own.sounds_in(sound) && own.sounds_in(donor))).collect()
}

/// Finds a variation by `amount`, from 0 to 1. `locked` has an entry for each parameter, and `progress` cancels by
/// returning false.
pub fn vary(
    sound: &Patch<Synth>,
    locked: &[bool],
    amount: f32,
    random: &mut Random,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Variation, String> {
    let unchanged = Variation { values: Vec::new(), swapped: Vec::new(), donor: Patch::default() };
    let before = unchanged.audition(sound).ok_or("Nothing was varied, because the keys play no sound.")?;
    let (mut donors, level) = (donors(sound), sound.index(PRESET_LEVEL.id())?);
    donors.sort_by_cached_key(|_| random.bits());
    for (done, donor) in donors.into_iter().take(TRIES).enumerate() {
        if !progress(done as f32 / TRIES as f32) {
            break;
        }
        let mut variation = Variation::new(sound, donor, locked, amount, random);
        let Some(after) = variation.audition(sound).filter(|_| !variation.values.is_empty()) else {
            continue;
        };
        let (spec, old) = (&sound.specs[level], sound.values[level]);
        let wanted = (before.rms_db - after.rms_db).min(HIGHEST_PEAK_DB - after.peak_db);
        let gain = if locked[level] { 0.0 } else { spec.limit(old + wanted) - old };
        let is_as_loud = (after.rms_db + gain - before.rms_db).abs() <= LOUDNESS_TOLERANCE_DB;
        if is_as_loud && after.peak_db + gain < 0.0 {
            variation.values.push((spec, old + gain));
            return Ok(variation);
        }
    }
    Err("No usable variation was found. Try another amount, or lock fewer controls.".into())
}
