//! xtask's commands, run as a user runs them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use midly::{Format, Header, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind, live::LiveEvent};
use quartet_host::commands::install;
use quartet_tests::signal::{Spectrum, between, cents, peak_db, rms_db};
use quartet_tests::{Bundle, Plugin, Process, Take};
use shared_dsp::audio::{Audio, AudioFile};

pub fn xtask() -> PathBuf {
    xtask::build::target().join("release").join(format!("xtask{}", std::env::consts::EXE_SUFFIX))
}

/// Format 1 at 100 ticks a beat: a track of tempos in bpm, and one of messages.
pub fn midi_file(messages: &[(u32, [u8; 3])], tempos: &[(u32, u32)]) -> Vec<u8> {
    fn track<'a>(events: impl Iterator<Item = (u32, TrackEventKind<'a>)>) -> Vec<TrackEvent<'a>> {
        let mut last = 0;
        let timed = events.map(|(tick, kind)| TrackEvent {
            delta: (tick - std::mem::replace(&mut last, tick)).into(),
            kind,
        });
        timed
            .chain([TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(MetaMessage::EndOfTrack) }])
            .collect()
    }
    let (arena, mut bytes) = (midly::Arena::new(), Vec::new());
    let tempos = tempos
        .iter()
        .map(|&(tick, bpm)| (tick, TrackEventKind::Meta(MetaMessage::Tempo((60_000_000 / bpm).into()))));
    let messages = messages
        .iter()
        .map(|(tick, message)| (*tick, LiveEvent::parse(message).unwrap().as_track_event(&arena)));
    let header = Header::new(Format::Parallel, Timing::Metrical(100.into()));
    Smf { header, tracks: vec![track(tempos), track(messages)] }.write_std(&mut bytes).unwrap();
    bytes
}

/// Runs xtask, and returns its output or else its error message. Underscores stand for spaces in preset names.
fn run(folder: &Path, line: &str) -> Result<String, String> {
    let words = line
        .split(' ')
        .map(|word| if word.starts_with("Init_") { word.replace('_', " ") } else { word.into() });
    let output = Command::new(xtask()).args(words).current_dir(folder).output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}

fn rendered(folder: &Path, line: &str) -> Audio {
    run(folder, &format!("render {line} -o out.wav")).unwrap();
    AudioFile::from_bytes(&fs::read(folder.join("out.wav")).unwrap()).unwrap().audio
}

#[test]
fn render_follows_the_tempo_map_and_lets_the_tail_ring_out() {
    let folder = tempfile::tempdir().unwrap();
    let notes = [(200, [0x90, 69, 100]), (250, [0x80, 69, 0])];
    fs::write(folder.path().join("a.mid"), midi_file(&notes, &[(0, 60), (100, 240)])).unwrap();
    let audio = rendered(
        folder.path(),
        "synth --preset Init_Saw --midi a.mid --set analog_amp_release=2s --rate 44100",
    );
    let left = &audio.channels()[0];
    assert_eq!(audio.rate(), 44_100);
    assert!(left.iter().position(|&x| x != 0.0).unwrap().abs_diff(55_125) < 2, "a beat at 60 and one at 240");
    assert!((3.0..4.5).contains(&audio.seconds()) && peak_db(&left[left.len() - 4410..]) < -90.0);
}

#[test]
fn render_plays_a_file_whose_running_status_goes_on_after_a_meta_or_sysex_event() {
    let folder = tempfile::tempdir().unwrap();
    for between in [&b"\xFF\x01\x02hi"[..], b"\xF0\x03\x7E\x7F\xF7"] {
        let track = [b"\0\x90\x3C\x64\x60\x3C\0\0", between, b"\0\x45\x64\x60\x45\0\0\xFF\x2F\0"].concat();
        let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk";
        let file = [header, &(track.len() as u32).to_be_bytes()[..], &track].concat();
        fs::write(folder.path().join("a.mid"), file).unwrap();
        for flag in ["--midi", "--song"] {
            let audio = rendered(folder.path(), &format!("synth --preset Init_Saw {flag} a.mid --seconds 1"));
            let second_note = &audio.channels()[0][33_600..43_200];
            let hz = shared_dsp::pitch::detect(second_note, 48_000.0, 100.0..=1000.0).unwrap();
            assert!((hz - 440.0).abs() < 2.0, "{flag}: {hz} Hz");
        }
    }
}

