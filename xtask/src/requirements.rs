//! Checks a built library's system requirements against the minimum versions that docs/install.md states.

use anyhow::{Result, bail};
use goblin::Object;
use goblin::mach::load_command::CommandVariant;
use goblin::mach::{Mach, MachO, SingleArch};

type Version = [u32; 2];

pub const GLIBC: Version = [2, 35];
pub const WINDOWS: Version = [10, 0];
/// The editor's window uses a display link API that first appeared in this version.
pub const MACOS: Version = [14, 0];

/// On Linux the app may need this library too.
pub const ALSA: &str = "libasound.so.2";
const LINUX_LIBRARIES: [&str; 7] =
    ["libc.", "libm.", "libdl.", "libpthread.", "librt.", "libgcc_s.", "ld-linux"];
/// The name prefixes of compilers' runtime libraries, which Windows does not include.
const WINDOWS_RUN_TIMES: [&str; 3] = ["lib", "vcruntime", "msvcp"];
const MACOS_FOLDERS: [&str; 2] = ["/System/Library/", "/usr/lib/"];

/// Everything that the library requires beyond a plain system of the minimum version, such as "glibc 2.39" or the name
/// of another library.
pub fn beyond_the_minimum(library: &[u8]) -> Result<Vec<String>> {
    Ok(match Object::parse(library)? {
        Object::Elf(elf) => {
            let files: Vec<_> = elf.verneed.iter().flatten().collect();
            let names = files.iter().flatten().filter_map(|version| elf.dynstrtab.get_at(version.vna_name));
            let version = |name: &str| {
                let mut numbers = name.strip_prefix("GLIBC_")?.split('.').map(str::parse);
                Some([numbers.next()?.ok()?, numbers.next()?.ok()?])
            };
            let is_foreign = |name: &str| !starts_with_any(name, &LINUX_LIBRARIES);
            excess("glibc", names.filter_map(version).max(), GLIBC, &elf.libraries, is_foreign)
        }
        Object::PE(pe) => {
            let version = pe.header.optional_header.map(|header| header.windows_fields).map(|fields| {
                [fields.major_subsystem_version, fields.minor_subsystem_version].map(u32::from)
            });
            let is_foreign = |name: &str| starts_with_any(&name.to_lowercase(), &WINDOWS_RUN_TIMES);
            excess("Windows", version, WINDOWS, &pe.libraries, is_foreign)
        }
        Object::Mach(Mach::Binary(one)) => of_a_mac(&one),
        Object::Mach(Mach::Fat(both)) => {
            let of_one =
                |one| Ok(if let SingleArch::MachO(one) = one? { of_a_mac(&one) } else { Vec::new() });
            both.into_iter().map(of_one).collect::<Result<Vec<_>, goblin::error::Error>>()?.concat()
        }
        _ => bail!("it is no library of Linux, Windows or macOS"),
    })
}

fn of_a_mac(library: &MachO) -> Vec<String> {
    let packed = library.load_commands.iter().filter_map(|load| match load.command {
        CommandVariant::BuildVersion(build) => Some(build.minos),
        CommandVariant::VersionMinMacosx(least) => Some(least.version),
        _ => None,
    });
    // The first is the library itself.
    let others = library.libs.get(1..).unwrap_or_default();
    let version = packed.max().map(|packed| [packed >> 16, packed >> 8 & 0xff]);
    excess("macOS", version, MACOS, others, |name| !starts_with_any(name, &MACOS_FOLDERS))
}

fn starts_with_any(name: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| name.starts_with(start))
}

fn excess(
    system: &str,
    version: Option<Version>,
    least: Version,
    libraries: &[&str],
    is_foreign: impl Fn(&str) -> bool,
) -> Vec<String> {
    let newer =
        version.filter(|&version| version > least).map(|[major, minor]| format!("{system} {major}.{minor}"));
    newer
        .into_iter()
        .chain(libraries.iter().filter(|name| is_foreign(name)).map(|&name| name.into()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Builds an arm64 library's header, with a minimum macOS version and one library that it loads.
    fn mac_library(major: u32, loads: &str) -> Vec<u8> {
        let header = [0xfeed_facf, 0x0100_000c, 0, 6, 2, 24 + 88, 0, 0];
        let commands = [0x32, 24, 1, major << 16, major << 16, 0, 0xc, 88, 24, 0, 0, 0];
        let mut bytes: Vec<u8> =
            header.into_iter().chain(commands).flat_map(u32::to_le_bytes).chain(loads.bytes()).collect();
        bytes.resize(32 + 24 + 88, 0);
        bytes
    }

    #[test]
    fn a_newer_macos_and_a_foreign_library_are_named_in_either_half_of_a_universal_one() {
        let (plain, needy) =
            (mac_library(14, "/usr/lib/libSystem.B.dylib"), mac_library(15, "/opt/lib/libz.dylib"));
        assert_eq!(beyond_the_minimum(&plain).unwrap(), [""; 0]);
        let header = [0xcafe_babe_u32, 2, 0x0100_000c, 0, 48, 144, 0, 0x0100_000c, 0, 192, 144, 0];
        let both: Vec<u8> = header.into_iter().flat_map(u32::to_be_bytes).chain(plain).chain(needy).collect();
        assert_eq!(beyond_the_minimum(&both).unwrap(), ["macOS 15.0", "/opt/lib/libz.dylib"]);
    }

    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    #[test]
    fn a_newer_glibc_and_a_foreign_library_are_named() {
        let mut program = std::fs::read(std::env::current_exe().unwrap()).unwrap();
        for (old, new) in [("\0GLIBC_2.17\0", "\0GLIBC_9.17\0"), ("\0libgcc_s.so", "\0libxyz_s.so")] {
            let at = program.windows(old.len()).position(|bytes| bytes == old.as_bytes()).unwrap();
            program[at..][..new.len()].copy_from_slice(new.as_bytes());
        }
        assert_eq!(beyond_the_minimum(&program).unwrap(), ["glibc 9.17", "libxyz_s.so.1"]);
    }

    #[test]
    fn the_install_notes_state_these_versions() {
        let notes = include_str!("../../docs/install.md");
        for stated in [
            format!("glibc {}.{}", GLIBC[0], GLIBC[1]),
            format!("Windows {}", WINDOWS[0]),
            format!("macOS {}", MACOS[0]),
        ] {
            assert!(notes.contains(&stated), "{stated}");
        }
    }
}
