//! The recordings here are the model's own notes, from an instrument that the fitter does not start from.

use std::path::Path;

use shared_dsp::piano::BANDS;
use shared_dsp::random::Random;

use super::*;
use crate::acoustic::FACTORY;

fn upright() -> Instrument {
    build(&FACTORY[2].description)
}

fn write(folder: &Path, name: &str, rate: u32, channels: Vec<Vec<f32>>) {
    std::fs::write(folder.join(name), Audio::new(RATE as u32, channels).resampled(rate).to_wav()).unwrap();
}

/// Writes a stereo note for each key, named with its number, and a file that is no note.
pub fn write_notes(folder: &Path, keys: &[u8], seconds: f32) {
    for key in keys {
        let note = Player::new(440.0).play(&upright(), *key, Gesture::Strike(80), seconds);
        write(folder, &format!("take {key}.wav"), 48_000, note.into());
    }
    write(folder, "empty room.wav", 48_000, vec![vec![0.0; 9000]]);
}

/// A note as a phone takes it: in mono and over noise, after a pause, and ended by the damper after `seconds`.
fn on_a_phone(key: u8, velocity: u8, seconds: f32) -> Vec<f32> {
    let ([note, _], mut random) =
        (Player::new(436.0).play(&upright(), key, Gesture::Strike(velocity), 4.5), Random::new(key.into()));
    let damped = note
        .iter()
        .enumerate()
        .map(|(at, x)| x * (-25.0 * (at as f32 / RATE as f32 - seconds).max(0.0)).exp());
    std::iter::repeat_n(0.0, samples(0.6)).chain(damped).map(|x| x + 3e-4 * random.bipolar()).collect()
}

fn read(path: &Path) -> Result<Recording, String> {
    let source = sources::list(&[path.into()], &mut Vec::new()).unwrap().remove(0);
    Recording::read(source, &build(&FACTORY[0].description))
}

#[test]
fn a_dozen_notes_from_a_phone_bring_the_other_keys_nearer_and_leave_the_rest_alone() {
    let folder = tempfile::tempdir().unwrap();
    let keys = [
        (31, 100),
        (36, 50),
        (41, 80),
        (45, 110),
        (50, 60),
        (55, 95),
        (59, 45),
        (64, 115),
        (68, 70),
        (73, 90),
        (77, 55),
        (81, 85),
    ];
    for (index, (key, velocity)) in keys.into_iter().enumerate() {
        write(folder.path(), &format!("Memo {index}.wav"), 32_000, vec![on_a_phone(key, velocity, 2.4)]);
    }
    let (start, mut reports) = (&FACTORY[0].description, Vec::new());
    let mut progress = |done: f32| {
        reports.push(done);
        true
    };
    let fit = fit(&[folder.path().into()], start, &mut progress).unwrap();
    assert!(reports.is_sorted() && (0.95..=1.0).contains(&reports[reports.len() - 1]));
    assert!((fit.a4_hz - 436.0).abs() < 0.6, "{}", fit.a4_hz);
    assert_eq!(Vec::from_iter(fit.comparisons.iter().map(|note| note.key)), keys.map(|note| note.0));
    let velocity_errors =
        fit.comparisons.iter().zip(keys).map(|(note, truth)| f32::from(note.velocity.abs_diff(truth.1)));
    assert!(velocity_errors.clone().sum::<f32>() < 12.0 * 12.0, "{:?}", Vec::from_iter(velocity_errors));

    let (before, after, mut player) = (build(start), build(&fit.acoustic.description), Player::new(436.0));
    let mut distances = [0.0; 2];
    for key in [34, 43, 52, 61, 70, 79] {
        let gesture = Gesture::Strike(80);
        let features = player.measure(&upright(), key, gesture, 2.0);
        let target =
            target::Target { key, gesture, features, noise: [0.0; BANDS], bands: BANDS, weight: 1.0 };
        for (sum, instrument) in distances.iter_mut().zip([&before, &after]) {
            *sum += target.distance_db(&player.measure(instrument, key, gesture, 2.0));
        }
        let stiffness = |instrument: &Instrument| instrument.at(Property::LnStiffness, key);
        assert!((stiffness(&after) - stiffness(&upright())).abs() < 0.2, "key {key}");
    }
    assert!(distances[1] < 0.75 * distances[0], "{distances:?}");
    // Nothing was heard of the stereo image, or of the top octave.
    let moved = |property, key| (after.at(property, key) - before.at(property, key)).abs();
    assert!(
        [Property::Pan, Property::Diffusion, Property::LnWidth]
            .iter()
            .all(|&property| moved(property, 60) < 0.01)
    );
    assert!(moved(Property::LnPromptDbS, 106) < 0.3 && moved(Property::LnStiffness, 106) < 0.3);
}

