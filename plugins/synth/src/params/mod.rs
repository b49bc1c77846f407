//! The synth's parameters.

pub mod analog;
mod drums;

pub mod fm;
pub mod macros;
pub mod voice;

use quartet_runtime::params::{ARP_PAGE, OUTPUT, Param, Reader, Scale, Section};

use crate::engine::analog::AnalogSettings;
use crate::engine::channel_strip::StripSettings;
use crate::engine::shared::OWN_LFOS;
use crate::engine::shared::VoiceSettings;
use crate::engine::{ANALOG, DRUMS, FM, MASTER, MidiRouting, OUTPUTS, RACKS, Settings};
use crate::ids::ID;
use quartet_runtime::modulation::{LfoMode, LfoSettings};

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

pub fn update(p: &mut Reader, settings: &mut Settings) {
    p.update(&mut Section::default(), |p| p.group("", "Macros", macros::macros));
    (settings.routing, settings.bend) = p.group("", "MIDI", |p| {
        let routings = [(MidiRouting::Layer, "Layer"), (MidiRouting::ByChannel, "By Channel")];
        let help =
            "Layer plays every part that is on. By Channel gives 1 to Analog, 2 to FM and 10 to Drums.";
        (p.choice("routing", "Routing", &routings, MidiRouting::Layer, help), p.bend())
    });
    p.update(&mut settings.oversampling, analog::quality);
    part(p, settings, ANALOG, ["analog", "Analog"], |p, settings| {
        p.update(&mut settings.analog.1, analog::analog);
        if settings.analog.1.is_new() || settings.oversampling.is_new() {
            settings
                .analog
                .1
                .set(AnalogSettings { oversampling: *settings.oversampling, ..*settings.analog.1 });
        }
        p.update(&mut settings.analog.0, |p| p.handles("playing", |p| voice::voice(p, &analog::VOICE)));
    });
    part(p, settings, FM, ["fm", "FM"], |p, settings| {
        p.update(&mut settings.fm.1, fm::fm);
        p.update(&mut settings.fm.0, |p| p.handles("playing", |p| voice::voice(p, &fm::VOICE)));
    });
    part(p, settings, DRUMS, ["drums", "Drums"], |p, settings| p.update(&mut settings.pads, drums::pads));
    p.group("", "Master", |p| settings.racks[MASTER].update(p, &RACKS[MASTER]));
    p.update(&mut settings.drawn, |p| {
        p.numbered("drawn", "Drawn LFO", |p, _| LfoSettings::read_clock(p, LfoMode::Tempo, 2.0))
    });
    for voices in [&mut settings.analog.0, &mut settings.fm.0] {
        if voices.is_new() || settings.drawn.is_new() {
            let mut lfos = voices.lfos;
            lfos[OWN_LFOS..].copy_from_slice(&*settings.drawn);
            voices.set(VoiceSettings { lfos, ..**voices });
        }
    }
    p.update(&mut settings.own_outputs, |p| p.group("own", "Own Output", own_outputs));
    p.update(&mut settings.arp, Reader::arpeggiator);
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
#[inline]
fn part(
    p: &mut Reader,
    settings: &mut Settings,
    part: usize,
    [prefix, title]: [&str; 2],
    own: impl FnOnce(&mut Reader, &mut Settings),
) {
    p.group(prefix, title, |p| {
        p.update(&mut settings.strips[part], |p| {
            p.handles("strip", |p| StripSettings {
                on: p.switch(
                    "on",
                    "On",
                    part == ANALOG,
                    "Lets MIDI and the keyboard play this part. The sequencer always can.",
                ),
                gain: p.gain("level", "Level", 0.0, "How loud this part is, after its effects."),
                pan: p.knob("pan", "Pan", Scale::PAN, 0.0, "Moves this part to the left or right."),
            })
        });
        own(p, settings);
        p.handles("rack", |p| settings.racks[part].update(p, &RACKS[part]));
    });
}
