//! Turns the samples' positions in round robins into conditions.

use shared_dsp::multisample::{Condition, Region, Source, Trigger};

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    InOrder,
    /// At random, but never the same twice running.
    Shuffled,
    Random,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub mode: Mode,
    /// From 1.
    pub position: u8,
    /// 0 if the file leaves it to be worked out.
    pub length: u8,
}

/// A round robin whose length is not stated is as long as the highest position among the samples of its keys and velocities.
pub fn apply(regions: &mut [Region], places: &[Option<Place>]) {
    // Release samples are counted apart from the others.
    let mut highest = vec![[[0u8; 128]; 128]; 2];
    let side = |region: &Region| {
        usize::from(!matches!(region.trigger, Trigger::Attack | Trigger::First | Trigger::Legato))
    };
    let span = |[low, high]: [u8; 2]| usize::from(low.min(high))..=usize::from(high.min(127));
    for (region, place) in regions.iter().zip(places).filter_map(|(region, place)| Some((region, (*place)?)))
    {
        for key in &mut highest[side(region)][span(region.keys)] {
            key[span(region.velocities)]
                .iter_mut()
                .for_each(|position| *position = place.position.max(*position));
        }
    }
    for (region, place) in
        regions.iter_mut().zip(places).filter_map(|(region, place)| Some((region, (*place)?)))
    {
        let [key, velocity] = [region.keys, region.velocities].map(|range| *span(range).end());
        let length = if place.length > 0 { place.length } else { highest[side(region)][key][velocity] };
        let index = place.position - 1;
        region.conditions.push(match place.mode {
            Mode::InOrder => Condition::Turn(index, length),
            Mode::Shuffled if length > 2 => Condition::Shuffled(index, length),
            _ => Condition::Within(
                Source::Random,
                [index, place.position].map(|end| f32::from(end) / f32::from(length)),
            ),
        });
    }
}