#[test]
fn render_takes_a_tuning_after_the_preset_and_a_saved_preset_keeps_it() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    write("a.mid", &midi_file(&[(0, [0x90, 62, 100])], &[]));
    write("a.scl", b"fifths\n1\n3/2\n2/1\n");
    write("a.kbm", b"0\n0\n127\n61\n61\n200\n0\n");
    let line = "render synth --preset Init_Saw --tuning a.scl --keymap a.kbm --save-preset tuned.json";
    let output = Command::new(xtask())
        .args(line.split(' ').map(|word| word.replace('_', " ")))
        .current_dir(&folder)
        .output();
    assert!(
        String::from_utf8(output.unwrap().stderr)
            .unwrap()
            .starts_with("note: a.scl: line 4 and what follows")
    );
    for (flags, wanted) in [("", 300.0), (" --set concert_pitch=462", 315.0), (" --tuning a.scl", 588.66)] {
        let audio =
            rendered(folder.path(), &format!("synth --preset tuned.json --midi a.mid --seconds 1{flags}"));
        let hz = Spectrum::new(&audio.channels()[0], 48_000.0).peak(20.0, 20_000.0).0;
        assert!(cents(hz, wanted).abs() < 1.0, "{flags}: {hz} Hz");
    }
}

#[test]
fn render_automates_in_plain_values_and_a_saved_preset_plays_the_same() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.mid"), midi_file(&[(0, [0x90, 69, 100])], &[])).unwrap();
    run(folder.path(), "render synth --preset Init_Saw --set analog_osc1_pitch=-12 --save-preset low.json")
        .unwrap();
    let direct = rendered(
        folder.path(),
        "synth --preset Init_Saw --set analog_osc1_pitch=-12 --midi a.mid --seconds 2",
    );
    let faded = rendered(
        folder.path(),
        "synth --preset low.json --midi a.mid --seconds 2 --block 17 --automate output=0..-40",
    );
    let (direct, faded) = (&direct.channels()[0], &faded.channels()[0]);
    assert!(
        faded.len() == 96_000 && cents(Spectrum::new(faded, 48_000.0).pitch_near(220.0), 220.0).abs() < 1.0
    );
    assert!((rms_db(between(faded, 0.95, 1.05)) - rms_db(between(direct, 0.95, 1.05)) + 20.0).abs() < 0.6);
}

