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
    pub mpe: Param, pub reverb: ReverbIds, pub sketch: SketchIds, pub backing: SketchIds }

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
    sketch: SketchIds { level: p("sketch_level") }, backing: SketchIds { level: p("backing_level") } };
