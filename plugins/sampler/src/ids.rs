//! A handle for each parameter. `cargo xtask reference` writes this file from the declarations.

#![allow(dead_code, reason = "shared pages, such as the effects rack, find their parameters without handles")]

use quartet_runtime::params::{AdsrIds, Param};

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct FilterIds { pub r#type: Param, pub cutoff: Param, pub resonance: Param, pub amount: Param,
    pub tracking: Param, pub velocity: Param, pub adsr: AdsrIds }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct LfoIds { pub shape: Param, pub rate: Param, pub sync: Param, pub division: Param,
    pub pitch: Param, pub wheel: Param, pub cutoff: Param, pub level: Param, pub position: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct ReverbIds { pub on: Param, pub mix: Param, pub decay: Param, pub damping: Param,
    pub predelay: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct SketchIds { pub level: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct Ids { pub mode: Param, pub length: Param, pub stretch: Param, pub beats: Param, pub freeze: Param,
    pub position: Param, pub root: Param, pub transpose: Param, pub fine: Param, pub keep_formants: Param,
    pub formant: Param, pub start: Param, pub end: Param, pub reverse: Param, pub trigger: Param,
    pub r#loop: Param, pub loop_start: Param, pub loop_end: Param, pub crossfade: Param, pub slice: Param,
    pub slice_sensitivity: Param, pub slice_count: Param, pub amp: AdsrIds, pub filter: FilterIds,
    pub lfo: LfoIds, pub voices: Param, pub glide: Param, pub velocity: Param, pub bend_range: Param,
    pub mpe: Param, pub reverb: ReverbIds, pub loop_sync: Param, pub grain: GrainIds, pub vintage: VintageIds, pub r#mod: AdsrIds, pub drawn: [DrawnIds; 2], pub r#macro: [MacroIds; 4], pub pad: [PadIds; 16], pub sketch: SketchIds, pub backing: SketchIds }

#[rustfmt::skip]
const fn p(id: &'static str) -> Param { Param::new(id) }

#[rustfmt::skip]
pub const ID: Ids = Ids { mode: p("mode"), length: p("length"), stretch: p("stretch"), beats: p("beats"),
    freeze: p("freeze"), position: p("position"), root: p("root"), transpose: p("transpose"),
    fine: p("fine"), keep_formants: p("keep_formants"), formant: p("formant"), start: p("start"),
    end: p("end"), reverse: p("reverse"), trigger: p("trigger"), r#loop: p("loop"),
    loop_start: p("loop_start"), loop_end: p("loop_end"), crossfade: p("crossfade"), slice: p("slice"),
    slice_sensitivity: p("slice_sensitivity"), slice_count: p("slice_count"),
    amp: AdsrIds { attack: p("amp_attack"), decay: p("amp_decay"), sustain: p("amp_sustain"),
    release: p("amp_release") }, filter: FilterIds { r#type: p("filter_type"), cutoff: p("filter_cutoff"),
    resonance: p("filter_resonance"), amount: p("filter_amount"), tracking: p("filter_tracking"),
    velocity: p("filter_velocity"), adsr: AdsrIds { attack: p("filter_attack"), decay: p("filter_decay"),
    sustain: p("filter_sustain"), release: p("filter_release") } }, lfo: LfoIds { shape: p("lfo_shape"),
    rate: p("lfo_rate"), sync: p("lfo_sync"), division: p("lfo_division"), pitch: p("lfo_pitch"),
    wheel: p("lfo_wheel"), cutoff: p("lfo_cutoff"), level: p("lfo_level"), position: p("lfo_position") },
    voices: p("voices"), glide: p("glide"), velocity: p("velocity"), bend_range: p("bend_range"),
    mpe: p("mpe"), reverb: ReverbIds { on: p("reverb_on"), mix: p("reverb_mix"), decay: p("reverb_decay"),
    damping: p("reverb_damping"), predelay: p("reverb_predelay") },
loop_sync: p("loop_sync"), grain: GrainIds { on: p("grain_on"), size: p("grain_size"), density: p("grain_density"), spray: p("grain_spray"), spread: p("grain_spread") }, vintage: VintageIds { on: p("vintage_on"), rate: p("vintage_rate"), bits: p("vintage_bits") }, r#mod: AdsrIds { attack: p("mod_attack"), decay: p("mod_decay"), sustain: p("mod_sustain"), release: p("mod_release") }, drawn: [DrawnIds { mode: p("drawn1_mode"), rate: p("drawn1_rate"), division: p("drawn1_division"), depth: p("drawn1_depth"), restart: p("drawn1_restart") }, DrawnIds { mode: p("drawn2_mode"), rate: p("drawn2_rate"), division: p("drawn2_division"), depth: p("drawn2_depth"), restart: p("drawn2_restart") }], r#macro: [MacroIds { value: p("macro1_value") }, MacroIds { value: p("macro2_value") }, MacroIds { value: p("macro3_value") }, MacroIds { value: p("macro4_value") }], pad: [PadIds { level: p("pad1_level"), pan: p("pad1_pan"), tune: p("pad1_tune") }, PadIds { level: p("pad2_level"), pan: p("pad2_pan"), tune: p("pad2_tune") }, PadIds { level: p("pad3_level"), pan: p("pad3_pan"), tune: p("pad3_tune") }, PadIds { level: p("pad4_level"), pan: p("pad4_pan"), tune: p("pad4_tune") }, PadIds { level: p("pad5_level"), pan: p("pad5_pan"), tune: p("pad5_tune") }, PadIds { level: p("pad6_level"), pan: p("pad6_pan"), tune: p("pad6_tune") }, PadIds { level: p("pad7_level"), pan: p("pad7_pan"), tune: p("pad7_tune") }, PadIds { level: p("pad8_level"), pan: p("pad8_pan"), tune: p("pad8_tune") }, PadIds { level: p("pad9_level"), pan: p("pad9_pan"), tune: p("pad9_tune") }, PadIds { level: p("pad10_level"), pan: p("pad10_pan"), tune: p("pad10_tune") }, PadIds { level: p("pad11_level"), pan: p("pad11_pan"), tune: p("pad11_tune") }, PadIds { level: p("pad12_level"), pan: p("pad12_pan"), tune: p("pad12_tune") }, PadIds { level: p("pad13_level"), pan: p("pad13_pan"), tune: p("pad13_tune") }, PadIds { level: p("pad14_level"), pan: p("pad14_pan"), tune: p("pad14_tune") }, PadIds { level: p("pad15_level"), pan: p("pad15_pan"), tune: p("pad15_tune") }, PadIds { level: p("pad16_level"), pan: p("pad16_pan"), tune: p("pad16_tune") }],
    sketch: SketchIds { level: p("sketch_level") }, backing: SketchIds { level: p("backing_level") } };
#[derive(Clone, Copy)]
pub struct GrainIds {
    pub on: Param,
    pub size: Param,
    pub density: Param,
    pub spray: Param,
    pub spread: Param,
}
#[derive(Clone, Copy)]
pub struct VintageIds {
    pub on: Param,
    pub rate: Param,
    pub bits: Param,
}
#[derive(Clone, Copy)]
pub struct DrawnIds {
    pub mode: Param,
    pub rate: Param,
    pub division: Param,
    pub depth: Param,
    pub restart: Param,
}
#[derive(Clone, Copy)]
pub struct MacroIds {
    pub value: Param,
}
#[derive(Clone, Copy)]
pub struct PadIds {
    pub level: Param,
    pub pan: Param,
    pub tune: Param,
}
