//! The opcodes of SFZ.

use quartet_tests::signal::{Spectrum, between, peak_db};
use quartet_tests::{Plugin, Take, bundle};
use shared_dsp::audio::Audio;

use super::{Files, RATE, TONES_HZ, assert_near, cents_at, db_at, heard, heard_of, sine};

/// The first tone, as recorded on key 60.
fn tone(opcodes: &str) -> Files {
    Files::sfz(&format!("<region> sample=0.wav {opcodes}"))
}

/// The tones as recorded on every key, each with these opcodes.
fn tones(shared: &str, opcodes: &[&str]) -> Files {
    let regions: String =
        (0..).zip(opcodes).map(|(n, own)| format!("<region> sample={n}.wav {own}\n")).collect();
    Files::sfz(&format!("<global> pitch_keytrack=0 {shared}\n{regions}"))
}

/// The levels of a note at these times, relative to a note with no opcodes.
fn gains<const N: usize>(opcodes: &str, times: [f64; N]) -> [f32; N] {
    let (plain, output) = (db_at(&tone("").note(60), 0.5), tone(opcodes).note(60));
    times.map(|at| db_at(&output, at) - plain)
}

#[test]
fn headers_variables_includes_and_careless_paths_lead_to_the_right_sample() {
    let text = "#define $UP 12\n<control> default_path=my samples\\ <global> transpose=$UP volume=-90
        <master> volume=0 <group> tune=-100 #include \"MAPS\\Keys.txt\"";
    let files = Files::sfz(text)
        .with("maps/keys.TXT", b"<region> sample=soft TONE.wav key=60")
        .with("My Samples/Soft tone.WAV", &Audio::new(RATE as u32, vec![sine(440.0, 2.0)]).to_wav());
    let output = files.note(60);
    // 8 dB of room, 4.2 for the volume controller's rest, and 9 of the sine's own.
    assert_near([cents_at(&output, 0.3), db_at(&output, 0.3)], [1100.0, -21.1], 0.3);
}

#[test]
fn keys_and_velocities_choose_regions_up_to_their_edges() {
    let files = tones("", &["lokey=40 hikey=59", "lokey=60 hivel=63", "lokey=60 lovel=64", "key=61"]);
    assert_eq!(
        heard_of(&files, &[(39, 99), (40, 99), (59, 99), (60, 63), (60, 64), (61, 99)]),
        "- 0 0 1 2 23"
    );
}

#[test]
fn controllers_choose_regions_and_begin_their_own() {
    let files = tones("", &["hicc20=63", "locc20=64", "hikey=-1 on_locc21=100 on_hicc21=127 end=9600"]);
    let take = Take::new(1.2).control(0.0, 20, 63).note(60, 99, 0.0, 0.1).control(0.2, 20, 64);
    let take = take.note(60, 99, 0.2, 0.1).control(0.4, 21, 99).control(0.6, 21, 100);
    assert_eq!(heard(&files.play(&take), &[0.0, 0.2, 0.4, 0.6, 1.0]), "0 1 - 2 -");
}

#[test]
fn key_switches_are_silent_and_hold_until_the_next() {
    let files = tones("lokey=48 sw_lokey=24 sw_hikey=25 sw_default=25", &["sw_last=24", "sw_last=25"]);
    assert_eq!(heard_of(&files, &[60, 24, 60, 62, 25, 60].map(|key| (key, 99))), "1 - 0 0 - 1");
    let files = tones("lokey=48", &["sw_down=24", "sw_up=24", "sw_previous=62"]);
    let take = Take::new(0.6).note(24, 99, 0.0, 0.15).note(60, 99, 0.01, 0.1).note(62, 99, 0.2, 0.1);
    assert_eq!(heard(&files.play(&take.note(60, 99, 0.4, 0.1)), &[0.01, 0.2, 0.4]), "0 1 12");
}

#[test]
fn a_round_robin_takes_turns_and_chance_picks_one_region_at_its_odds() {
    let files = tones("seq_length=3", &["seq_position=1", "seq_position=2", "seq_position=3"]);
    assert_eq!(heard_of(&files, &[(60, 99); 5]), "0 1 2 0 1");
    let picks = heard_of(&tones("", &["hirand=0.25", "lorand=0.25"]), &[(60, 99); 100]);
    let [rare, common] = ["0", "1"].map(|tone| picks.split(' ').filter(|&pick| pick == tone).count());
    assert!(rare + common == 100 && (13..38).contains(&rare), "{picks}");
}

