//! A handle for each parameter. `cargo xtask reference` writes this file from the declarations.

#![allow(dead_code, reason = "shared pages, such as the effects rack, find their parameters without handles")]

use quartet_runtime::params::Param;

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct RoomIds { pub mix: Param, pub decay: Param, pub damping: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct PickupIds { pub distance: Param, pub symmetry: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct TremoloIds { pub depth: Param, pub rate: Param, pub stereo: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct AmpIds { pub drive: Param, pub bass: Param, pub treble: Param, pub speaker: Param }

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
pub struct ReverbIds { pub on: Param, pub r#type: Param, pub decay: Param, pub damping: Param,
    pub predelay: Param, pub width: Param, pub mix: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct LimiterIds { pub on: Param, pub ceiling: Param, pub release: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct MicIds { pub left_position: Param, pub left_distance: Param, pub right_position: Param,
    pub right_distance: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct Ids { pub hardness: Param, pub strike: Param, pub rebound: Param, pub rebound_time: Param,
    pub thump: Param, pub noise: Param, pub touch: Param, pub dynamics: Param, pub decay: Param,
    pub resonance: Param, pub unison: Param, pub inharmonicity: Param, pub a4: Param, pub stretch: Param,
    pub temperament: Param, pub root: Param, pub board: Param, pub low_cut: Param, pub echo: Param,
    pub echo_time: Param, pub width: Param, pub room: RoomIds, pub transpose: Param, pub octave: Param,
    pub bend_range: Param, pub warmth: Param, pub growl: Param, pub shimmer: Param, pub wood: Param,
    pub duplex: Param, pub unevenness: Param, pub lid: Param, pub perspective: Param, pub instrument: Param,
    pub pickup: PickupIds, pub bell: Param, pub tremolo: TremoloIds, pub amp: AmpIds, pub ring: RingIds,
    pub distortion: DistortionIds, pub crusher: CrusherIds, pub eq: EqIds, pub compressor: CompressorIds,
    pub multiband: MultibandIds, pub phaser: PhaserIds, pub flanger: FlangerIds, pub chorus: ChorusIds,
    pub delay: DelayIds, pub reverb: ReverbIds, pub limiter: LimiterIds, pub mic: MicIds }

#[rustfmt::skip]
const fn p(id: &'static str) -> Param { Param::new(id) }

#[rustfmt::skip]
pub const ID: Ids = Ids { hardness: p("hardness"), strike: p("strike"), rebound: p("rebound"),
    rebound_time: p("rebound_time"), thump: p("thump"), noise: p("noise"), touch: p("touch"),
    dynamics: p("dynamics"), decay: p("decay"), resonance: p("resonance"), unison: p("unison"),
    inharmonicity: p("inharmonicity"), a4: p("a4"), stretch: p("stretch"), temperament: p("temperament"),
    root: p("root"), board: p("board"), low_cut: p("low_cut"), echo: p("echo"), echo_time: p("echo_time"),
    width: p("width"), room: RoomIds { mix: p("room_mix"), decay: p("room_decay"),
    damping: p("room_damping") }, transpose: p("transpose"), octave: p("octave"),
    bend_range: p("bend_range"), warmth: p("warmth"), growl: p("growl"), shimmer: p("shimmer"),
    wood: p("wood"), duplex: p("duplex"), unevenness: p("unevenness"), lid: p("lid"),
    perspective: p("perspective"), instrument: p("instrument"),
    pickup: PickupIds { distance: p("pickup_distance"), symmetry: p("pickup_symmetry") }, bell: p("bell"),
    tremolo: TremoloIds { depth: p("tremolo_depth"), rate: p("tremolo_rate"), stereo: p("tremolo_stereo") },
    amp: AmpIds { drive: p("amp_drive"), bass: p("amp_bass"), treble: p("amp_treble"),
    speaker: p("amp_speaker") }, ring: RingIds { on: p("ring_on"), frequency: p("ring_frequency"),
    mix: p("ring_mix") }, distortion: DistortionIds { on: p("distortion_on"), r#type: p("distortion_type"),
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
    reverb: ReverbIds { on: p("reverb_on"), r#type: p("reverb_type"), decay: p("reverb_decay"),
    damping: p("reverb_damping"), predelay: p("reverb_predelay"), width: p("reverb_width"),
    mix: p("reverb_mix") }, limiter: LimiterIds { on: p("limiter_on"), ceiling: p("limiter_ceiling"),
    release: p("limiter_release") }, mic: MicIds { left_position: p("mic_left_position"),
    left_distance: p("mic_left_distance"), right_position: p("mic_right_position"),
    right_distance: p("mic_right_distance") } };
