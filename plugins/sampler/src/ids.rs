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
pub struct GrainIds { pub on: Param, pub size: Param, pub density: Param, pub spray: Param,
    pub spread: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct VintageIds { pub on: Param, pub rate: Param, pub bits: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct RingIds { pub on: Param, pub frequency: Param, pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct DistortionIds { pub on: Param, pub r#type: Param, pub drive: Param, pub tone: Param,
    pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct CrusherIds { pub on: Param, pub rate: Param, pub bits: Param, pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct EqIds { pub on: Param, pub low: Param, pub low_frequency: Param, pub peak: Param,
    pub peak_frequency: Param, pub peak_q: Param, pub high: Param, pub high_frequency: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct CompressorIds { pub on: Param, pub threshold: Param, pub ratio: Param, pub attack: Param,
    pub release: Param, pub makeup: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct MultibandIds { pub on: Param, pub upward: Param, pub downward: Param, pub time: Param,
    pub low: Param, pub mid: Param, pub high: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct PhaserIds { pub on: Param, pub rate: Param, pub depth: Param, pub centre: Param,
    pub feedback: Param, pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct FlangerIds { pub on: Param, pub rate: Param, pub depth: Param, pub delay: Param,
    pub feedback: Param, pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct ChorusIds { pub on: Param, pub rate: Param, pub depth: Param, pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct DelayIds { pub on: Param, pub time: Param, pub feedback: Param, pub tone: Param,
    pub bounce: Param, pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct ReverbIds { pub on: Param, pub mix: Param, pub decay: Param, pub damping: Param,
    pub predelay: Param, pub width: Param, pub r#type: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct LimiterIds { pub on: Param, pub ceiling: Param, pub release: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct SketchIds { pub level: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct DrawnIds { pub mode: Param, pub rate: Param, pub division: Param, pub depth: Param,
    pub restart: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct MacroIds { pub value: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct PadIds { pub level: Param, pub pan: Param, pub tune: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct LibraryIds { pub knob: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct Ids { pub mode: Param, pub length: Param, pub stretch: Param, pub beats: Param, pub freeze: Param,
    pub position: Param, pub loop_sync: Param, pub root: Param, pub transpose: Param, pub fine: Param,
    pub keep_formants: Param, pub formant: Param, pub start: Param, pub end: Param, pub reverse: Param,
    pub trigger: Param, pub r#loop: Param, pub loop_start: Param, pub loop_end: Param, pub crossfade: Param,
    pub slice: Param, pub slice_sensitivity: Param, pub slice_count: Param, pub amp: AdsrIds,
    pub filter: FilterIds, pub lfo: LfoIds, pub voices: Param, pub glide: Param, pub velocity: Param,
    pub bend_range: Param, pub mpe: Param, pub grain: GrainIds, pub vintage: VintageIds, pub r#mod: AdsrIds,
    pub ring: RingIds, pub distortion: DistortionIds, pub crusher: CrusherIds, pub eq: EqIds,
    pub compressor: CompressorIds, pub multiband: MultibandIds, pub phaser: PhaserIds,
    pub flanger: FlangerIds, pub chorus: ChorusIds, pub delay: DelayIds, pub reverb: ReverbIds,
    pub limiter: LimiterIds, pub sketch: SketchIds, pub backing: SketchIds, pub drawn: [DrawnIds; 2],
    pub r#macro: [MacroIds; 4], pub pad: [PadIds; 16], pub library: [LibraryIds; 16] }

#[rustfmt::skip]
const fn p(id: &'static str) -> Param { Param::new(id) }

#[rustfmt::skip]
pub const ID: Ids = Ids { mode: p("mode"), length: p("length"), stretch: p("stretch"), beats: p("beats"),
    freeze: p("freeze"), position: p("position"), loop_sync: p("loop_sync"), root: p("root"),
    transpose: p("transpose"), fine: p("fine"), keep_formants: p("keep_formants"), formant: p("formant"),
    start: p("start"), end: p("end"), reverse: p("reverse"), trigger: p("trigger"), r#loop: p("loop"),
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
    mpe: p("mpe"), grain: GrainIds { on: p("grain_on"), size: p("grain_size"), density: p("grain_density"),
    spray: p("grain_spray"), spread: p("grain_spread") }, vintage: VintageIds { on: p("vintage_on"),
    rate: p("vintage_rate"), bits: p("vintage_bits") }, r#mod: AdsrIds { attack: p("mod_attack"),
    decay: p("mod_decay"), sustain: p("mod_sustain"), release: p("mod_release") },
    ring: RingIds { on: p("ring_on"), frequency: p("ring_frequency"), mix: p("ring_mix") },
    distortion: DistortionIds { on: p("distortion_on"), r#type: p("distortion_type"),
    drive: p("distortion_drive"), tone: p("distortion_tone"), mix: p("distortion_mix") },
    crusher: CrusherIds { on: p("crusher_on"), rate: p("crusher_rate"), bits: p("crusher_bits"),
    mix: p("crusher_mix") }, eq: EqIds { on: p("eq_on"), low: p("eq_low"),
    low_frequency: p("eq_low_frequency"), peak: p("eq_peak"), peak_frequency: p("eq_peak_frequency"),
    peak_q: p("eq_peak_q"), high: p("eq_high"), high_frequency: p("eq_high_frequency") },
    compressor: CompressorIds { on: p("compressor_on"), threshold: p("compressor_threshold"),
    ratio: p("compressor_ratio"), attack: p("compressor_attack"), release: p("compressor_release"),
    makeup: p("compressor_makeup") }, multiband: MultibandIds { on: p("multiband_on"),
    upward: p("multiband_upward"), downward: p("multiband_downward"), time: p("multiband_time"),
    low: p("multiband_low"), mid: p("multiband_mid"), high: p("multiband_high") },
    phaser: PhaserIds { on: p("phaser_on"), rate: p("phaser_rate"), depth: p("phaser_depth"),
    centre: p("phaser_centre"), feedback: p("phaser_feedback"), mix: p("phaser_mix") },
    flanger: FlangerIds { on: p("flanger_on"), rate: p("flanger_rate"), depth: p("flanger_depth"),
    delay: p("flanger_delay"), feedback: p("flanger_feedback"), mix: p("flanger_mix") },
    chorus: ChorusIds { on: p("chorus_on"), rate: p("chorus_rate"), depth: p("chorus_depth"),
    mix: p("chorus_mix") }, delay: DelayIds { on: p("delay_on"), time: p("delay_time"),
    feedback: p("delay_feedback"), tone: p("delay_tone"), bounce: p("delay_bounce"), mix: p("delay_mix") },
    reverb: ReverbIds { on: p("reverb_on"), mix: p("reverb_mix"), decay: p("reverb_decay"),
    damping: p("reverb_damping"), predelay: p("reverb_predelay"), width: p("reverb_width"),
    r#type: p("reverb_type") }, limiter: LimiterIds { on: p("limiter_on"), ceiling: p("limiter_ceiling"),
    release: p("limiter_release") }, sketch: SketchIds { level: p("sketch_level") },
    backing: SketchIds { level: p("backing_level") }, drawn: [DrawnIds { mode: p("drawn1_mode"),
    rate: p("drawn1_rate"), division: p("drawn1_division"), depth: p("drawn1_depth"),
    restart: p("drawn1_restart") }, DrawnIds { mode: p("drawn2_mode"), rate: p("drawn2_rate"),
    division: p("drawn2_division"), depth: p("drawn2_depth"), restart: p("drawn2_restart") }],
    r#macro: [MacroIds { value: p("macro1_value") }, MacroIds { value: p("macro2_value") },
    MacroIds { value: p("macro3_value") }, MacroIds { value: p("macro4_value") }],
    pad: [PadIds { level: p("pad1_level"), pan: p("pad1_pan"), tune: p("pad1_tune") },
    PadIds { level: p("pad2_level"), pan: p("pad2_pan"), tune: p("pad2_tune") },
    PadIds { level: p("pad3_level"), pan: p("pad3_pan"), tune: p("pad3_tune") },
    PadIds { level: p("pad4_level"), pan: p("pad4_pan"), tune: p("pad4_tune") },
    PadIds { level: p("pad5_level"), pan: p("pad5_pan"), tune: p("pad5_tune") },
    PadIds { level: p("pad6_level"), pan: p("pad6_pan"), tune: p("pad6_tune") },
    PadIds { level: p("pad7_level"), pan: p("pad7_pan"), tune: p("pad7_tune") },
    PadIds { level: p("pad8_level"), pan: p("pad8_pan"), tune: p("pad8_tune") },
    PadIds { level: p("pad9_level"), pan: p("pad9_pan"), tune: p("pad9_tune") },
    PadIds { level: p("pad10_level"), pan: p("pad10_pan"), tune: p("pad10_tune") },
    PadIds { level: p("pad11_level"), pan: p("pad11_pan"), tune: p("pad11_tune") },
    PadIds { level: p("pad12_level"), pan: p("pad12_pan"), tune: p("pad12_tune") },
    PadIds { level: p("pad13_level"), pan: p("pad13_pan"), tune: p("pad13_tune") },
    PadIds { level: p("pad14_level"), pan: p("pad14_pan"), tune: p("pad14_tune") },
    PadIds { level: p("pad15_level"), pan: p("pad15_pan"), tune: p("pad15_tune") },
    PadIds { level: p("pad16_level"), pan: p("pad16_pan"), tune: p("pad16_tune") }],
    library: [LibraryIds { knob: p("library1_knob") }, LibraryIds { knob: p("library2_knob") },
    LibraryIds { knob: p("library3_knob") }, LibraryIds { knob: p("library4_knob") },
    LibraryIds { knob: p("library5_knob") }, LibraryIds { knob: p("library6_knob") },
    LibraryIds { knob: p("library7_knob") }, LibraryIds { knob: p("library8_knob") },
    LibraryIds { knob: p("library9_knob") }, LibraryIds { knob: p("library10_knob") },
    LibraryIds { knob: p("library11_knob") }, LibraryIds { knob: p("library12_knob") },
    LibraryIds { knob: p("library13_knob") }, LibraryIds { knob: p("library14_knob") },
    LibraryIds { knob: p("library15_knob") }, LibraryIds { knob: p("library16_knob") }] };
