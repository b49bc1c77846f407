//! The formats of libraries, and the reader of each.

use quartet_formats::library::{Description, Program, choose, no_such_program};
use quartet_formats::sfz::Include;
use quartet_formats::{bitwig, decent, sf2, sfz};

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Sfz,
    SoundFont,
    DecentPreset,
    /// A `.dslibrary` or a `.dsbundle`. Its main text is the list of its presets, one on each line, and each is a program.
    DecentCollection,
    Bitwig,
}

impl Format {
    pub fn of(path: &str) -> Self {
        match &path.rsplit('.').next().unwrap_or_default().to_lowercase()[..] {
            "sfz" => Self::Sfz,
            "dspreset" => Self::DecentPreset,
            "dslibrary" | "dsbundle" => Self::DecentCollection,
            "multisample" => Self::Bitwig,
            _ => Self::SoundFont,
        }
    }

    /// Reads one program, or the first. An error is a phrase that follows the library's name.
    pub fn describe(
        self,
        main: &[u8],
        program: Option<u16>,
        include: Include,
    ) -> Result<Description, String> {
        match self {
            Self::Sfz => sfz::read(main, program, include).map_err(|error| error.to_string()),
            Self::SoundFont => sf2::read(main, program).map_err(|error| error.to_string()),
            Self::DecentCollection => describe_collection(&String::from_utf8_lossy(main), program, include),
            Self::DecentPreset | Self::Bitwig => {
                choose(&[], program).map_err(no_such_program)?;
                if self == Self::Bitwig { bitwig::read(main) } else { decent::read(main, "") }
                    .map_err(|error| error.to_string())
            }
        }
    }
}

fn describe_collection(list: &str, program: Option<u16>, include: Include) -> Result<Description, String> {
    let paths = Vec::from_iter(list.lines().take(u16::MAX.into()));
    let title = |path: &str| {
        let file = path.rsplit('/').next().unwrap_or_default();
        String::from(file.rsplit_once('.').map_or(file, |(stem, _)| stem))
    };
    let programs =
        Vec::from_iter(paths.iter().zip(0..).map(|(path, number)| Program { number, name: title(path) }));
    let program = choose(&programs, program).map_err(no_such_program)?;
    let path = paths.get(usize::from(program)).ok_or("holds no .dspreset file")?;
    let text = include(path).ok_or_else(|| format!("holds {path}, which cannot be read"))?;
    let folder = &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
    let description = decent::read(&text, folder).map_err(|error| format!("holds {path}, which {error}"))?;
    Ok(Description { programs, program, ..description })
}
