//! Maps a key to what it plays: a zone, and a path through it.

use shared_dsp::song::Note;
use shared_dsp::time_stretch::{Loop, PlaybackPath};

use super::context::Context;
use super::settings::{FIRST_PAD_KEY, Length, Looping, Region, Slicing, VoiceSettings};
use crate::data::{LOADED_PART, Zone};
use crate::own::Own;
use crate::zone_selection::{Turns, zone_for_tuned};

/// An attack this close to the start or the end makes no slice of its own.
const SHORTEST_SLICE_SECONDS: f32 = 0.02;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Kind {
    /// A key plays the whole region, and follows its markers as they move.
    #[default]
    Key,
    /// A key plays one slice, at the recording's pitch.
    Slice,
    /// A note of the sketch, this many beats long.
    Sketched(f32),
}

#[derive(Clone, Copy, Default)]
pub struct Target {
    pub part: usize,
    pub zone: usize,
    pub path: PlaybackPath,
    pub kind: Kind,
    /// The key that plays the zone at its recorded pitch.
    pub root: f32,
    /// Whether the tuning applies. It does not for slices and drum hits.
    pub is_tuned: bool,
    /// The settings of its slice or its zone.
    pub own: Own,
    /// The key of its pad, if it is a slice or a zone with one key.
    pub pad: Option<u8>,
}

impl Region {
    /// Converts two marker positions to frames in ascending order, since the markers may have been dragged past each
    /// other.
    fn frames(zone: &Zone, places: [f32; 2]) -> [usize; 2] {
        let [a, b] =
            places.map(|place| (f64::from(place) * zone.sample().audio().frames() as f64).round() as usize);
        [a.min(b), a.max(b)]
    }

    /// The Start and End parameters, clamped to the zone's own span.
    pub fn span_of(&self, zone: &Zone) -> [f32; 2] {
        self.span.map(|place| place.clamp(zone.own.span[0], zone.own.span[1]))
    }

    /// The playback path through a zone. The file's own loop is used while the loop markers are at the very ends.
    pub fn path(&self, zone: &Zone) -> PlaybackPath {
        let [start, end] = Self::frames(zone, self.span_of(zone));
        let own = zone.file_loop.filter(|_| self.loop_span == [0.0, 1.0]).map(|own| [own.start, own.end]);
        let ping_pong = match self.looping {
            Looping::Off => None,
            Looping::File => zone.file_loop.map(|own| own.ping_pong),
            kind => Some(kind == Looping::PingPong),
        };
        let [from, to] = own.unwrap_or_else(|| Self::frames(zone, self.loop_span));
        let seconds = if zone.is_cycle { 0.0 } else { self.crossfade };
        let crossfade = (seconds * zone.sample().audio().rate() as f32) as usize;
        let repeat = ping_pong.map(|ping_pong| Loop { start: from, end: to, crossfade, ping_pong });
        PlaybackPath { start, end, reverse: self.reverse != zone.own.reverse, repeat }
    }
}

/// The frames at which a zone's slices begin, in order. The first is the region's start.
pub fn slice_starts<'a>(zone: &'a Zone, settings: &VoiceSettings) -> impl Iterator<Item = usize> + use<'a> {
    let [start, end] = Region::frames(zone, settings.region.span_of(zone));
    let shortest = (SHORTEST_SLICE_SECONDS * zone.sample().audio().rate() as f32) as usize;
    let (sensitivity, count, markers) = match settings.slicing {
        Slicing::Off => (None, 0, &[][..]),
        Slicing::Attacks(sensitivity) => (Some(sensitivity), 0, &[][..]),
        Slicing::Equal(count) => (None, count, &[][..]),
        Slicing::Markers => (None, 0, &zone.markers[..]),
    };
    let attacks = sensitivity.into_iter().flat_map(|sensitivity| zone.sample().slice_points(sensitivity));
    let mut attacks = attacks.filter(move |&at| at >= start && at + shortest < end).peekable();
    // The audio before the first attack becomes a slice only if it is audible.
    let samples = zone.sample().audio().stereo()[0];
    let is_quiet =
        |&at: &usize| samples[start..at].iter().step_by(1 + (at - start) / 512).all(|x| x.abs() < 0.003);
    let first = attacks.next_if(|at| *at < start + shortest || is_quiet(at)).unwrap_or(start);
    let equal = (1..count).map(move |slice| start + (end - start) * slice / count);
    [first]
        .into_iter()
        .chain(attacks)
        .chain(equal)
        .chain(markers.iter().copied().filter(move |&at| at > start && at < end))
}

/// The frames of a zone's longest slice.
pub fn longest_slice(zone: &Zone, settings: &VoiceSettings) -> usize {
    let mut cuts = slice_starts(zone, settings).chain([settings.region.path(zone).end]);
    let mut start = cuts.next().unwrap_or(0);
    let length = |next: usize| {
        let cut = std::mem::replace(&mut start, next);
        let [from, to] = zone.slice_edit(cut).trim;
        to.unwrap_or(next).min(zone.sample().audio().frames()).saturating_sub(from.unwrap_or(cut))
    };
    cuts.map(length).max().unwrap_or(0)
}