#[test]
fn releases_wait_for_the_pedal_unless_they_are_the_keys_and_fade_with_the_time_held() {
    let files = tones("", &["", "trigger=release end=9600 rt_decay=10", "trigger=release_key end=9600"]);
    let pedalled =
        files.play(&Take::new(1.5).control(0.0, 64, 127).note(60, 127, 0.0, 0.3).control(0.9, 64, 0));
    assert_eq!(heard(&pedalled, &[0.1, 0.3, 0.7, 0.9, 1.3]), "0 02 0 1 -");
    let release_db = |held| {
        let output = files.play(&Take::new(1.5).note(60, 127, 0.0, held));
        Spectrum::new(between(&output, held + 0.02, held + 0.15), RATE).level_db(TONES_HZ[1])
    };
    assert_near([release_db(1.2) - release_db(0.2)], [-10.0], 0.2);
}

#[test]
fn a_joined_note_has_regions_of_its_own() {
    let take = Take::new(0.6).note(60, 99, 0.0, 0.21).note(62, 99, 0.2, 0.1).note(64, 99, 0.4, 0.1);
    assert_eq!(
        heard(&tones("", &["trigger=first", "trigger=legato"]).play(&take), &[0.0, 0.2, 0.4]),
        "0 1 0"
    );
}

#[test]
fn a_group_ends_what_is_off_by_it_at_once_or_by_its_release() {
    let regions =
        ["key=46 group=1 off_by=2", "key=42 group=2", "key=47 off_by=2 off_mode=normal ampeg_release=0.3"];
    let files = tones("loop_mode=one_shot", &regions);
    assert_eq!(heard_of(&files, &[46, 47, 42, 0, 0, 0].map(|key| (key, 127))), "0 02 12 1 1 1");
}

#[test]
fn crossfades_keep_the_power_or_the_gain_by_velocity_key_and_controller() {
    let levels = |shared: &str, fade: [&str; 2], (key, velocity, wheel)| {
        let take = Take::new(0.4).note(key, velocity, 0.0, 0.4).control(0.1, 1, wheel);
        let output = tones(&format!("amp_veltrack=0 {shared}"), &fade).play(&take);
        let spectrum = Spectrum::new(between(&output, 0.2, 0.4), RATE);
        [0, 1].map(|n| spectrum.level_db(TONES_HZ[n]))
    };
    let full = levels("", ["", ""], (60, 60, 0))[0];
    for (kind, place) in [("key", (50, 1, 0)), ("vel", (0, 50, 0)), ("cc1", (0, 1, 50))] {
        let fade = ["out", "in"].map(|way| format!("xf{way}_lo{kind}=40 xf{way}_hi{kind}=80"));
        let linear = format!("xf_{}curve=gain", kind.trim_end_matches('1'));
        for (curve, wanted) in [("", [-1.25, -6.02]), (&linear, [-2.5, -12.04])] {
            assert_near(levels(curve, [&fade[0], &fade[1]], place).map(|db| db - full), wanted, 0.1);
        }
    }
}

#[test]
fn tuning_adds_up() {
    for (opcodes, key, wanted) in [
        ("", 67, 700.0),
        ("pitch_keycenter=69 transpose=-2 tune=30", 69, -170.0),
        ("pitch_keytrack=50 pitch_veltrack=100", 72, 700.0),
    ] {
        assert_near([cents_at(&tone(opcodes).note(key), 0.3)], [wanted], 0.2);
    }
}

#[test]
fn gain_follows_volume_amplitude_velocity_and_pan() {
    let levels = |opcodes, velocity| {
        tone(opcodes).stereo(&Take::new(0.2).note(60, velocity, 0.0, 0.2)).map(|side| db_at(&side, 0.1))
    };
    let plain = levels("", 127)[0];
    for (opcodes, velocity, wanted) in [
        ("volume=-6 amplitude=50", 127, [-12.02; 2]),
        ("", 64, [-11.9; 2]),
        ("amp_veltrack=50", 64, [-4.06; 2]),
        ("amp_veltrack=-50", 64, [-8.57; 2]),
        ("amp_velcurve_64=0.1", 64, [-20.0; 2]),
        ("pan=-50", 127, [2.32, -5.33]),
    ] {
        assert_near(levels(opcodes, velocity).map(|db| db - plain), wanted, 0.05);
    }
}

