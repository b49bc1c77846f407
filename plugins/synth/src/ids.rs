//! A handle for each parameter. `cargo xtask reference` writes this file from the declarations.

#![allow(dead_code, reason = "shared pages, such as the effects rack, find their parameters without handles")]

use quartet_runtime::params::{AdsrIds, Param};

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct MacroIds { pub value: Param, pub target_a: Param, pub amount_a: Param, pub target_b: Param,
    pub amount_b: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct StripIds { pub on: Param, pub level: Param, pub pan: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct HarmonicIds { pub level: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct OscIds { pub wave: Param, pub level: Param, pub pitch: Param, pub fine: Param, pub width: Param,
    pub sync: Param, pub unison: Param, pub detune: Param, pub spread: Param, pub table: Param,
    pub position: Param, pub warp: Param, pub warp_amount: Param, pub warp2_amount: Param,
    pub unison_extra: Param, pub blend: Param, pub stack: Param, pub phase: Param, pub phase_random: Param,
    pub scatter: Param, pub mod_type: Param, pub mod_source: Param, pub mod_amount: Param, pub route: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct SubIds { pub wave: Param, pub octave: Param, pub level: Param, pub route: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct NoiseIds { pub level: Param, pub colour: Param, pub route: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct FilterIds { pub r#type: Param, pub cutoff: Param, pub resonance: Param, pub drive: Param,
    pub tracking: Param, pub envelope: Param, pub morph: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct Filter2Ids { pub place: Param, pub cutoff: Param, pub resonance: Param, pub drive: Param,
    pub tracking: Param, pub envelope: Param, pub morph: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct AmpIds { pub delay: Param, pub hold: Param, pub attack_curve: Param, pub decay_curve: Param,
    pub release_curve: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct ShapesIds { pub amp: AmpIds, pub tone: AmpIds, pub r#mod: AmpIds }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct LfoIds { pub shape: Param, pub mode: Param, pub rate: Param, pub division: Param,
    pub depth: Param, pub restart: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct SlotIds { pub source: Param, pub target: Param, pub amount: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct PlayingIds { pub mode: Param, pub glide: Param, pub velocity: Param, pub vibrato: Param,
    pub vibrato_rate: Param, pub tremolo: Param, pub tremolo_rate: Param, pub amp: AdsrIds,
    pub tone: AdsrIds, pub r#mod: AdsrIds, pub shapes: ShapesIds, pub wander_rate: Param,
    pub lfo: [LfoIds; 2], pub slot: [SlotIds; 8] }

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
pub struct RackIds { pub ring: RingIds, pub distortion: DistortionIds, pub crusher: CrusherIds,
    pub eq: EqIds, pub compressor: CompressorIds, pub multiband: MultibandIds, pub phaser: PhaserIds,
    pub flanger: FlangerIds, pub chorus: ChorusIds, pub delay: DelayIds }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct AnalogIds { pub strip: StripIds, pub harmonic: [HarmonicIds; 16], pub osc: [OscIds; 2],
    pub sub: SubIds, pub noise: NoiseIds, pub filter: FilterIds, pub filter2: Filter2Ids,
    pub playing: PlayingIds, pub rack: RackIds }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct OpIds { pub ratio: Param, pub fine: Param, pub fixed: Param, pub frequency: Param,
    pub level: Param, pub velocity: Param, pub scaling: Param, pub feedback: Param, pub adsr: AdsrIds }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct FmIds { pub strip: StripIds, pub generator: Param, pub algorithm: Param, pub brightness: Param,
    pub sweep: Param, pub op: [OpIds; 6], pub playing: PlayingIds, pub rack: RackIds }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct KickIds { pub tune: Param, pub decay: Param, pub tone: Param, pub level: Param, pub pan: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct DrumsIds { pub strip: StripIds, pub tune: Param, pub decay: Param, pub tone: Param,
    pub wheel: Param, pub kick: KickIds, pub snare: KickIds, pub clap: KickIds, pub rim: KickIds,
    pub closed_hat: KickIds, pub open_hat: KickIds, pub low_tom: KickIds, pub mid_tom: KickIds,
    pub high_tom: KickIds, pub cymbal: KickIds, pub rack: RackIds }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct ReverbIds { pub on: Param, pub r#type: Param, pub decay: Param, pub damping: Param,
    pub predelay: Param, pub width: Param, pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct LimiterIds { pub on: Param, pub ceiling: Param, pub release: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct DrawnIds { pub mode: Param, pub rate: Param, pub division: Param, pub depth: Param,
    pub restart: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct OwnIds { pub analog: Param, pub fm: Param, pub drums: Param, pub kick: Param, pub snare: Param,
    pub clap: Param, pub rim: Param, pub closed_hat: Param, pub open_hat: Param, pub low_tom: Param,
    pub mid_tom: Param, pub high_tom: Param, pub cymbal: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct Ids { pub r#macro: [MacroIds; 4], pub routing: Param, pub bend_range: Param, pub mpe: Param,
    pub quality: Param, pub analog: AnalogIds, pub fm: FmIds, pub drums: DrumsIds, pub eq: EqIds,
    pub reverb: ReverbIds, pub limiter: LimiterIds, pub drawn: [DrawnIds; 2], pub own: OwnIds }

#[rustfmt::skip]
const fn p(id: &'static str) -> Param { Param::new(id) }

#[rustfmt::skip]
pub const ID: Ids = Ids { r#macro: [MacroIds { value: p("macro1_value"), target_a: p("macro1_target_a"),
    amount_a: p("macro1_amount_a"), target_b: p("macro1_target_b"), amount_b: p("macro1_amount_b") },
    MacroIds { value: p("macro2_value"), target_a: p("macro2_target_a"), amount_a: p("macro2_amount_a"),
    target_b: p("macro2_target_b"), amount_b: p("macro2_amount_b") }, MacroIds { value: p("macro3_value"),
    target_a: p("macro3_target_a"), amount_a: p("macro3_amount_a"), target_b: p("macro3_target_b"),
    amount_b: p("macro3_amount_b") }, MacroIds { value: p("macro4_value"), target_a: p("macro4_target_a"),
    amount_a: p("macro4_amount_a"), target_b: p("macro4_target_b"), amount_b: p("macro4_amount_b") }],
    routing: p("routing"), bend_range: p("bend_range"), mpe: p("mpe"), quality: p("quality"),
    analog: AnalogIds { strip: StripIds { on: p("analog_on"), level: p("analog_level"),
    pan: p("analog_pan") }, harmonic: [HarmonicIds { level: p("analog_harmonic1_level") },
    HarmonicIds { level: p("analog_harmonic2_level") }, HarmonicIds { level: p("analog_harmonic3_level") },
    HarmonicIds { level: p("analog_harmonic4_level") }, HarmonicIds { level: p("analog_harmonic5_level") },
    HarmonicIds { level: p("analog_harmonic6_level") }, HarmonicIds { level: p("analog_harmonic7_level") },
    HarmonicIds { level: p("analog_harmonic8_level") }, HarmonicIds { level: p("analog_harmonic9_level") },
    HarmonicIds { level: p("analog_harmonic10_level") }, HarmonicIds { level: p("analog_harmonic11_level") },
    HarmonicIds { level: p("analog_harmonic12_level") }, HarmonicIds { level: p("analog_harmonic13_level") },
    HarmonicIds { level: p("analog_harmonic14_level") }, HarmonicIds { level: p("analog_harmonic15_level") },
    HarmonicIds { level: p("analog_harmonic16_level") }], osc: [OscIds { wave: p("analog_osc1_wave"),
    level: p("analog_osc1_level"), pitch: p("analog_osc1_pitch"), fine: p("analog_osc1_fine"),
    width: p("analog_osc1_width"), sync: p("analog_osc1_sync"), unison: p("analog_osc1_unison"),
    detune: p("analog_osc1_detune"), spread: p("analog_osc1_spread"), table: p("analog_osc1_table"),
    position: p("analog_osc1_position"), warp: p("analog_osc1_warp"),
    warp_amount: p("analog_osc1_warp_amount"), warp2_amount: p("analog_osc1_warp2_amount"),
    unison_extra: p("analog_osc1_unison_extra"), blend: p("analog_osc1_blend"),
    stack: p("analog_osc1_stack"), phase: p("analog_osc1_phase"),
    phase_random: p("analog_osc1_phase_random"), scatter: p("analog_osc1_scatter"),
    mod_type: p("analog_osc1_mod_type"), mod_source: p("analog_osc1_mod_source"),
    mod_amount: p("analog_osc1_mod_amount"), route: p("analog_osc1_route") },
    OscIds { wave: p("analog_osc2_wave"), level: p("analog_osc2_level"), pitch: p("analog_osc2_pitch"),
    fine: p("analog_osc2_fine"), width: p("analog_osc2_width"), sync: p("analog_osc2_sync"),
    unison: p("analog_osc2_unison"), detune: p("analog_osc2_detune"), spread: p("analog_osc2_spread"),
    table: p("analog_osc2_table"), position: p("analog_osc2_position"), warp: p("analog_osc2_warp"),
    warp_amount: p("analog_osc2_warp_amount"), warp2_amount: p("analog_osc2_warp2_amount"),
    unison_extra: p("analog_osc2_unison_extra"), blend: p("analog_osc2_blend"),
    stack: p("analog_osc2_stack"), phase: p("analog_osc2_phase"),
    phase_random: p("analog_osc2_phase_random"), scatter: p("analog_osc2_scatter"),
    mod_type: p("analog_osc2_mod_type"), mod_source: p("analog_osc2_mod_source"),
    mod_amount: p("analog_osc2_mod_amount"), route: p("analog_osc2_route") }],
    sub: SubIds { wave: p("analog_sub_wave"), octave: p("analog_sub_octave"), level: p("analog_sub_level"),
    route: p("analog_sub_route") }, noise: NoiseIds { level: p("analog_noise_level"),
    colour: p("analog_noise_colour"), route: p("analog_noise_route") },
    filter: FilterIds { r#type: p("analog_filter_type"), cutoff: p("analog_filter_cutoff"),
    resonance: p("analog_filter_resonance"), drive: p("analog_filter_drive"),
    tracking: p("analog_filter_tracking"), envelope: p("analog_filter_envelope"),
    morph: p("analog_filter_morph") }, filter2: Filter2Ids { place: p("analog_filter2_place"),
    cutoff: p("analog_filter2_cutoff"), resonance: p("analog_filter2_resonance"),
    drive: p("analog_filter2_drive"), tracking: p("analog_filter2_tracking"),
    envelope: p("analog_filter2_envelope"), morph: p("analog_filter2_morph") },
    playing: PlayingIds { mode: p("analog_mode"), glide: p("analog_glide"), velocity: p("analog_velocity"),
    vibrato: p("analog_vibrato"), vibrato_rate: p("analog_vibrato_rate"), tremolo: p("analog_tremolo"),
    tremolo_rate: p("analog_tremolo_rate"), amp: AdsrIds { attack: p("analog_amp_attack"),
    decay: p("analog_amp_decay"), sustain: p("analog_amp_sustain"), release: p("analog_amp_release") },
    tone: AdsrIds { attack: p("analog_tone_attack"), decay: p("analog_tone_decay"),
    sustain: p("analog_tone_sustain"), release: p("analog_tone_release") },
    r#mod: AdsrIds { attack: p("analog_mod_attack"), decay: p("analog_mod_decay"),
    sustain: p("analog_mod_sustain"), release: p("analog_mod_release") },
    shapes: ShapesIds { amp: AmpIds { delay: p("analog_amp_delay"), hold: p("analog_amp_hold"),
    attack_curve: p("analog_amp_attack_curve"), decay_curve: p("analog_amp_decay_curve"),
    release_curve: p("analog_amp_release_curve") }, tone: AmpIds { delay: p("analog_tone_delay"),
    hold: p("analog_tone_hold"), attack_curve: p("analog_tone_attack_curve"),
    decay_curve: p("analog_tone_decay_curve"), release_curve: p("analog_tone_release_curve") },
    r#mod: AmpIds { delay: p("analog_mod_delay"), hold: p("analog_mod_hold"),
    attack_curve: p("analog_mod_attack_curve"), decay_curve: p("analog_mod_decay_curve"),
    release_curve: p("analog_mod_release_curve") } }, wander_rate: p("analog_wander_rate"),
    lfo: [LfoIds { shape: p("analog_lfo1_shape"), mode: p("analog_lfo1_mode"), rate: p("analog_lfo1_rate"),
    division: p("analog_lfo1_division"), depth: p("analog_lfo1_depth"), restart: p("analog_lfo1_restart") },
    LfoIds { shape: p("analog_lfo2_shape"), mode: p("analog_lfo2_mode"), rate: p("analog_lfo2_rate"),
    division: p("analog_lfo2_division"), depth: p("analog_lfo2_depth"), restart: p("analog_lfo2_restart") }],
    slot: [SlotIds { source: p("analog_slot1_source"), target: p("analog_slot1_target"),
    amount: p("analog_slot1_amount") }, SlotIds { source: p("analog_slot2_source"),
    target: p("analog_slot2_target"), amount: p("analog_slot2_amount") },
    SlotIds { source: p("analog_slot3_source"), target: p("analog_slot3_target"),
    amount: p("analog_slot3_amount") }, SlotIds { source: p("analog_slot4_source"),
    target: p("analog_slot4_target"), amount: p("analog_slot4_amount") },
    SlotIds { source: p("analog_slot5_source"), target: p("analog_slot5_target"),
    amount: p("analog_slot5_amount") }, SlotIds { source: p("analog_slot6_source"),
    target: p("analog_slot6_target"), amount: p("analog_slot6_amount") },
    SlotIds { source: p("analog_slot7_source"), target: p("analog_slot7_target"),
    amount: p("analog_slot7_amount") }, SlotIds { source: p("analog_slot8_source"),
    target: p("analog_slot8_target"), amount: p("analog_slot8_amount") }] },
    rack: RackIds { ring: RingIds { on: p("analog_ring_on"), frequency: p("analog_ring_frequency"),
    mix: p("analog_ring_mix") }, distortion: DistortionIds { on: p("analog_distortion_on"),
    r#type: p("analog_distortion_type"), drive: p("analog_distortion_drive"),
    tone: p("analog_distortion_tone"), mix: p("analog_distortion_mix") },
    crusher: CrusherIds { on: p("analog_crusher_on"), rate: p("analog_crusher_rate"),
    bits: p("analog_crusher_bits"), mix: p("analog_crusher_mix") }, eq: EqIds { on: p("analog_eq_on"),
    low: p("analog_eq_low"), low_frequency: p("analog_eq_low_frequency"), peak: p("analog_eq_peak"),
    peak_frequency: p("analog_eq_peak_frequency"), peak_q: p("analog_eq_peak_q"), high: p("analog_eq_high"),
    high_frequency: p("analog_eq_high_frequency") },
    compressor: CompressorIds { on: p("analog_compressor_on"), threshold: p("analog_compressor_threshold"),
    ratio: p("analog_compressor_ratio"), attack: p("analog_compressor_attack"),
    release: p("analog_compressor_release"), makeup: p("analog_compressor_makeup") },
    multiband: MultibandIds { on: p("analog_multiband_on"), upward: p("analog_multiband_upward"),
    downward: p("analog_multiband_downward"), time: p("analog_multiband_time"),
    low: p("analog_multiband_low"), mid: p("analog_multiband_mid"), high: p("analog_multiband_high") },
    phaser: PhaserIds { on: p("analog_phaser_on"), rate: p("analog_phaser_rate"),
    depth: p("analog_phaser_depth"), centre: p("analog_phaser_centre"),
    feedback: p("analog_phaser_feedback"), mix: p("analog_phaser_mix") },
    flanger: FlangerIds { on: p("analog_flanger_on"), rate: p("analog_flanger_rate"),
    depth: p("analog_flanger_depth"), delay: p("analog_flanger_delay"),
    feedback: p("analog_flanger_feedback"), mix: p("analog_flanger_mix") },
    chorus: ChorusIds { on: p("analog_chorus_on"), rate: p("analog_chorus_rate"),
    depth: p("analog_chorus_depth"), mix: p("analog_chorus_mix") },
    delay: DelayIds { on: p("analog_delay_on"), time: p("analog_delay_time"),
    feedback: p("analog_delay_feedback"), tone: p("analog_delay_tone"), bounce: p("analog_delay_bounce"),
    mix: p("analog_delay_mix") } } }, fm: FmIds { strip: StripIds { on: p("fm_on"), level: p("fm_level"),
    pan: p("fm_pan") }, generator: p("fm_generator"), algorithm: p("fm_algorithm"),
    brightness: p("fm_brightness"), sweep: p("fm_sweep"), op: [OpIds { ratio: p("fm_op1_ratio"),
    fine: p("fm_op1_fine"), fixed: p("fm_op1_fixed"), frequency: p("fm_op1_frequency"),
    level: p("fm_op1_level"), velocity: p("fm_op1_velocity"), scaling: p("fm_op1_scaling"),
    feedback: p("fm_op1_feedback"), adsr: AdsrIds { attack: p("fm_op1_attack"), decay: p("fm_op1_decay"),
    sustain: p("fm_op1_sustain"), release: p("fm_op1_release") } }, OpIds { ratio: p("fm_op2_ratio"),
    fine: p("fm_op2_fine"), fixed: p("fm_op2_fixed"), frequency: p("fm_op2_frequency"),
    level: p("fm_op2_level"), velocity: p("fm_op2_velocity"), scaling: p("fm_op2_scaling"),
    feedback: p("fm_op2_feedback"), adsr: AdsrIds { attack: p("fm_op2_attack"), decay: p("fm_op2_decay"),
    sustain: p("fm_op2_sustain"), release: p("fm_op2_release") } }, OpIds { ratio: p("fm_op3_ratio"),
    fine: p("fm_op3_fine"), fixed: p("fm_op3_fixed"), frequency: p("fm_op3_frequency"),
    level: p("fm_op3_level"), velocity: p("fm_op3_velocity"), scaling: p("fm_op3_scaling"),
    feedback: p("fm_op3_feedback"), adsr: AdsrIds { attack: p("fm_op3_attack"), decay: p("fm_op3_decay"),
    sustain: p("fm_op3_sustain"), release: p("fm_op3_release") } }, OpIds { ratio: p("fm_op4_ratio"),
    fine: p("fm_op4_fine"), fixed: p("fm_op4_fixed"), frequency: p("fm_op4_frequency"),
    level: p("fm_op4_level"), velocity: p("fm_op4_velocity"), scaling: p("fm_op4_scaling"),
    feedback: p("fm_op4_feedback"), adsr: AdsrIds { attack: p("fm_op4_attack"), decay: p("fm_op4_decay"),
    sustain: p("fm_op4_sustain"), release: p("fm_op4_release") } }, OpIds { ratio: p("fm_op5_ratio"),
    fine: p("fm_op5_fine"), fixed: p("fm_op5_fixed"), frequency: p("fm_op5_frequency"),
    level: p("fm_op5_level"), velocity: p("fm_op5_velocity"), scaling: p("fm_op5_scaling"),
    feedback: p("fm_op5_feedback"), adsr: AdsrIds { attack: p("fm_op5_attack"), decay: p("fm_op5_decay"),
    sustain: p("fm_op5_sustain"), release: p("fm_op5_release") } }, OpIds { ratio: p("fm_op6_ratio"),
    fine: p("fm_op6_fine"), fixed: p("fm_op6_fixed"), frequency: p("fm_op6_frequency"),
    level: p("fm_op6_level"), velocity: p("fm_op6_velocity"), scaling: p("fm_op6_scaling"),
    feedback: p("fm_op6_feedback"), adsr: AdsrIds { attack: p("fm_op6_attack"), decay: p("fm_op6_decay"),
    sustain: p("fm_op6_sustain"), release: p("fm_op6_release") } }],
    playing: PlayingIds { mode: p("fm_mode"), glide: p("fm_glide"), velocity: p("fm_velocity"),
    vibrato: p("fm_vibrato"), vibrato_rate: p("fm_vibrato_rate"), tremolo: p("fm_tremolo"),
    tremolo_rate: p("fm_tremolo_rate"), amp: AdsrIds { attack: p("fm_amp_attack"), decay: p("fm_amp_decay"),
    sustain: p("fm_amp_sustain"), release: p("fm_amp_release") },
    tone: AdsrIds { attack: p("fm_tone_attack"), decay: p("fm_tone_decay"), sustain: p("fm_tone_sustain"),
    release: p("fm_tone_release") }, r#mod: AdsrIds { attack: p("fm_mod_attack"), decay: p("fm_mod_decay"),
    sustain: p("fm_mod_sustain"), release: p("fm_mod_release") },
    shapes: ShapesIds { amp: AmpIds { delay: p("fm_amp_delay"), hold: p("fm_amp_hold"),
    attack_curve: p("fm_amp_attack_curve"), decay_curve: p("fm_amp_decay_curve"),
    release_curve: p("fm_amp_release_curve") }, tone: AmpIds { delay: p("fm_tone_delay"),
    hold: p("fm_tone_hold"), attack_curve: p("fm_tone_attack_curve"), decay_curve: p("fm_tone_decay_curve"),
    release_curve: p("fm_tone_release_curve") }, r#mod: AmpIds { delay: p("fm_mod_delay"),
    hold: p("fm_mod_hold"), attack_curve: p("fm_mod_attack_curve"), decay_curve: p("fm_mod_decay_curve"),
    release_curve: p("fm_mod_release_curve") } }, wander_rate: p("fm_wander_rate"),
    lfo: [LfoIds { shape: p("fm_lfo1_shape"), mode: p("fm_lfo1_mode"), rate: p("fm_lfo1_rate"),
    division: p("fm_lfo1_division"), depth: p("fm_lfo1_depth"), restart: p("fm_lfo1_restart") },
    LfoIds { shape: p("fm_lfo2_shape"), mode: p("fm_lfo2_mode"), rate: p("fm_lfo2_rate"),
    division: p("fm_lfo2_division"), depth: p("fm_lfo2_depth"), restart: p("fm_lfo2_restart") }],
    slot: [SlotIds { source: p("fm_slot1_source"), target: p("fm_slot1_target"),
    amount: p("fm_slot1_amount") }, SlotIds { source: p("fm_slot2_source"), target: p("fm_slot2_target"),
    amount: p("fm_slot2_amount") }, SlotIds { source: p("fm_slot3_source"), target: p("fm_slot3_target"),
    amount: p("fm_slot3_amount") }, SlotIds { source: p("fm_slot4_source"), target: p("fm_slot4_target"),
    amount: p("fm_slot4_amount") }, SlotIds { source: p("fm_slot5_source"), target: p("fm_slot5_target"),
    amount: p("fm_slot5_amount") }, SlotIds { source: p("fm_slot6_source"), target: p("fm_slot6_target"),
    amount: p("fm_slot6_amount") }, SlotIds { source: p("fm_slot7_source"), target: p("fm_slot7_target"),
    amount: p("fm_slot7_amount") }, SlotIds { source: p("fm_slot8_source"), target: p("fm_slot8_target"),
    amount: p("fm_slot8_amount") }] }, rack: RackIds { ring: RingIds { on: p("fm_ring_on"),
    frequency: p("fm_ring_frequency"), mix: p("fm_ring_mix") },
    distortion: DistortionIds { on: p("fm_distortion_on"), r#type: p("fm_distortion_type"),
    drive: p("fm_distortion_drive"), tone: p("fm_distortion_tone"), mix: p("fm_distortion_mix") },
    crusher: CrusherIds { on: p("fm_crusher_on"), rate: p("fm_crusher_rate"), bits: p("fm_crusher_bits"),
    mix: p("fm_crusher_mix") }, eq: EqIds { on: p("fm_eq_on"), low: p("fm_eq_low"),
    low_frequency: p("fm_eq_low_frequency"), peak: p("fm_eq_peak"),
    peak_frequency: p("fm_eq_peak_frequency"), peak_q: p("fm_eq_peak_q"), high: p("fm_eq_high"),
    high_frequency: p("fm_eq_high_frequency") }, compressor: CompressorIds { on: p("fm_compressor_on"),
    threshold: p("fm_compressor_threshold"), ratio: p("fm_compressor_ratio"),
    attack: p("fm_compressor_attack"), release: p("fm_compressor_release"),
    makeup: p("fm_compressor_makeup") }, multiband: MultibandIds { on: p("fm_multiband_on"),
    upward: p("fm_multiband_upward"), downward: p("fm_multiband_downward"), time: p("fm_multiband_time"),
    low: p("fm_multiband_low"), mid: p("fm_multiband_mid"), high: p("fm_multiband_high") },
    phaser: PhaserIds { on: p("fm_phaser_on"), rate: p("fm_phaser_rate"), depth: p("fm_phaser_depth"),
    centre: p("fm_phaser_centre"), feedback: p("fm_phaser_feedback"), mix: p("fm_phaser_mix") },
    flanger: FlangerIds { on: p("fm_flanger_on"), rate: p("fm_flanger_rate"), depth: p("fm_flanger_depth"),
    delay: p("fm_flanger_delay"), feedback: p("fm_flanger_feedback"), mix: p("fm_flanger_mix") },
    chorus: ChorusIds { on: p("fm_chorus_on"), rate: p("fm_chorus_rate"), depth: p("fm_chorus_depth"),
    mix: p("fm_chorus_mix") }, delay: DelayIds { on: p("fm_delay_on"), time: p("fm_delay_time"),
    feedback: p("fm_delay_feedback"), tone: p("fm_delay_tone"), bounce: p("fm_delay_bounce"),
    mix: p("fm_delay_mix") } } }, drums: DrumsIds { strip: StripIds { on: p("drums_on"),
    level: p("drums_level"), pan: p("drums_pan") }, tune: p("drums_tune"), decay: p("drums_decay"),
    tone: p("drums_tone"), wheel: p("drums_wheel"), kick: KickIds { tune: p("drums_kick_tune"),
    decay: p("drums_kick_decay"), tone: p("drums_kick_tone"), level: p("drums_kick_level"),
    pan: p("drums_kick_pan") }, snare: KickIds { tune: p("drums_snare_tune"), decay: p("drums_snare_decay"),
    tone: p("drums_snare_tone"), level: p("drums_snare_level"), pan: p("drums_snare_pan") },
    clap: KickIds { tune: p("drums_clap_tune"), decay: p("drums_clap_decay"), tone: p("drums_clap_tone"),
    level: p("drums_clap_level"), pan: p("drums_clap_pan") }, rim: KickIds { tune: p("drums_rim_tune"),
    decay: p("drums_rim_decay"), tone: p("drums_rim_tone"), level: p("drums_rim_level"),
    pan: p("drums_rim_pan") }, closed_hat: KickIds { tune: p("drums_closed_hat_tune"),
    decay: p("drums_closed_hat_decay"), tone: p("drums_closed_hat_tone"), level: p("drums_closed_hat_level"),
    pan: p("drums_closed_hat_pan") }, open_hat: KickIds { tune: p("drums_open_hat_tune"),
    decay: p("drums_open_hat_decay"), tone: p("drums_open_hat_tone"), level: p("drums_open_hat_level"),
    pan: p("drums_open_hat_pan") }, low_tom: KickIds { tune: p("drums_low_tom_tune"),
    decay: p("drums_low_tom_decay"), tone: p("drums_low_tom_tone"), level: p("drums_low_tom_level"),
    pan: p("drums_low_tom_pan") }, mid_tom: KickIds { tune: p("drums_mid_tom_tune"),
    decay: p("drums_mid_tom_decay"), tone: p("drums_mid_tom_tone"), level: p("drums_mid_tom_level"),
    pan: p("drums_mid_tom_pan") }, high_tom: KickIds { tune: p("drums_high_tom_tune"),
    decay: p("drums_high_tom_decay"), tone: p("drums_high_tom_tone"), level: p("drums_high_tom_level"),
    pan: p("drums_high_tom_pan") }, cymbal: KickIds { tune: p("drums_cymbal_tune"),
    decay: p("drums_cymbal_decay"), tone: p("drums_cymbal_tone"), level: p("drums_cymbal_level"),
    pan: p("drums_cymbal_pan") }, rack: RackIds { ring: RingIds { on: p("drums_ring_on"),
    frequency: p("drums_ring_frequency"), mix: p("drums_ring_mix") },
    distortion: DistortionIds { on: p("drums_distortion_on"), r#type: p("drums_distortion_type"),
    drive: p("drums_distortion_drive"), tone: p("drums_distortion_tone"), mix: p("drums_distortion_mix") },
    crusher: CrusherIds { on: p("drums_crusher_on"), rate: p("drums_crusher_rate"),
    bits: p("drums_crusher_bits"), mix: p("drums_crusher_mix") }, eq: EqIds { on: p("drums_eq_on"),
    low: p("drums_eq_low"), low_frequency: p("drums_eq_low_frequency"), peak: p("drums_eq_peak"),
    peak_frequency: p("drums_eq_peak_frequency"), peak_q: p("drums_eq_peak_q"), high: p("drums_eq_high"),
    high_frequency: p("drums_eq_high_frequency") }, compressor: CompressorIds { on: p("drums_compressor_on"),
    threshold: p("drums_compressor_threshold"), ratio: p("drums_compressor_ratio"),
    attack: p("drums_compressor_attack"), release: p("drums_compressor_release"),
    makeup: p("drums_compressor_makeup") }, multiband: MultibandIds { on: p("drums_multiband_on"),
    upward: p("drums_multiband_upward"), downward: p("drums_multiband_downward"),
    time: p("drums_multiband_time"), low: p("drums_multiband_low"), mid: p("drums_multiband_mid"),
    high: p("drums_multiband_high") }, phaser: PhaserIds { on: p("drums_phaser_on"),
    rate: p("drums_phaser_rate"), depth: p("drums_phaser_depth"), centre: p("drums_phaser_centre"),
    feedback: p("drums_phaser_feedback"), mix: p("drums_phaser_mix") },
    flanger: FlangerIds { on: p("drums_flanger_on"), rate: p("drums_flanger_rate"),
    depth: p("drums_flanger_depth"), delay: p("drums_flanger_delay"), feedback: p("drums_flanger_feedback"),
    mix: p("drums_flanger_mix") }, chorus: ChorusIds { on: p("drums_chorus_on"),
    rate: p("drums_chorus_rate"), depth: p("drums_chorus_depth"), mix: p("drums_chorus_mix") },
    delay: DelayIds { on: p("drums_delay_on"), time: p("drums_delay_time"),
    feedback: p("drums_delay_feedback"), tone: p("drums_delay_tone"), bounce: p("drums_delay_bounce"),
    mix: p("drums_delay_mix") } } }, eq: EqIds { on: p("eq_on"), low: p("eq_low"),
    low_frequency: p("eq_low_frequency"), peak: p("eq_peak"), peak_frequency: p("eq_peak_frequency"),
    peak_q: p("eq_peak_q"), high: p("eq_high"), high_frequency: p("eq_high_frequency") },
    reverb: ReverbIds { on: p("reverb_on"), r#type: p("reverb_type"), decay: p("reverb_decay"),
    damping: p("reverb_damping"), predelay: p("reverb_predelay"), width: p("reverb_width"),
    mix: p("reverb_mix") }, limiter: LimiterIds { on: p("limiter_on"), ceiling: p("limiter_ceiling"),
    release: p("limiter_release") }, drawn: [DrawnIds { mode: p("drawn1_mode"), rate: p("drawn1_rate"),
    division: p("drawn1_division"), depth: p("drawn1_depth"), restart: p("drawn1_restart") },
    DrawnIds { mode: p("drawn2_mode"), rate: p("drawn2_rate"), division: p("drawn2_division"),
    depth: p("drawn2_depth"), restart: p("drawn2_restart") }], own: OwnIds { analog: p("own_analog"),
    fm: p("own_fm"), drums: p("own_drums"), kick: p("own_kick"), snare: p("own_snare"), clap: p("own_clap"),
    rim: p("own_rim"), closed_hat: p("own_closed_hat"), open_hat: p("own_open_hat"),
    low_tom: p("own_low_tom"), mid_tom: p("own_mid_tom"), high_tom: p("own_high_tom"),
    cymbal: p("own_cymbal") } };
