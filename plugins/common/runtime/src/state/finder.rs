//! Finds the files that a library names. Many were written on file systems that ignore letter case and Unicode
//! normalisation.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::files::{file_name, folded};
use super::folders::files_under;

pub struct Finder {
    pub home: PathBuf,
    /// Each folder's entries, by their folded names.
    listings: HashMap<PathBuf, HashMap<String, PathBuf>>,
    /// A fallback folder to search. `strays` indexes its files by folded name, once that is needed.
    elsewhere: Option<PathBuf>,
    strays: Option<HashMap<String, Vec<PathBuf>>>,
}

fn folded_name(path: &Path) -> String {
    folded(&file_name(path))
}

impl Finder {
    /// Names are relative to the folder `home`.
    pub fn new(home: &Path, elsewhere: Option<&str>) -> Self {
        Self {
            home: home.into(),
            listings: HashMap::new(),
            elsewhere: elsewhere.map(PathBuf::from),
            strays: None,
        }
    }

    /// `name` has forward slashes.
    pub fn find(&mut self, name: &str) -> Option<PathBuf> {
        let plain = Some(self.home.join(name)).filter(|path| path.is_file());
        plain.or_else(|| self.in_any_case(name)).or_else(|| self.elsewhere(name))
    }

    fn in_any_case(&mut self, name: &str) -> Option<PathBuf> {
        let mut path = self.home.clone();
        for part in name.split('/').filter(|part| !part.is_empty()) {
            if path.join(part).exists() {
                path.push(part);
                continue;
            }
            let listing = self.listings.entry(path).or_insert_with_key(|folder| {
                let entries = folder.read_dir().into_iter().flatten().flatten();
                entries.map(|entry| (folded_name(&entry.path()), entry.path())).collect()
            });
            path = listing.get(&folded(part))?.clone();
        }
        path.is_file().then_some(path)
    }

    /// Searches the fallback folder. Among files of that name, the one whose folders match best is chosen.
    fn elsewhere(&mut self, name: &str) -> Option<PathBuf> {
        let folder = self.elsewhere.as_ref()?;
        let strays = self.strays.get_or_insert_with(|| {
            let mut strays = HashMap::<_, Vec<_>>::new();
            files_under(folder)
                .into_iter()
                .for_each(|file| strays.entry(folded_name(&file)).or_default().push(file));
            strays
        });
        let name = folded(name);
        let likeness = |path: &&PathBuf| {
            path.ancestors()
                .zip(name.rsplit('/'))
                .take_while(|(path, part)| folded_name(path) == *part)
                .count()
        };
        strays.get(name.rsplit('/').next()?)?.iter().rev().max_by_key(likeness).cloned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_is_found_however_its_accents_are_written() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("Flu\u{302}te").join("e\u{301}te\u{301}.wav");
        crate::state::files::write_atomically(&file, b"", false).unwrap();
        assert!(Finder::new(folder.path(), None).find("flûte/Été.wav").unwrap().is_file());
        let mut moved = Finder::new(&folder.path().join("gone"), folder.path().to_str());
        assert!(moved.find("samples/Été.wav").unwrap().is_file());
    }
}