#[test]
fn offsets_ends_and_loops_take_their_way_through_the_sample() {
    let times = [0.05, 0.3, 0.55, 0.8, 1.05, 1.3, 1.55];
    for (opcodes, wanted) in [
        ("", "0 1 2 3 - - -"),
        ("offset=12000 end=35999 delay=0.25", "- 1 2 - - - -"),
        ("direction=reverse", "3 2 1 0 - - -"),
        ("loop_mode=loop_continuous", "0 1 2 1 2 1 2"),
        ("loop_mode=loop_continuous loop_type=alternate", "0 1 2 2 1 1 2"),
        ("end=23999 count=3", "0 1 0 1 0 1 -"),
        ("loop_mode=loop_continuous loop_count=1", "0 1 2 1 2 3 -"),
        ("loop_mode=loop_sustain", "0 1 2 1 2 3 -"),
    ] {
        let text =
            format!("<region> sample=steps.wav loop_start=12000 loop_end=35999 ampeg_release=9 {opcodes}");
        assert_eq!(heard(&Files::sfz(&text).note(60), &times), wanted, "{opcodes}");
    }
}

#[test]
fn the_amp_envelope_rises_straight_and_falls_78_db_in_its_time() {
    let stages =
        "ampeg_delay=0.1 ampeg_attack=0.2 ampeg_hold=0.1 ampeg_decay=1 ampeg_sustain=10 ampeg_release=2";
    assert_near(gains(stages, [0.2, 0.35, 0.5, 0.9, 1.5]), [-6.0, 0.0, -7.8, -20.0, -39.5], 0.2);
    assert!(peak_db(between(&tone(stages).note(60), 0.0, 0.099)) < -150.0);
}

#[test]
fn filters_have_their_slopes_and_follow_their_envelope_and_velocity() {
    for (opcodes, wanted) in [
        ("cutoff=440 resonance=9", 9.0),
        ("cutoff=110", -23.8),
        ("cutoff=110 fil_type=lpf_1p", -12.3),
        ("cutoff=440 fil_type=lpf_4p resonance=3", 6.0),
        ("cutoff=1760 fil_type=hpf_2p", -23.9),
        ("cutoff=110 fil_type=bpf_2p", -11.8),
        ("cutoff=110 fil_veltrack=2400 resonance=6", 6.0),
        ("cutoff=20000 fil_veltrack=2400 cutoff_oncc11=-6608 resonance=6", 6.0),
        ("eq1_freq=440 eq1_gain=-7", -7.0),
    ] {
        assert_near(gains(opcodes, [0.5]), [wanted], 0.2);
    }
    let swept = "cutoff=110 fileg_depth=2400 fileg_hold=0.3 fileg_decay=0.2 fileg_sustain=0";
    assert_near(gains(swept, [0.2, 0.8]), [0.0, -23.8], 0.2);
}

#[test]
fn the_pitch_envelope_and_the_lfos_reach_their_depths_on_time() {
    let pitches = |opcodes, times: [f64; 3]| {
        let output = tone(opcodes).note(60);
        times.map(|at| cents_at(&output, at))
    };
    let envelope = "pitcheg_depth=400 pitcheg_attack=0.4 pitcheg_hold=0.2 pitcheg_sustain=25";
    assert_near(pitches(envelope, [0.2, 0.5, 0.8]), [200.0, 400.0, 100.0], 2.0);
    let vibrato = "pitchlfo_freq=1 pitchlfo_depth=100 pitchlfo_delay=0.2";
    assert_near(pitches(vibrato, [0.1, 0.45, 0.95]), [0.0, 100.0, -100.0], 2.0);
    assert_near(pitches("lfo1_freq=1 lfo1_pitch=100", [0.125, 0.5, 0.625]), [50.0, 0.0, -50.0], 2.0);
    assert_near(gains("amplfo_freq=1 amplfo_depth=6", [0.25, 0.75]), [6.0, -6.0], 0.2);
    assert_near(gains("cutoff=220 fillfo_freq=1 fillfo_depth=1200", [0.25, 0.75]), [0.0, -23.8], 0.3);
}

#[test]
fn ignored_opcodes_are_listed_and_an_include_loop_or_a_runaway_define_is_refused() {
    let state = |files: Files| bundle(Plugin::Sampler).state(&files.1).map_err(|error| format!("{error:#}"));
    let notices = state(tone("sparkle=1 tune=3")).unwrap().1;
    assert!(notices.iter().any(|notice| notice.contains("Ignored: sparkle.")), "{notices:?}");
    assert!(state(tone("#include \"a.sfz\"")).unwrap_err().contains("a.sfz has an #include loop"));
    let runaway = tone(&"\n#define $A $A$A".repeat(64));
    assert!(state(runaway).unwrap_err().contains("a.sfz has a runaway #define"));
}
