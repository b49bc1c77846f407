use shared_dsp::multisample::{Condition, LoopMode, ModGenerator, Stage, Trigger};

use super::*;

fn with_files(text: &str, files: &[(&str, &str)]) -> Result<Description, Error> {
    read(text.as_bytes(), None, &mut |name| Some(files.iter().find(|file| file.0 == name)?.1.into()))
}

fn describe(text: &str) -> Description {
    with_files(text, &[]).unwrap()
}

fn regions(text: &str) -> Vec<Region> {
    describe(text).instrument.regions
}

fn one(opcodes: &str) -> Region {
    regions(&format!("<region> sample=a.wav {opcodes}")).remove(0)
}

fn value(region: &Region, target: Target) -> f32 {
    region.values.iter().filter(|value| value.0 == target).map(|value| value.1).sum()
}

#[test]
fn a_region_inherits_from_the_headers_above_it_until_each_comes_again() {
    let text = "<global> sample=a.wav tune=1 <region> <master> tune=2 <region> <group> tune=3 <region>
        <region> tune=4 <group> <region> <group> tune=5 <master> <region> <global> sample=a.wav <region>";
    let cents: Vec<_> = regions(text).iter().map(|region| value(region, Target::Pitch)).collect();
    assert_eq!(cents, [1.0, 2.0, 3.0, 4.0, 2.0, 1.0, 0.0]);
    let levels = one("global_volume=-1 master_volume=-2 group_volume=-4 volume=-8");
    assert_eq!(value(&levels, Target::Volume), -15.0);
}

#[test]
fn a_path_keeps_its_spaces_and_follows_the_default_path() {
    let text = r"<control> default_path=My Samples\ <region> sample=Soft\C#4 take 2.wav key=61 // sample=no.wav
        <region>sample=b.wav<region> /* sample=no.wav
        */ sample=*sine <control> <REGION> Sample=..\c.wav";
    assert_eq!(
        describe(text).samples,
        ["My Samples/Soft/C#4 take 2.wav", "My Samples/b.wav", "*sine", "../c.wav"]
    );
}

#[test]
fn keys_are_numbers_or_names_and_the_later_opcode_wins() {
    let keys = |region: Region| (region.keys, region.root);
    assert_eq!(keys(one("lokey=c4 hikey=F#4 pitch_keycenter=eb4")), ([60, 66], Some(63.0)));
    assert_eq!(keys(one("hikey=90 key=40 lokey=38")), ([38, 40], Some(40.0)));
    assert_eq!(keys(one("pitch_keycenter=sample")), ([0, 127], None));
    let moved = regions("<control> octave_offset=1 note_offset=-2 <region> sample=a.wav key=60").remove(0);
    assert_eq!(keys(moved), ([70, 70], Some(70.0)));
}

#[test]
fn variables_reach_names_values_and_includes_and_can_be_defined_again() {
    let text = "#define $K 60\n#define $KEY 61\n#define $CC 20\n#define $DIR maps
        <group> locc$CC=127 #include \"$DIR\\a.txt\"\n#define $KEY 62\n#include \"maps/a.txt\" #include \"gone\"";
    let found = with_files(text, &[("maps/a.txt", "<region> sample=$KEY.wav key=$K")]).unwrap();
    assert_eq!(found.samples, ["61.wav", "62.wav"]);
    assert_eq!(found.missing, ["gone"]);
    let region = &found.instrument.regions[1];
    assert_eq!(region.keys, [60, 60]);
    assert_eq!(region.conditions, [Condition::Within(Source::Controller(20), [1.0, 1.0])]);
}

#[test]
fn text_is_read_as_editors_save_it() {
    let text = "// é\r\n<region>\r\nsample=é.wav\r\n";
    let utf16 = "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let legacy = text.chars().map(|letter| letter as u8).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), text.replace('\n', "").into(), utf16, legacy] {
        assert_eq!(read(&bytes, None, &mut |_| None).unwrap().samples, ["é.wav"]);
    }
}

#[test]
fn the_spellings_of_each_version_mean_the_same() {
    for [old, new] in [
        ["loopmode=loop_sustain loopstart=3 loopend=9", "loop_mode=loop_sustain loop_start=3 loop_end=9"],
        ["gain_cc1=6", "volume_oncc1=6"],
        ["ampeg_attackcc1=2", "ampeg_attack_oncc1=2"],
        ["ampeg_vel2decay=2", "ampeg_decay_oncc131=2"],
        ["cutoff=100 cutoff_chanaft=50", "cutoff=100 cutoff_oncc129=50"],
        ["pitch=7", "tune=7"],
    ] {
        assert!(one(old) == one(new) && one(old) != one(""), "{old}");
    }
}

#[test]
fn ends_name_their_last_frame_and_percentages_become_shares() {
    let region =
        one("offset=5 end=99 loop_start=10 loop_end=19 loop_mode=loop_continuous pan=-50 ampeg_sustain=25");
    assert_eq!((region.start, region.end, region.loop_span), (5, Some(100), [Some(10), Some(20)]));
    assert_eq!(region.looping, LoopMode::Continuous);
    assert_eq!([Target::Pan, Target::Envelope(0, Stage::Sustain)].map(|it| value(&region, it)), [-0.5, 0.25]);
    let route = one("lfo02_pitch_oncc1=30").routes[0];
    assert_eq!((route.target, route.amount, route.mover), (Target::Pitch, 30.0, Some(ModGenerator::Lfo(4))));
    assert_eq!(one("on_locc64=127 on_hicc64=127").trigger, Trigger::Controller(64, [1.0, 1.0]));
}