#[test]
fn a_mistake_gets_one_line_with_its_cause_and_the_choices() {
    let folder = tempfile::tempdir().unwrap();
    let whole = midi_file(&[(0, [0x90, 69, 100]), (99, [0x80, 69, 0])], &[]);
    fs::write(folder.path().join("cut.mid"), &whole[..whole.len() - 6]).unwrap();
    fs::write(folder.path().join("text.txt"), "neither audio nor MIDI").unwrap();
    fs::write(folder.path().join("out.wav"), "precious").unwrap();
    fs::write(folder.path().join("bad.scl"), "! bad\r\nBad\r\n2\r\n3/2\r\ntwo\r\n").unwrap();
    fs::write(folder.path().join("mute.kbm"), "0\n0\n127\n60\n60\n1e9\n0").unwrap();
    fs::File::create(folder.path().join("huge.scl")).unwrap().set_len((1 << 20) + 1).unwrap();
    let cases = [
        ("render piano -o out.wav --seconds 1 --tuning bad.scl", ["bad.scl", "line 5"]),
        ("render piano -o out.wav --seconds 1 --tuning huge.scl", ["huge.scl", "over 1 MB"]),
        ("render piano -o out.wav --seconds 1 --tuning missing.scl", ["missing.scl", "no such file"]),
        ("render piano -o out.wav --seconds 1 --keymap bad.scl", ["bad.scl", "line 2"]),
        ("render piano -o out.wav --seconds 1 --keymap mute.kbm", ["mute.kbm", "no key that sounds"]),
        ("render piano --tuning bad.scl --save-preset bad.scl", ["bad.scl", "also read"]),
        ("inspect text.txt", ["text.txt", "M4A"]),
        ("inspect missing.wav", ["missing.wav", "cannot be read"]),
        ("dance", ["dance", "render"]),
        ("play organ", ["organ", "piano"]),
        ("presets", ["PLUGIN", "make-me-better"]),
        ("bundle organ", ["organ", "sampler"]),
        ("render synth --sekonds 1", ["--sekonds", "--seconds"]),
        ("render synth --seconds 1", ["nothing to write", "--save-preset"]),
        ("render synth -o out.wav", ["nothing to play", "--midi"]),
        ("render synth -o out.wav --seconds 1 --rate 0", ["--rate", "8000"]),
        ("render synth -o out.wav --seconds 1 --block 0", ["--block", "65536"]),
        ("render synth -o out.wav --seconds NaN", ["--seconds", "86400"]),
        ("render synth -o out.wav --seconds 1 --preset Nope", ["Nope", "Init Saw"]),
        ("render synth -o out.wav --seconds 1 --preset text.txt", ["text.txt", "not a preset"]),
        ("render synth -o out.wav --seconds 1 --set loud=1", ["loud", "output"]),
        ("render synth -o out.wav --seconds 1 --set output=99", ["99", "+6.0 dB"]),
        ("render synth -o out.wav --seconds 1 --set analog_mode=Duo", ["Duo", "Legato"]),
        ("render synth -o out.wav --seconds 1 --automate output=0", ["--automate", "FROM..TO"]),
        ("render piano -o out.wav --seconds 1 --melody 123", ["--melody", "make-me-better"]),
        ("render piano -o out.wav --input text.txt", ["no audio input", "make-me-better"]),
        ("render piano -o out.wav --midi missing.mid", ["missing.mid", "cannot read"]),
        ("render piano -o out.wav --midi text.txt", ["text.txt", "not a standard MIDI file"]),
        ("render piano -o out.wav --midi cut.mid", ["cut.mid", "cut short"]),
        ("render make-me-better -o out.wav --input text.txt", ["text.txt", "WAV"]),
        ("render make-me-better -o out.wav --input ./out.wav", ["out.wav", "also read"]),
        ("render piano -o out.mp3 --seconds 1", ["mp3", "OUT.wav"]),
        (
            "render synth -o out.wav --set cutoff=2k",
            ["cutoff", "from: analog_filter_cutoff, analog_filter2_cutoff\n"],
        ),
        ("render piano -o no/out.wav --seconds 1", ["out.wav", "folder"]),
    ];
    for (line, words) in cases {
        let message = run(folder.path(), line).unwrap_err();
        assert!(
            message.lines().count() == 1 && words.iter().all(|word| message.contains(word)),
            "{line}: {message}"
        );
    }
    assert_eq!(fs::read(folder.path().join("out.wav")).unwrap(), b"precious");
}

#[test]
fn inspect_prints_one_json_object() {
    let folder = tempfile::tempdir().unwrap();
    let tone = (0..48_000).map(|n| 0.5 * (std::f32::consts::TAU * 220.0 * n as f32 / 48_000.0).sin());
    fs::write(folder.path().join("tone.wav"), Audio::new(48_000, vec![tone.collect()]).to_wav()).unwrap();
    let printed = run(folder.path(), "inspect tone.wav").unwrap();
    let reading: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert!((reading["root"].as_f64().unwrap() - 57.0).abs() < 0.05, "{printed}");
    let rest = ["kind", "beats", "frames", "rate", "markers"].map(|field| reading.get(field).unwrap());
    assert_eq!(serde_json::json!(rest), serde_json::json!(["note", null, 48_000, 48_000, []]));
}

#[test]
fn presets_lists_the_reference_presets_one_a_line() {
    let references = [&["Natural"][..], &["Dry Grand"], &["Init Saw", "Init Ladder", "Init FM"], &["Init"]];
    for (plugin, names) in Plugin::ALL.into_iter().zip(references) {
        let list = run(Path::new("."), &format!("presets {}", plugin.id())).unwrap();
        assert!(names.iter().all(|name| list.lines().any(|line| line == *name)));
    }
}

