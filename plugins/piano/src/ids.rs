//! A handle for each parameter. `cargo xtask reference` writes this file from the declarations.

#![allow(dead_code, reason = "shared pages, such as the effects rack, find their parameters without handles")]

use quartet_runtime::params::Param;

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct RoomIds { pub mix: Param, pub decay: Param, pub damping: Param }

#[rustfmt::skip]
#[derive(Clone, Copy)]
pub struct Ids { pub hardness: Param, pub strike: Param, pub rebound: Param, pub rebound_time: Param,
    pub thump: Param, pub noise: Param, pub touch: Param, pub dynamics: Param, pub decay: Param,
    pub resonance: Param, pub unison: Param, pub inharmonicity: Param, pub a4: Param, pub stretch: Param,
    pub temperament: Param, pub root: Param, pub board: Param, pub low_cut: Param, pub echo: Param,
    pub echo_time: Param, pub width: Param, pub room: RoomIds, pub transpose: Param, pub octave: Param,
    pub bend_range: Param, pub warmth: Param, pub growl: Param, pub shimmer: Param, pub wood: Param,
    pub duplex: Param, pub unevenness: Param, pub lid: Param, pub perspective: Param }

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
    perspective: p("perspective") };
