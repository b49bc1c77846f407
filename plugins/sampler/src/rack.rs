//! The sampler's effects rack.

use quartet_runtime::params::{Reader, Scale};
use quartet_runtime::rack::{EffectKind, EffectSettings, RackLayout};
use shared_dsp::effects::{ReverbKind, ReverbSettings};

pub const RACK: RackLayout = RackLayout {
    id: "main",
    prefix: "",
    effects: RackLayout::ALL_EFFECTS,
    on_by_default: &[],
    added_in: 3,
    older_effect: Some((EffectKind::Reverb, reverb)),
};

/// The sampler had a reverb before it had a rack, with its parameters in another order and another default Mix.
fn reverb(p: &mut Reader) -> Option<EffectSettings> {
    p.group("reverb", "Reverb", |p| {
        let is_on = p.switch("on", "On", false, "Puts the sound in a hall.");
        let kinds = [(ReverbKind::Hall, "Hall"), (ReverbKind::Moorer, "Moorer")];
        let settings = ReverbSettings {
            mix: p.knob("mix", "Mix", Scale::PERCENT, 0.2, "How much of the hall is heard."),
            decay: p.knob("decay", "Decay", Scale::seconds(0.2, 2.5, 20.0), 2.0, "How long the hall rings."),
            damping: p.knob("damping", "Damping", Scale::PERCENT, 0.5, "Makes the tail darker."),
            predelay: p.knob(
                "predelay",
                "Pre-delay",
                Scale::seconds(0.0, 0.04, 0.25),
                0.015,
                "A gap before the hall, which keeps notes clear.",
            ),
            width: p
                .added_in(3, |p| p.knob("width", "Width", Scale::PERCENT, 1.0, "From mono to full stereo.")),
            kind: p.added_in(3, |p| {
                p.choice(
                    "type",
                    "Type",
                    &kinds,
                    ReverbKind::Hall,
                    "Hall is smooth. Moorer has distinct early echoes.",
                )
            }),
        };
        is_on.then_some(EffectSettings::Reverb(settings))
    })
}
