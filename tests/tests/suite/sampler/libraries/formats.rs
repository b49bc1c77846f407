//! Decent Sampler's and Bitwig's libraries, SF3, and ARIA's banks.

use std::io::{Cursor, Write};

use quartet_tests::signal::{between, peak_db};
use quartet_tests::{HostEvent, Plugin, Recipe, Take, bundle, load};
use shared_dsp::audio::Audio;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::builder::{Builder, INSTRUMENT, SAMPLE, zone};
use super::{Files, RATE, TONES_HZ, assert_near, cents_at, db_at, heard, heard_of, sine};

fn tone(number: usize) -> Vec<u8> {
    Audio::new(RATE as u32, vec![sine(TONES_HZ[number].into(), 2.0)]).to_wav()
}

pub(super) fn zipped(method: CompressionMethod, files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(*name, SimpleFileOptions::default().compression_method(method)).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A preset beside the samples that [`Files::sfz`] writes.
fn preset(inside: &str) -> Files {
    let mut files =
        Files::sfz("").with("a.dspreset", format!("<DecentSampler>{inside}</DecentSampler>").as_bytes());
    files.1.sample = Some(files.0.path().join("a.dspreset"));
    files
}

fn one_sample(path: &str) -> Vec<u8> {
    format!(
        "<DecentSampler><groups><group><sample path='{path}' rootNote='60'/></group></groups></DecentSampler>"
    )
    .into()
}

fn outcome(files: &Files) -> String {
    bundle(Plugin::Sampler)
        .state(&files.1)
        .map_or_else(|error| format!("{error:#}"), |state| state.1.join(" "))
}

#[test]
fn a_presets_groups_take_turns_silence_each_other_by_tags_and_sound_on_release() {
    let files = preset(
        "<groups pitchKeyTrack='0' release='0.005'>
        <group seqMode='round_robin' loNote='60' hiNote='60'><sample path='0.wav' seqPosition='1'/><sample path='1.wav' seqPosition='2'/></group>
        <group ampEnvEnabled='false' silencedByTags='closed'><sample path='2.wav' loNote='46' hiNote='46'/></group>
        <group tags='closed'><sample path='0.wav' loNote='42' hiNote='42'/></group>
        <group trigger='release'><sample path='3.wav' loNote='70' hiNote='70'/></group></groups>",
    );
    assert_eq!(heard_of(&files, &[60, 60, 46, 60, 42, 70, 0].map(|key| (key, 127))), "0 1 2 02 0 - 3");
}

#[test]
fn a_presets_loop_tuning_and_envelope_are_played() {
    let output = preset(
        "<groups attack='0.2' attackCurve='0' decay='0.1' sustain='0.5' release='0.2'><group groupTuning='1'>
        <sample path='steps.wav' rootNote='48' tuning='-0.5' loopEnabled='true' loopStart='0' loopEnd='11999'/></group></groups>",
    )
    .note(48);
    assert_near([cents_at(&output, 0.9), db_at(&output, 0.05) - db_at(&output, 0.9)], [50.0, -6.0], 0.5);
    assert!(peak_db(between(&output, 1.02, 1.05)) > -40.0 && peak_db(between(&output, 1.25, 2.0)) < -100.0);
}

const PANEL: &str = "<ui><tab>
    <labeled-knob label='Level' value='0.5'><binding type='amp' level='group' position='0' parameter='AMP_VOLUME'/></labeled-knob>
    <labeled-knob label='Tone' minValue='110' maxValue='20000' value='20000'><binding type='effect' level='instrument' position='0' parameter='FX_FILTER_FREQUENCY'/></labeled-knob>
    <labeled-knob label='Echo'><binding type='effect' level='instrument' position='1' parameter='FX_WET_LEVEL'/></labeled-knob>
    <labeled-knob label='Room'><binding type='effect' level='instrument' position='2' parameter='FX_REVERB_WET_LEVEL'/></labeled-knob></tab></ui>
    <groups release='0.01'><group><sample path='0.wav' rootNote='60'/></group></groups>
    <effects><effect type='lowpass'/><effect type='delay' delayTime='1.3' feedback='0'/><effect type='reverb' roomSize='0.9'/></effects>
    <midi><cc number='1'><binding type='control' level='ui' position='0' parameter='VALUE'/></cc></midi>";

#[test]
fn a_presets_knobs_are_named_parameters_that_start_where_it_says_and_move_held_notes() {
    let files = preset(PANEL);
    let names =
        Vec::from_iter(load(Plugin::Sampler, &files.1).params().unwrap().into_iter().map(|param| param.name));
    assert!(
        ["Library 1: Level", "Library 4: Room"].iter().all(|name| names.contains(&name.to_string())),
        "{names:?}"
    );
    let take = Take::new(1.0).note(60, 127, 0.0, 1.0).event(0.2, HostEvent::param("library1_knob", 1.0));
    let output = files.play(&take.control(0.4, 1, 32).event(0.6, HostEvent::param("library2_knob", 0.0)));
    assert_near([0.3, 0.5, 0.9].map(|at| db_at(&output, at) - db_at(&output, 0.1)), [6.0, -6.0, -30.1], 0.3);
}

#[test]
fn a_presets_delay_and_reverb_are_played_and_follow_their_knobs() {
    let tails = |knob: &str| {
        let mut files = preset(PANEL);
        files.1 = files.1.set(knob, "100 %");
        let output = files.play(&Take::new(1.5).note(60, 127, 0.0, 0.2));
        [0.6, 1.4].map(|at| db_at(&output, at) > -70.0)
    };
    assert_eq!(
        ["library1_knob", "library3_knob", "library4_knob"].map(tails),
        [[false; 2], [false, true], [true; 2]]
    );
}

#[test]
fn the_presets_of_an_archive_or_a_bundle_are_its_programs() {
    let (first, second) = (one_sample("Samples/one.WAV"), one_sample("../Samples/Two.wav"));
    let contents: [(&str, &[u8]); 5] = [
        ("Set/A.dspreset", &first),
        ("Set/More/B.dspreset", &second),
        ("Set/Samples/One.wav", &tone(1)),
        ("Set/Samples/Two.wav", &tone(2)),
        ("__MACOSX/Set/._A.dspreset", b"\0\x05"),
    ];
    let mut folder = contents
        .iter()
        .fold(Files::sfz(""), |files, (name, bytes)| files.with(&format!("a.dsbundle/{name}"), bytes));
    folder.1.sample = Some(folder.0.path().join("a.dsbundle"));
    let archives = [CompressionMethod::Stored, CompressionMethod::Deflated]
        .map(|method| Files::new("a.dslibrary", &zipped(method, &contents)));
    for mut files in archives.into_iter().chain([folder]) {
        assert_eq!(heard_of(&files, &[(60, 127)]), "1");
        files.1 = Recipe { program: Some(2), ..files.1 };
        assert_eq!(heard_of(&files, &[(60, 127)]), "2");
    }
}

#[test]
fn no_path_leads_out_of_a_library() {
    let outside = Files::sfz("");
    let absolute = outside.0.path().join("0.wav").to_str().unwrap().to_owned();
    for path in ["../0.wav", "Samples/../../0.wav", &absolute] {
        let archive =
            zipped(CompressionMethod::Stored, &[("A.dspreset", &one_sample(path)), (path, &tone(0))]);
        let mut folder = Files::sfz("").with("a.dsbundle/A.dspreset", &one_sample(path));
        folder.1.sample = Some(folder.0.path().join("a.dsbundle"));
        for files in [Files::new("a.dslibrary", &archive), folder] {
            assert!(outcome(&files).contains("is outside the library"), "{}", outcome(&files));
        }
    }
}

#[test]
fn other_archives_and_ones_that_expand_too_far_are_refused_with_the_cause() {
    let plain = zipped(CompressionMethod::Stored, &[("a.wav", &tone(0))]);
    let mut huge = zipped(CompressionMethod::Deflated, &[("A.dspreset", &one_sample("a.wav"))]);
    let directory = huge.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    huge[directory + 24..][..4].copy_from_slice(&(1u32 << 31).to_le_bytes());
    for (name, bytes, cause) in [
        ("a.zip", &plain, "is not a WAV"),
        ("a.wav", &plain, "is not a WAV"),
        ("a.dslibrary", &plain, "holds no .dspreset file"),
        ("a.multisample", &plain, "holds no readable multisample.xml"),
        ("a.multisample", &tone(0), "cannot be read as a zip archive"),
        ("a.dslibrary", &huge, "expands to over 100 times its size"),
    ] {
        let told = outcome(&Files::new(name, bytes));
        assert!(told.contains(cause), "{name}: {told}");
    }
}

#[test]
fn a_multisample_has_its_zones_round_robins_loops_and_select_knob() {
    let zone = |(file, attributes, inside): (u8, &str, &str)| {
        format!("<sample file='{file}.wav' {attributes}>{inside}</sample>")
    };
    let zones = [
        (
            0,
            "sample-stop='2400'",
            "<key root='48' low='0' high='59' tune='0.5'/><loop mode='loop' start='0' stop='1200'/>",
        ),
        (1, "zone-logic='round-robin'", "<key low='60' track='0'/><velocity high='99'/>"),
        (2, "zone-logic='round-robin'", "<key low='60' track='0'/><velocity high='99'/>"),
        (3, "", "<key low='60' track='0'/><velocity low='100'/><select low='64'/>"),
    ];
    let text = format!("<multisample name='A'>{}</multisample>", zones.map(zone).concat());
    let contents: [(&str, &[u8]); 5] = [
        ("multisample.xml", text.as_bytes()),
        ("0.wav", &tone(0)),
        ("1.wav", &tone(1)),
        ("2.wav", &tone(2)),
        ("3.wav", &tone(3)),
    ];
    let mut files = Files::new("a.multisample", &zipped(CompressionMethod::Stored, &contents));
    assert_near([cents_at(&files.note(55), 0.9)], [750.0], 1.0);
    let heard_once = |files: &Files, velocity| {
        let take = (0..3).fold(Take::new(1.5), |take, n| take.note(70, velocity, 0.5 * f64::from(n), 0.1));
        heard(&files.play(&take), &[0.0, 0.5, 1.0])
    };
    assert_eq!([heard_once(&files, 90), heard_once(&files, 127)], ["1 2 1", "- - -"]);
    files.1 = files.1.set("library1_knob", "100 %");
    assert_eq!(heard_once(&files, 127), "3 3 3");
}

#[test]
fn an_sf3_plays_its_vorbis_samples_and_loops_them() {
    // 1.5 s of 440 Hz at 8 kHz. The builder takes frames, so each pair of its bytes is passed as one.
    let vorbis = include_bytes!("../../../../../shared-dsp/src/audio/fixtures/a440.ogg");
    let pairs = vorbis
        .chunks(2)
        .map(|pair| f32::from(i16::from_le_bytes([pair[0], pair[pair.len() - 1]])) / 32_768.0);
    let font = Builder {
        presets: vec![([0, 0], vec![zone(&[(INSTRUMENT, 0)])])],
        instruments: vec![vec![zone(&[(54, 1), (SAMPLE, 0)])]],
        samples: vec![(pairs.collect(), [2000, 6000])],
        ..Builder::default()
    };
    let mut bytes = font.bytes();
    let header = bytes.windows(4).rposition(|name| name == b"shdr").unwrap() + 8;
    bytes[header + 24..][..4].copy_from_slice(&(vorbis.len() as u32).to_le_bytes());
    bytes[header + 44] |= 0x10;
    let output = Files::new("a.sf3", &bytes).play(&Take::new(3.0).note(69, 127, 0.0, 3.0));
    assert_near([cents_at(&output, 0.3), cents_at(&output, 2.8)], [0.0; 2], 2.0);
}

#[test]
fn an_aria_bank_defines_variables_for_its_programs() {
    let mut files = Files::sfz("")
        .with("Set/Set.bank.xml", b"<AriaBank><Define name='$audio' value='../../Sounds'/><Define name='$UP' value='7'/></AriaBank>")
        .with("Set/Programs/Keys/a.sfz", b"<control> default_path=$audio/ <region> sample=a.wav transpose=$UP")
        .with("Set/Sounds/a.wav", &tone(0));
    files.1.sample = Some(files.0.path().join("Set/Programs/Keys/a.sfz"));
    assert_near([cents_at(&files.note(60), 0.3)], [700.0], 0.5);
}