/// How far the Root parameter moves every zone along the keyboard.
pub fn root_shift(zones: &[Zone], settings: &VoiceSettings) -> f32 {
    settings.pitch.root.zip(zones.first()).map_or(0.0, |(root, first)| root - first.root)
}

pub fn for_key(
    Context { data, settings, tuning, .. }: &Context,
    turns: &Turns,
    key: u8,
    velocity: f32,
) -> Option<Target> {
    let zones = data.zones();
    if settings.slicing != Slicing::Off {
        return slice(zones, settings, key).map(|(target, _)| target);
    }
    let shift = root_shift(zones, settings);
    let [place, pitch] = [key.into(), tuning.pitch(key.into())].map(|place| place - shift.round());
    let index = turns.next(zones, zone_for_tuned(zones, place, pitch, velocity)?);
    let is_tuned = !zones[index].is_hit;
    // Adding the shift back would leave a rounding error, and the first zone must play untouched.
    let root = settings.pitch.root.filter(|_| index == 0).unwrap_or(zones[index].root + shift);
    (!is_tuned || tuning.plays(key)).then(|| Target {
        part: LOADED_PART,
        zone: index,
        path: settings.region.path(&zones[index]),
        kind: Kind::Key,
        root,
        is_tuned,
        own: zones[index].own,
        pad: zones[index].only_key(),
    })
}

/// The slice on a key, and the frame at which it is cut. The slices are counted on through all the zones.
pub fn slice(zones: &[Zone], settings: &VoiceSettings, key: u8) -> Option<(Target, usize)> {
    let all = zones
        .iter()
        .enumerate()
        .flat_map(|(index, zone)| slice_starts(zone, settings).map(move |start| (index, start)));
    let mut rest = all.skip(key.checked_sub(FIRST_PAD_KEY)?.into());
    let (zone, cut) = rest.next()?;
    let (whole, edit) = (settings.region.path(&zones[zone]), zones[zone].slice_edit(cut));
    let next_cut = rest.next().filter(|next| next.0 == zone).map_or(whole.end, |next| next.1);
    let end = edit.trim[1].unwrap_or(next_cut).min(zones[zone].sample().audio().frames());
    let start = edit.trim[0].unwrap_or(cut).min(end);
    // A loop that is fitted to beats is that of the whole sound, and no slice's.
    let is_on_beats = settings.time.length == Length::Beats && !settings.time.turntable;
    let repeat = whole.repeat.filter(|_| settings.region.looping != Looping::File && !is_on_beats);
    let path = PlaybackPath {
        start,
        end,
        reverse: settings.region.reverse != edit.own.reverse,
        repeat: repeat.map(|span| Loop { start, end, ..span }),
    };
    let target = Target {
        part: LOADED_PART,
        zone,
        path,
        kind: Kind::Slice,
        root: 0.0,
        is_tuned: false,
        own: edit.own,
        pad: Some(key),
    };
    Some((target, cut))
}

/// A whole zone as one slice that plays to its end, to tap along with.
pub fn for_tapping(Context { data, settings, .. }: &Context, index: usize) -> Option<Target> {
    let zone = data.zones().get(index)?;
    let path = PlaybackPath { repeat: None, reverse: false, ..settings.region.path(zone) };
    let own = Own { one_shot: true, envelope: None, ..zone.own };
    Some(Target {
        part: LOADED_PART,
        zone: index,
        path,
        kind: Kind::Slice,
        root: 0.0,
        is_tuned: false,
        own,
        pad: None,
    })
}

pub fn for_sketch(
    Context { data, settings, tuning, .. }: &Context,
    turns: &Turns,
    note: &Note,
) -> Option<Target> {
    let part = usize::from(note.part).min(LOADED_PART);
    let (zones, loaded) = (&data.parts[part], part == LOADED_PART);
    let shift = if loaded { root_shift(zones, settings) } else { 0.0 };
    let chosen = note.source.map(usize::from).filter(|&zone| zone < zones.len());
    let (key, moved) = (note.pitch() - shift, tuning.pitch(note.key.into()) - f32::from(note.key));
    let nearest = || zone_for_tuned(zones, key, key + moved, f32::from(note.velocity) / 127.0);
    let zone = chosen.or_else(|| Some(turns.next(zones, nearest()?)))?;
    let path = match loaded {
        true => PlaybackPath { repeat: None, ..settings.region.path(&zones[zone]) },
        false => PlaybackPath { end: zones[zone].sample().audio().frames(), ..PlaybackPath::default() },
    };
    let kind = Kind::Sketched(note.length as f32 / shared_dsp::song::BEAT as f32);
    let (root, is_tuned) = (zones[zone].root + shift - note.cents / 100.0, !zones[zone].is_hit);
    let (own, pad) = (zones[zone].own, zones[zone].only_key());
    (!is_tuned || tuning.plays(note.key)).then_some(Target {
        part,
        zone,
        path,
        kind,
        root,
        is_tuned,
        own,
        pad,
    })
}
