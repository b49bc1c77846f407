//! Paths as they come from the clipboard.

use std::path::{Path, PathBuf};

/// Whether the text is a bare Windows drive, such as "D:".
pub(crate) fn is_drive(text: &str) -> bool {
    cfg!(windows) && matches!(text.as_bytes(), [letter, b':'] if letter.is_ascii_alphabetic())
}

/// Whether this is an invisible character, such as a direction mark. Windows puts one before a path that is copied from
/// a file's properties.
fn is_unseen(c: char) -> bool {
    matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{feff}')
}

/// The path that pasted text stands for. File managers and shells quote, escape or URL-encode theirs.
pub fn resolve(text: &str, folder: &Path) -> PathBuf {
    let line = text.trim().lines().next().unwrap_or_default();
    let bare = line.trim_matches(|c: char| "\"'“”‘’".contains(c) || is_unseen(c));
    let from_url = bare.strip_prefix("file://").map(|url| {
        let url = url.strip_prefix("localhost").unwrap_or(url);
        let is_on_a_server = cfg!(windows) && !url.starts_with('/') && !url.get(..2).is_some_and(is_drive);
        let url = if is_on_a_server { format!("//{url}") } else { url.into() };
        let mut parts = url.split('%');
        let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
        for part in parts {
            match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
                Some(byte) => bytes.extend([byte].into_iter().chain(part[2..].bytes())),
                None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
            }
        }
        // On Windows, a slash comes before the drive's letter.
        PathBuf::from(&*String::from_utf8_lossy(
            &bytes[usize::from(cfg!(windows) && bytes.get(2) == Some(&b':'))..],
        ))
    });
    let from_home = bare
        .strip_prefix('~')
        .and_then(|rest| rest.strip_prefix(std::path::is_separator))
        .or((bare == "~").then_some(""))
        .and_then(|rest| Some(dirs::home_dir()?.join(rest)));
    // A bare letter would mean the host's working folder on that drive.
    let from_drive = is_drive(bare).then(|| format!(r"{bare}\").into());
    let likeliest = folder.join(from_url.or(from_home).or(from_drive).unwrap_or_else(|| bare.into()));
    let others = [line, &bare.replace('\\', ""), &bare.replace(r"'\''", "'")].map(|name| folder.join(name));
    others.into_iter().find(|path| !likeliest.exists() && path.exists()).unwrap_or(likeliest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(windows)]
    #[test]
    fn drives_and_servers_are_found_however_they_were_copied() {
        let cases = [
            ("d:", r"D:\"),
            (r#""D:\Loops\my café.wav""#, r"D:\Loops\my café.wav"),
            ("file:///D:/Loops/my%20caf%C3%A9.wav", r"D:\Loops\my café.wav"),
            ("file://D:/Loops", r"D:\Loops"),
            (r"\Loops", r"C:\Loops"),
            // A server's name that no network can have.
            (r"\\no such\share\a.wav", r"\\no such\share\a.wav"),
            ("file://no%20such/share/a.wav", r"\\no such\share\a.wav"),
        ];
        cases.iter().for_each(|(text, path)| {
            assert_eq!(resolve(text, r"C:\Music".as_ref()), Path::new(path), "{text}")
        });
        assert_eq!(resolve(r"~\Music", r"C:\".as_ref()), dirs::home_dir().unwrap().join("Music"));
    }

    #[cfg(unix)]
    #[test]
    fn a_path_is_found_however_it_was_copied() {
        let folder = tempfile::tempdir().unwrap();
        let (root, file) = (folder.path().display(), folder.path().join("my café.wav"));
        std::fs::write(&file, b"").unwrap();
        let spellings = [
            format!(" {root}/my café.wav\r\n"),
            format!("\"{root}/my café.wav\""),
            format!("'{root}/my café.wav' "),
            format!("{root}/my\\ café.wav"),
            format!("file://{root}/my%20caf%C3%A9.wav"),
            "my café.wav".into(),
            format!("\u{202a}{root}/my café.wav\u{202c}"),
            format!("\u{feff}“{root}/my café.wav”"),
            format!("‘{root}/my café.wav’\u{200b}"),
        ];
        spellings.iter().for_each(|text| assert_eq!(resolve(text, folder.path()), file, "{text}"));
        let file = folder.path().join("it's mine.wav");
        std::fs::write(&file, b"").unwrap();
        assert_eq!(resolve(&format!(r"'{root}/it'\''s mine.wav'"), folder.path()), file);
    }
}