#[test]
fn controllers_have_their_names_and_first_values() {
    let found = describe("<control> set_cc1=127 set_hdcc7=0.5 label_cc1=Mic blend <region> sample=a.wav");
    assert_eq!(found.labels, [(1, "Mic blend".into())]);
    assert_eq!(found.instrument.controllers, [(1, 1.0), (7, 0.5), (10, 0.5), (11, 1.0)]);
}

#[test]
fn a_bank_lists_its_programs_and_reads_only_the_chosen_one() {
    let text = b"<master> loprog=0 hiprog=0 master_label=Grand piano <region> sample=a.wav
        <master> loprog=4 hiprog=4 <region> sample=b.wav";
    let found = read(text, Some(4), &mut |_| None).unwrap();
    let list: Vec<_> = found.programs.iter().map(|program| (program.number, &program.name[..])).collect();
    assert_eq!(list, [(0, "Grand piano"), (4, "Program 5")]);
    assert_eq!(found.samples, ["b.wav"]);
}

#[test]
fn what_is_not_understood_is_listed_once_as_it_was_written() {
    let text = "<group> Sparkle=1 loop_mode=sideways <region> sample=a.wav tune=3 <region> sample=b.wav <effect> bus=fx1";
    assert_eq!(describe(text).ignored, ["<effect>", "Sparkle", "bus", "loop_mode=sideways"]);
}

#[test]
fn text_that_loops_or_multiplies_is_refused_with_the_cause() {
    let tower: Vec<_> =
        (0..30).map(|n| (n.to_string(), format!("#include \"{}\"\n", n + 1).repeat(2))).collect();
    let mut files: Vec<_> = tower.iter().map(|(name, text)| (&name[..], &text[..])).collect();
    files.extend([("a", "#include \"b\""), ("b", "#include \"A\"")]);
    for (text, cause) in [
        ("#include \"a\"".into(), "#include loop"),
        ("#include \"0\"".into(), "is too large"),
        (format!("#define $A x\n{}", "#define $A $A$A\n".repeat(64)), "runaway #define"),
        (format!("#define $A {}\n{}", "x".repeat(4000), "$A".repeat(9000)), "is too large"),
        (format!("<group> sample=a.wav {}", "<region>".repeat(70_000)), "70000 regions"),
        ("<group> sample=a.wav".into(), "no region"),
    ] {
        let error = with_files(&text, &files).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

/// The opcodes of a text that are neither listed as ignored nor have any effect on what is read, with their numbers as `N`. The
/// second set holds all the others. An opcode has an effect if another value, or its absence, gives another result.
fn idle_and_accounted_for(text: &str) -> [BTreeSet<String>; 2] {
    let (mut sets, Ok(original)) = (<[BTreeSet<String>; 2]>::default(), with_files(text, &[])) else {
        return Default::default();
    };
    let lines = text.lines().map(|line| line.split("//").next().unwrap());
    let words = BTreeSet::from_iter(lines.flat_map(|line| line.split([' ', '\t', '>'])));
    for (name, value) in words.into_iter().filter_map(|word| word.split_once('=')) {
        let others = ["0", "1", "3", "70", "-5", "on", "off", "first"].map(|other| format!("{name}={other}"));
        let is_listed = original.ignored.iter().any(|listed| listed.split('=').next() == Some(name));
        let acts = || {
            others.into_iter().chain([String::new()]).any(|other| {
                // A value that cannot be read is listed, which says nothing about this one.
                with_files(&text.replace(&format!("{name}={value}"), &other), &[]).is_ok_and(|changed| {
                    Description { ignored: original.ignored.clone(), ..changed } != original
                })
            })
        };
        let parts = name.split(|letter: char| letter.is_ascii_digit()).filter(|part| !part.is_empty());
        sets[usize::from(is_listed || LABELS.contains(&name) || acts())]
            .insert(Vec::from_iter(parts).join("N"));
    }
    sets
}

#[test]
fn an_opcode_either_acts_or_is_listed() {
    let opcodes = "phase=0.2 oscillator=on oscillator_multi=3 oscillator_detune=9 oscillator_mode=2 bend_up=70 bend_step=5
        bend_smooth=9 eg1_level1=1 eg1_time1=1 eg1_pitch=5 eg1_loop=1 eg2_shape1=3 var01_oncc1=1 var01_cutoff=9 var02_mod=mult
        cutoff=90 cutoff_smoothcc1=5 cutoff_stepcc1=5 lfo1_freq=1 lfo1_pitch=3 lfo1_wave=12 lfo1_count=2 lfo9_freq=1 locc131=3
        on_locc200=1 locc999=1 hint_ram_based=1 sw_vel=previous polyphony=2 xfin_locc140=1 sustain_lo=9 effect1=5 lobpm=60";
    let [idle, others] = idle_and_accounted_for(&format!("<region> sample=a.wav {opcodes}"));
    assert!(idle.is_empty() && others.len() > 30, "{idle:?}");
}

#[test]
#[ignore = "needs QUARTET_SFZ_FILES, a text file that lists SFZ files"]
fn each_opcode_of_the_listed_files_either_acts_or_is_listed() {
    let list = std::fs::read_to_string(std::env::var_os("QUARTET_SFZ_FILES").unwrap()).unwrap();
    let (mut idle, mut others) = (BTreeMap::new(), BTreeSet::new());
    for path in list.lines() {
        let [own_idle, own_others] =
            idle_and_accounted_for(&String::from_utf8_lossy(&std::fs::read(path).unwrap()));
        idle.extend(own_idle.into_iter().map(|name| (name, path)));
        others.extend(own_others);
    }
    // In one file an opcode may be overridden, or lack what it would act on, as a resonance lacks a cutoff.
    println!("{} kinds of opcode. Idle in some file: {idle:#?}", others.len());
    idle.retain(|name, _| !others.contains(name));
    assert!(idle.is_empty(), "{idle:#?}");
}
