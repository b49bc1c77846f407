//! Writes small SoundFonts for this crate's tests and for the bundle tests.

/// The numbers of the generators that end a zone.
pub const INSTRUMENT: u16 = 41;
pub const SAMPLE: u16 = 53;
const RATE: u32 = 48_000;

/// Generators with their amounts, and modulators: a source, a generator, an amount and a second source.
#[derive(Clone)]
pub struct Zone(pub Vec<(u16, i16)>, pub Vec<(u16, u16, i16, u16)>);

pub fn zone(generators: &[(u16, i16)]) -> Zone {
    Zone(generators.into(), Vec::new())
}

/// The amount of a range of keys or velocities.
pub fn range(low: u8, high: u8) -> i16 {
    i16::from_le_bytes([low, high])
}

#[derive(Default)]
pub struct Builder {
    /// Each preset's bank and program number, and its zones. The preset is named after those numbers.
    pub presets: Vec<([u16; 2], Vec<Zone>)>,
    pub instruments: Vec<Vec<Zone>>,
    /// Each sample's frames and loop. All samples are at 48 kHz, with their root on key 69.
    pub samples: Vec<(Vec<f32>, [u32; 2])>,
    pub has_24_bits: bool,
}

fn chunk(name: &str, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [name.as_bytes(), &(body.len() as u32).to_le_bytes(), &body, &[0][..body.len() % 2]].concat()
}

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn name(text: &str) -> Vec<u8> {
    format!("{text:\0<20}").into()
}

/// Where each row's zones begin, and the chunks of zones, modulators and generators.
fn level<'a>(letter: char, rows: impl Iterator<Item = &'a Vec<Zone>>) -> (Vec<u16>, Vec<u8>) {
    let (mut firsts, mut bags, mut modulators, mut generators) = (vec![0], vec![0, 0], vec![], vec![]);
    for zones in rows {
        for zone in zones {
            generators.extend(zone.0.iter().flat_map(|&(number, amount)| [number, amount as u16]));
            modulators
                .extend(zone.1.iter().flat_map(|&(from, to, amount, by)| [from, to, amount as u16, by, 0]));
            bags.extend([generators.len() as u16 / 2, modulators.len() as u16 / 5]);
        }
        firsts.push(bags.len() as u16 / 2 - 1);
    }
    let tables = [("bag", bags, 0), ("mod", modulators, 10), ("gen", generators, 4)];
    let table = |(name, rows, end): (_, Vec<_>, _)| {
        chunk(&format!("{letter}{name}"), &[&words(&rows), &vec![0; end]])
    };
    (firsts, tables.map(table).concat())
}

impl Builder {
    pub fn bytes(&self) -> Vec<u8> {
        let (mut upper, mut lowest, mut headers) = (Vec::new(), Vec::new(), Vec::new());
        for (frames, [from, to]) in &self.samples {
            let start = lowest.len() as u32;
            let places = [start, start + frames.len() as u32, start + from, start + to, RATE];
            headers
                .extend([name("Sample"), places.map(u32::to_le_bytes).concat(), words(&[69, 0, 1])].concat());
            for x in frames.iter().chain(&[0.0; 46]) {
                let [low, middle, high, _] = ((x * 8_388_608.0) as i32).to_le_bytes();
                upper.extend([middle, high]);
                lowest.push(low);
            }
        }
        let (firsts, preset_zones) = level('p', self.presets.iter().map(|preset| &preset.1));
        let numbers = self.presets.iter().map(|preset| preset.0).chain([[0, 0]]);
        let preset = |([bank, place], first): ([u16; 2], u16)| {
            [name(&format!("{bank}:{place}")), words(&[place, bank, first]), vec![0; 12]].concat()
        };
        let presets: Vec<_> = numbers.zip(firsts).flat_map(preset).collect();
        let (firsts, instrument_zones) = level('i', self.instruments.iter());
        let instruments: Vec<_> =
            firsts.iter().flat_map(|&first| [name("Instrument"), words(&[first])].concat()).collect();
        let tables = [
            chunk("phdr", &[&presets]),
            preset_zones,
            chunk("inst", &[&instruments]),
            instrument_zones,
            chunk("shdr", &[&headers, &[0; 46]]),
        ];
        let lowest = if self.has_24_bits { chunk("sm24", &[&lowest]) } else { Vec::new() };
        let info = chunk("LIST", &[b"INFO", &chunk("ifil", &[&words(&[2, 4])])]);
        let audio = chunk("LIST", &[b"sdta", &chunk("smpl", &[&upper]), &lowest]);
        chunk("RIFF", &[b"sfbk", &info, &audio, &chunk("LIST", &[b"pdta", &tables.concat()])])
    }
}
