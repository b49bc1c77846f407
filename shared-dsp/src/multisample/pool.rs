//! The voices that all notes share, and the rules by which a new one ends others: chokes, polyphony limits and stealing.

use super::inputs::Inputs;
use super::instrument::Library;
use super::region::Region;
use super::voice::{Life, RegionVoice};
use crate::voices::CUT_SECONDS;

/// The number of regions that can sound at once. Beyond it voices are stolen, and as many spare voices let them fade out.
const VOICES: usize = 256;
const CAPACITY: usize = 2 * VOICES;

/// What the rules need to know of a voice. It is kept apart from the voice so that a search through all of them is quick.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// The next voice of the same note.
    next: Option<u16>,
    slot: u16,
    region: u16,
    pub life: Life,
    key: u8,
    /// Voices of different parts never choke or limit each other. A part is a library and, if channels are apart, a channel.
    part: (usize, u8),
    velocity: f32,
    /// Its level when it was last rendered.
    pub level: f32,
    /// Increases with each set of regions that start together.
    order: u64,
}

pub(super) struct Pool {
    entries: Vec<Option<Entry>>,
    voices: Vec<RegionVoice>,
    /// Each slot's first voice.
    firsts: Vec<Option<u16>>,
    /// All entries from this one on are free.
    limit: usize,
    order: u64,
}

impl Pool {
    pub fn new(slots: usize) -> Self {
        let voices = vec![RegionVoice::default(); CAPACITY];
        Self { entries: vec![None; CAPACITY], voices, firsts: vec![None; slots], limit: 0, order: 0 }
    }

    pub fn clear(&mut self) {
        self.entries[..std::mem::take(&mut self.limit)].fill(None);
        self.firsts.fill(None);
    }

    pub fn is_sounding(&self, slot: usize) -> bool {
        self.firsts[slot].is_some()
    }

    /// Visits a slot's voices, and frees those for which `keeps` returns false.
    #[inline(always)]
    pub fn retain(&mut self, slot: usize, mut keeps: impl FnMut(&mut Entry, &mut RegionVoice) -> bool) {
        let (mut next, mut kept) = (self.firsts[slot].take(), None);
        while let Some(index) = next {
            let (place, voice) =
                (&mut self.entries[usize::from(index)], &mut self.voices[usize::from(index)]);
            let Some(entry) = place else { break };
            next = std::mem::replace(&mut entry.next, kept);
            if keeps(entry, voice) { kept = Some(index) } else { *place = None }
        }
        self.firsts[slot] = kept;
    }

    pub fn each(&mut self, slot: usize, mut act: impl FnMut(&mut Entry, &mut RegionVoice)) {
        let mut next = self.firsts[slot];
        while let Some(index) = next.map(usize::from) {
            let Some(entry) = &mut self.entries[index] else { break };
            act(entry, &mut self.voices[index]);
            next = entry.next;
        }
    }

    /// The voices that are added after this call start together, and so do not choke or limit each other.
    pub fn begin_note(&mut self) {
        self.order += 1;
        self.limit = self.entries[..self.limit].iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    }

    /// Ends the voices that must give way to a region, and returns a voice for it. The caller must start that voice.
    pub fn add(&mut self, library: &Library, index: u16, slot: usize, inputs: Inputs) -> &mut RegionVoice {
        let channel = if inputs.controllers.is_multitimbral { inputs.note.channel } else { 0 };
        let entry = Entry {
            next: None,
            slot: slot as u16,
            region: index,
            life: Life::Held,
            key: inputs.note.key,
            part: (std::ptr::from_ref(library).addr(), channel),
            velocity: inputs.note.velocity,
            level: 0.0,
            order: self.order,
        };
        self.apply_limits(library, &entry, inputs);
        let free = self.make_room();
        self.entries[free] = Some(Entry { next: self.firsts[slot].replace(free as u16), ..entry });
        self.limit = self.limit.max(free + 1);
        &mut self.voices[free]
    }

    fn apply_limits(&mut self, library: &Library, new: &Entry, inputs: Inputs) {
        let region = &library.instrument.regions[usize::from(new.region)];
        let has_tag = |region: &Region, number: u32| region.tags.iter().any(|tag| tag.number == number);
        if library.has_chokes {
            self.limit_to(1, library, new, |other, _| {
                other.off_by == Some(region.group)
                    || other.off_by_tags.iter().any(|&tag| has_tag(region, tag))
            });
        }
        if let Some(most) = region.polyphony {
            self.limit_to(most.into(), library, new, |other, _| other.group == region.group);
        }
        for tag in &region.tags {
            if let most @ 1.. = (tag.polyphony.0 * inputs.source(tag.polyphony.1, 0)).round() as usize {
                self.limit_to(most, library, new, |other, _| has_tag(other, tag.number));
            }
        }
        if let Some(most) = region.key_polyphony {
            self.limit_to(most.into(), library, new, |other, entry| {
                other.group == region.group
                    && entry.key == new.key
                    && (region.ends_louder || entry.velocity <= new.velocity)
            });
        }
    }

    /// Chokes the oldest of the voices that count, until one more fits within `most`.
    fn limit_to(
        &mut self,
        most: usize,
        library: &Library,
        new: &Entry,
        counts: impl Fn(&Region, &Entry) -> bool,
    ) {
        loop {
            let mut count = 0;
            let earlier =
                self.entries[..self.limit].iter_mut().zip(&mut self.voices).filter_map(|(entry, voice)| {
                    let entry = entry
                        .as_mut()
                        .filter(|it| it.life < Life::Choked && it.order < new.order && it.part == new.part)?;
                    let region = library.instrument.regions.get(usize::from(entry.region))?;
                    counts(region, entry).then_some((entry, voice, region))
                });
            let oldest = earlier.inspect(|_| count += 1).min_by_key(|(entry, ..)| entry.order);
            let Some((entry, voice, region)) = oldest.filter(|_| count >= most.max(1)) else { return };
            voice.release(region, region.off_seconds);
            entry.life = Life::Choked;
        }
    }

    /// Steals a voice if too many sound, and returns the index of a free one. The quietest released voice goes first, and
    /// if there is none, the oldest.
    fn make_room(&mut self) -> usize {
        if self.limit >= VOICES {
            let (mut count, mut first) = (0, (u64::MAX, 0));
            for (index, entry) in self.entries[..self.limit].iter().enumerate() {
                let Some(entry) = entry.as_ref().filter(|entry| entry.life < Life::Stolen) else { continue };
                let rank = if entry.life == Life::Held {
                    (1 << 32) + entry.order
                } else {
                    entry.level.to_bits().into()
                };
                count += 1;
                if rank < first.0 {
                    first = (rank, index);
                }
            }
            if let Some(entry) = self.entries[first.1].as_mut().filter(|_| count >= VOICES) {
                self.voices[first.1].fade(CUT_SECONDS);
                entry.life = Life::Stolen;
            }
        }
        self.entries.iter().position(Option::is_none).unwrap_or_else(|| self.drop_quietest())
    }

    /// Frees the quietest of the stolen voices at once. This happens only if all the spare voices were taken within one fade.
    fn drop_quietest(&mut self) -> usize {
        let stolen = self.entries.iter().enumerate().filter_map(|(index, entry)| Some((index, (*entry)?)));
        let quietest = stolen.min_by_key(|(_, entry)| (entry.life < Life::Stolen, entry.level.to_bits()));
        let Some((index, Entry { slot, .. })) = quietest else { return 0 };
        let dropped = std::ptr::from_ref(&self.voices[index]);
        self.retain(slot.into(), |_, voice| !std::ptr::eq(voice, dropped));
        index
    }
}