#[test]
fn a_note_ends_at_its_damper_or_at_the_next_note_and_its_noise_is_known() {
    let folder = tempfile::tempdir().unwrap();
    let twice =
        [&on_a_phone(57, 100, 9.0)[..samples(3.0)], &on_a_phone(57, 110, 9.0)[samples(0.6)..]].concat();
    for (sound, frames) in [(on_a_phone(57, 90, 9.0), 6), (on_a_phone(57, 90, 1.5), 4), (twice, 5)] {
        write(folder.path(), "A3.wav", 16_000, vec![sound]);
        let note = read(&folder.path().join("A3.wav")).unwrap();
        assert_eq!((note.key, note.features.frames, note.bands), (57, frames, 12));
        // White noise of that size has this much power from 3.2 to 4.5 kHz.
        assert!((power_db(note.noise[10]) - power_db(3e-8 * 1325.0 / 24_000.0)).abs() < 1.5);
    }
}

#[test]
fn each_unusable_file_is_named_with_its_reason() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), Random::new(1));
    let note = on_a_phone(57, 90, 9.0);
    let tone = |hz: f32| {
        (0..samples(2.5))
            .map(move |at| at as f32 / RATE as f32)
            .map(move |t| (1.0 + 0.1 * t) * 0.3 * (std::f32::consts::TAU * hz * t).sin())
    };
    let files = [
        (note.iter().map(|x| (20.0 * x).clamp(-1.0, 1.0)).collect(), "is clipped"),
        (note[..samples(0.85)].into(), "is held for less than 0.4 s"),
        (
            (0..samples(1.0)).map(|at| random.bipolar() * (at as f32 / -5000.0).exp()).collect(),
            "has no clear pitch",
        ),
        (tone(220.0).collect(), "does not die away"),
        (tone(5000.0).collect(), "which a piano does not have"),
        (vec![0.0; 9000], "holds only silence"),
    ];
    for (sound, reason) in files {
        write(folder.path(), "file.wav", 48_000, vec![sound]);
        let why = read(&folder.path().join("file.wav")).err().unwrap_or_default();
        assert!(why.contains(reason), "{why:?} is not {reason:?}");
    }
    std::fs::write(folder.path().join("notes.txt"), "").unwrap();
    let error = fit(&[folder.path().into()], &Description::default(), &mut |_| true).err().unwrap();
    assert!(
        error.contains("at least 3 notes")
            && error.contains("file.wav holds")
            && error.contains("notes.txt is not"),
        "{error}"
    );
}

#[test]
fn an_sfz_gives_keys_layers_and_releases() {
    let folder = tempfile::tempdir().unwrap();
    ["a", "b", "up", "ring"]
        .into_iter()
        .for_each(|name| std::fs::write(folder.path().join(format!("{name}.wav")), "").unwrap());
    let text = "<region> sample=A.WAV lokey=58 hikey=62 pitch_keycenter=60 hivel=80\r\n\
        <region> sample=a.wav key=72 locc64=64 <region> sample=b.wav key=48 transpose=-12 lovel=81\r\n\
        <region> sample=gone.wav <group> trigger=release <region> sample=up.wav key=30 pitch_keytrack=0 volume=-20\r\n\
        <region> sample=ring.wav lokey=30 hikey=33";
    std::fs::write(folder.path().join("piano.sfz"), text).unwrap();
    let mut skipped = Vec::new();
    let found = sources::list(&[folder.path().join("piano.sfz")], &mut skipped).unwrap();
    let facts = Vec::from_iter(found.iter().map(|source| (source.key, source.velocity, source.is_release)));
    assert_eq!(facts, [(Some(60), Some(51), false), (Some(60), Some(104), false), (Some(30), None, true)]);
    assert!((found[2].gain / found[0].gain - 0.1).abs() < 1e-3);
    assert_eq!(Vec::from_iter(skipped.iter().map(|file| &file.name)), ["gone.wav", "ring.wav"]);
}

#[test]
fn a_note_is_the_same_whatever_was_played_before_it() {
    let (mut used, grand) = (Player::new(440.0), build(&FACTORY[0].description));
    for (instrument, key) in [(&grand, 30), (&upright(), 90), (&upright(), 47), (&grand, 47)] {
        for gesture in [Gesture::Release, Gesture::Strike(100)] {
            assert!(
                used.play(instrument, key, gesture, 0.4)
                    == Player::new(440.0).play(instrument, key, gesture, 0.4),
                "key {key}"
            );
        }
    }
}

#[test]
fn a_fit_stops_when_it_is_cancelled() {
    let (folder, mut after_cancelling) = (tempfile::tempdir().unwrap(), 0);
    write_notes(folder.path(), &[40, 60, 80], 0.5);
    let mut progress = |done: f32| {
        after_cancelling += u32::from(done > 0.1);
        done <= 0.1
    };
    assert_eq!(
        fit(&[folder.path().into()], &FACTORY[0].description, &mut progress).err().unwrap(),
        "Cancelled"
    );
    assert_eq!(after_cancelling, 1);
}
