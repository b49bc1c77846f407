//! A handle for each parameter. `cargo xtask reference` writes this file from the declarations.

#![allow(dead_code, reason = "shared pages, such as the effects rack, find their parameters without handles")]

use quartet_runtime::params::Param;

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct FilterIds { pub on: Param, pub poles: Param, pub cutoff: Param, pub resonance: Param,
    pub sweep: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct LaneIds { pub level: Param, pub pan: Param, pub octave: Param, pub mute: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct ReverbIds { pub mix: Param, pub decay: Param, pub damping: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct TuneIds { pub on: Param, pub speed: Param, pub amount: Param, pub level: Param,
    pub tolerance: Param, pub drift: Param, pub transpose: Param, pub keys: Param, pub keep_input: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct PickIds { pub on: Param, pub c: Param, pub c_sharp: Param, pub d: Param, pub d_sharp: Param,
    pub e: Param, pub f: Param, pub f_sharp: Param, pub g: Param, pub g_sharp: Param, pub a: Param,
    pub a_sharp: Param, pub b: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct HarmonyIds { pub on: Param, pub degrees: Param, pub level: Param, pub pan: Param,
    pub formant: Param, pub delay: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct Ids { pub notes: Param, pub mix: Param, pub source: Param, pub channel: Param, pub trigger: Param,
    pub range: Param, pub gate: Param, pub rumble: Param, pub evening: Param, pub consonants: Param,
    pub freeze: Param, pub ignore_room: Param, pub settle: Param, pub hold_best: Param, pub spread: Param,
    pub formant: Param, pub glide: Param, pub vibrato: Param, pub humanise: Param, pub drive: Param,
    pub filter: FilterIds, pub key: Param, pub scale: Param, pub step: Param, pub tempo: Param,
    pub start: Param, pub shape: Param, pub shape_depth: Param, pub lane: [LaneIds; 4], pub attack: Param,
    pub release: Param, pub velocity: Param, pub bend_range: Param, pub mpe: Param, pub reverb: ReverbIds,
    pub tune: TuneIds, pub pick: PickIds, pub harmony: [HarmonyIds; 4], pub chord: Param, pub timing: Param,
    pub report_latency: Param, pub listen: Param, pub send_notes: Param, pub send_bend: Param }

#[rustfmt::skip]
const fn p(id: &'static str) -> Param { Param::new(id) }

#[rustfmt::skip]
pub const ID: Ids = Ids { notes: p("notes"), mix: p("mix"), source: p("source"), channel: p("channel"),
    trigger: p("trigger"), range: p("range"), gate: p("gate"), rumble: p("rumble"), evening: p("evening"),
    consonants: p("consonants"), freeze: p("freeze"), ignore_room: p("ignore_room"), settle: p("settle"),
    hold_best: p("hold_best"), spread: p("spread"), formant: p("formant"), glide: p("glide"),
    vibrato: p("vibrato"), humanise: p("humanise"), drive: p("drive"),
    filter: FilterIds { on: p("filter_on"), poles: p("filter_poles"), cutoff: p("filter_cutoff"),
    resonance: p("filter_resonance"), sweep: p("filter_sweep") }, key: p("key"), scale: p("scale"),
    step: p("step"), tempo: p("tempo"), start: p("start"), shape: p("shape"), shape_depth: p("shape_depth"),
    lane: [LaneIds { level: p("lane1_level"), pan: p("lane1_pan"), octave: p("lane1_octave"),
    mute: p("lane1_mute") }, LaneIds { level: p("lane2_level"), pan: p("lane2_pan"),
    octave: p("lane2_octave"), mute: p("lane2_mute") }, LaneIds { level: p("lane3_level"),
    pan: p("lane3_pan"), octave: p("lane3_octave"), mute: p("lane3_mute") },
    LaneIds { level: p("lane4_level"), pan: p("lane4_pan"), octave: p("lane4_octave"),
    mute: p("lane4_mute") }], attack: p("attack"), release: p("release"), velocity: p("velocity"),
    bend_range: p("bend_range"), mpe: p("mpe"), reverb: ReverbIds { mix: p("reverb_mix"),
    decay: p("reverb_decay"), damping: p("reverb_damping") }, tune: TuneIds { on: p("tune_on"),
    speed: p("tune_speed"), amount: p("tune_amount"), level: p("tune_level"), tolerance: p("tune_tolerance"),
    drift: p("tune_drift"), transpose: p("tune_transpose"), keys: p("tune_keys"),
    keep_input: p("tune_keep_input") }, pick: PickIds { on: p("pick_on"), c: p("pick_c"),
    c_sharp: p("pick_c_sharp"), d: p("pick_d"), d_sharp: p("pick_d_sharp"), e: p("pick_e"), f: p("pick_f"),
    f_sharp: p("pick_f_sharp"), g: p("pick_g"), g_sharp: p("pick_g_sharp"), a: p("pick_a"),
    a_sharp: p("pick_a_sharp"), b: p("pick_b") }, harmony: [HarmonyIds { on: p("harmony1_on"),
    degrees: p("harmony1_degrees"), level: p("harmony1_level"), pan: p("harmony1_pan"),
    formant: p("harmony1_formant"), delay: p("harmony1_delay") }, HarmonyIds { on: p("harmony2_on"),
    degrees: p("harmony2_degrees"), level: p("harmony2_level"), pan: p("harmony2_pan"),
    formant: p("harmony2_formant"), delay: p("harmony2_delay") }, HarmonyIds { on: p("harmony3_on"),
    degrees: p("harmony3_degrees"), level: p("harmony3_level"), pan: p("harmony3_pan"),
    formant: p("harmony3_formant"), delay: p("harmony3_delay") }, HarmonyIds { on: p("harmony4_on"),
    degrees: p("harmony4_degrees"), level: p("harmony4_level"), pan: p("harmony4_pan"),
    formant: p("harmony4_formant"), delay: p("harmony4_delay") }], chord: p("chord"), timing: p("timing"),
    report_latency: p("report_latency"), listen: p("listen"), send_notes: p("send_notes"),
    send_bend: p("send_bend") };