#[test]
fn install_replaces_an_older_copy_and_uninstall_removes_only_ours() {
    let folder = tempfile::tempdir().unwrap();
    let stale = folder.path().join("Quartet Piano.vst3/Contents/stale");
    fs::create_dir_all(&stale).unwrap();
    fs::write(folder.path().join("Quartet Synth.clap"), "older").unwrap();
    fs::write(folder.path().join("Other.clap"), "not ours").unwrap();
    install::install(xtask::build::bundled, Some(folder.path())).unwrap();
    assert!(!stale.exists() && folder.path().read_dir().unwrap().count() == 9);
    run(folder.path(), "uninstall --from .").unwrap();
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn install_replaces_a_bundle_that_a_host_has_loaded_and_the_host_plays_on() {
    let folder = tempfile::tempdir().unwrap();
    install::install(xtask::build::bundled, Some(folder.path())).unwrap();
    let loaded = Bundle::open(&folder.path().join("Quartet Piano.clap")).unwrap();
    let mut instance = loaded.instance().unwrap();
    let mut processor = instance.activate(48_000.0, 256).unwrap();
    let take = Take::new(0.5).note(60, 100, 0.0, 0.4);
    let before = take.play(&mut processor).unwrap();
    install::install(xtask::build::bundled, Some(folder.path())).unwrap();
    processor.reset();
    assert!(peak_db(&before[0]) > -40.0 && take.play(&mut processor).unwrap() == before);
}

#[test]
fn the_package_plays_when_unpacked_elsewhere_and_no_bundle_is_over_25_megabytes() {
    let folder = tempfile::tempdir().unwrap();
    let archive = xtask::package::package(xtask::Platform::HOST, None, folder.path()).unwrap();
    let mut zip = zip::ZipArchive::new(fs::File::open(&archive).unwrap()).unwrap();
    assert!((0..zip.len()).all(|file| zip.by_index(file).unwrap().size() < 25_000_000));
    zip.extract(folder.path()).unwrap();
    let root = archive.with_extension("");
    for (plugin, format) in Plugin::bundles() {
        install::audition(&root.join(format.to_uppercase()).join(plugin.file_name(format))).unwrap();
    }
    let licences = fs::read_to_string(root.join("THIRD-PARTY-LICENSES.txt")).unwrap();
    assert!(licences.contains("symphonia") && licences.contains("Open Font License"));
    let (list, texts) = licences.split_once("=====").unwrap();
    assert!(list.contains("Alexander Holm") && list.contains("CC BY 3.0") && list.contains("nice-plug v"));
    for (name, _) in
        list.lines().filter(|line| line.contains("; source at")).filter_map(|line| line.split_once(": "))
    {
        assert!(texts.contains(name), "no licence text covers {name}");
    }
    assert!(root.join("LICENSE").exists() && root.join("INSTALL.md").exists());
}

#[test]
fn the_parameter_reference_and_the_handles_are_up_to_date() {
    for (path, text) in xtask::reference::files().unwrap() {
        let found = fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
        assert!(found == text, "{}: run `cargo xtask reference`", path.display());
    }
}

#[test]
fn render_takes_the_latency_out_and_writes_the_learned_and_the_sent_notes() {
    use quartet_tests::singer::{key_between, sing};
    let folder = tempfile::tempdir().unwrap();
    let [input, output, learned, sent] =
        ["in.wav", "out.wav", "learned.mid", "sent.mid"].map(|name| folder.path().join(name));
    let voice = [vec![0.0; 9600], sing(1.0, |time| if time < 0.5 { 57.3 } else { 61.8 })].concat();
    std::fs::write(&input, shared_dsp::audio::Audio::new(48_000, vec![voice.clone()]).to_wav()).unwrap();
    let mut command = std::process::Command::new(xtask());
    command.args([
        "render",
        "make-me-better",
        "--preset=Note by Note",
        "--set=timing=Studio",
        "--listen",
        "--seconds=1.2",
    ]);
    for (flag, path) in
        [("--input", &input), ("-o", &output), ("--take-notes", &learned), ("--notes-out", &sent)]
    {
        command.arg(flag).arg(path);
    }
    assert!(command.status().unwrap().success());
    let audio =
        shared_dsp::audio::AudioFile::from_bytes(&std::fs::read(output).unwrap()).unwrap().audio.channels()
            [0]
        .clone();
    let start = |audio: &[f32]| audio.iter().position(|x| x.abs() > 0.01).unwrap();
    assert!(
        audio.len() == voice.len()
            && start(&audio).abs_diff(start(&voice)) < 48
            && (key_between(&audio, 0.8, 1.1) - 62.0).abs() < 0.02
    );
    for file in [learned, sent] {
        let messages = quartet_host::midi::MidiFile::open(&file).unwrap().messages;
        let found = Vec::from_iter(
            messages.iter().map(|(at, message)| ((10.0 * at).round() as u32, message[0], message[1])),
        );
        assert_eq!(found, [(2, 0x90, 57), (7, 0x80, 57), (7, 0x90, 62), (12, 0x80, 62)]);
    }
}
