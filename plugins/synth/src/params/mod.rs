//! The synth's parameters.

mod analog;
mod drums;
mod effects;
mod fm;
pub mod macros;
mod voice;

use quartet_runtime::params::{ARP_PAGE, OUTPUT, Param, Reader, Scale};

use crate::engine::modulation::{LfoMode, OWN_LFOS};
use crate::engine::strip::StripSettings;
use crate::engine::{MidiRouting, OUTPUTS, Settings};
use crate::ids::ID;

#[rustfmt::skip]
pub const REMOTE_PAGES: &[(&str, [Param; 8])] = &[
    ("Play", [ID.r#macro[0].value, ID.r#macro[1].value, ID.r#macro[2].value, ID.r#macro[3].value,
        ID.analog.filter.cutoff, ID.analog.filter.resonance, ID.fm.brightness, ID.reverb.mix]),
    ("Analog", [ID.analog.filter.cutoff, ID.analog.filter.resonance, ID.analog.filter.envelope, ID.analog.filter.drive,
        ID.analog.playing.amp.attack, ID.analog.playing.amp.decay, ID.analog.playing.amp.sustain, ID.analog.playing.amp.release]),
    ("FM", [ID.fm.brightness, ID.fm.sweep, ID.fm.playing.tone.decay, ID.fm.algorithm,
        ID.fm.playing.amp.attack, ID.fm.playing.amp.decay, ID.fm.playing.amp.sustain, ID.fm.playing.amp.release]),
    ("Drums", [ID.drums.tune, ID.drums.decay, ID.drums.tone, ID.drums.strip.level,
        ID.drums.kick.level, ID.drums.snare.level, ID.drums.clap.level, ID.drums.closed_hat.level]),
    ("Mix", [ID.analog.strip.level, ID.fm.strip.level, ID.drums.strip.level, OUTPUT, ID.eq.low, ID.eq.high, ID.reverb.decay, ID.reverb.mix]),
    ARP_PAGE,
];

/// In the order of the outputs.
#[rustfmt::skip]
pub const OWN_OUTPUTS: [Param; OUTPUTS.len()] = [
    ID.own.analog, ID.own.fm, ID.own.drums, ID.own.kick, ID.own.snare, ID.own.clap, ID.own.rim, ID.own.closed_hat,
    ID.own.open_hat, ID.own.low_tom, ID.own.mid_tom, ID.own.high_tom, ID.own.cymbal,
];

pub fn settings(p: &mut Reader) -> Settings {
    let macros = p.group("", "Macros", macros::macros);
    let (routing, bend) = p.group("", "MIDI", |p| {
        let routings = [(MidiRouting::Layer, "Layer"), (MidiRouting::ByChannel, "By Channel")];
        let help =
            "Layer plays every part that is on. By Channel gives 1 to Analog, 2 to FM and 10 to Drums.";
        (p.choice("routing", "Routing", &routings, MidiRouting::Layer, help), p.bend())
    });
    let (mut analog, analog_strip) = part(p, "analog", "Analog", |p| {
        let own = analog::analog(p);
        (p.section("playing", |p| voice::voice(p, &analog::VOICE)), own)
    });
    let (mut fm, fm_strip) = part(p, "fm", "FM", |p| {
        let own = fm::fm(p);
        (p.section("playing", |p| voice::voice(p, &fm::VOICE)), own)
    });
    let (pads, drum_strip) = part(p, "drums", "Drums", drums::pads);
    let master = p.group("", "Master", effects::master);
    let drawn: [_; 2] = p.numbered("drawn", "Drawn LFO", |p, _| voice::clock(p, LfoMode::Tempo, 2.0));
    for voices in [&mut analog.0, &mut fm.0] {
        voices.lfos[OWN_LFOS..].copy_from_slice(&drawn);
    }
    let own_outputs = p.group("own", "Own Output", own_outputs);
    Settings {
        own_outputs,
        macros,
        routing,
        bend,
        analog,
        fm,
        pads,
        strips: [analog_strip, fm_strip, drum_strip],
        master,
        arp: p.arpeggiator(),
    }
}

fn own_outputs(p: &mut Reader) -> [bool; OUTPUTS.len()] {
    std::array::from_fn(|n| {
        let help = match n < 3 {
            true => {
                "In Quartet Synth Multi, sends this part and its effects to its own output, past the master's."
            }
            false => "In Quartet Synth Multi, sends this drum to its own output, past all effects.",
        };
        p.switch(OWN_OUTPUTS[n].id().trim_start_matches("own_"), OUTPUTS[n], false, help)
    })
}

/// A part's switch and mixer, its own parameters, and its effects.
fn part<T>(
    p: &mut Reader,
    prefix: &str,
    title: &str,
    own: impl FnOnce(&mut Reader) -> T,
) -> (T, StripSettings) {
    p.group(prefix, title, |p| {
        let (on, gain, pan) = p.section("strip", |p| {
            let help = "Lets MIDI and the keyboard play this part. The sequencer always can.";
            (
                p.switch("on", "On", prefix == "analog", help),
                p.gain("level", "Level", 0.0, "How loud this part is, after its effects."),
                p.knob("pan", "Pan", Scale::PAN, 0.0, "Moves this part to the left or right."),
            )
        });
        let own = own(p);
        let (rack, delay_beats) = p.section("rack", effects::rack);
        (own, StripSettings { on, gain, pan, rack, delay_beats })
    })
}
