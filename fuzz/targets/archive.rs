//! Checks that any input gives an error, or files that stay inside the archive and within their stated sizes.
#![no_main]

use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;

use quartet_formats::archive;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = Cursor::new(Arc::<[u8]>::from(bytes));
    for (name, entry) in archive::entries(file.clone()).unwrap_or_default() {
        assert!(!name.starts_with('/') && name.split('/').all(|part| part != ".."));
        let mut contents = entry.open(file.clone());
        for from in [entry.size / 2, 0] {
            let read = contents
                .seek(SeekFrom::Start(from))
                .and_then(|_| io::copy(&mut contents.by_ref(), &mut io::sink()));
            assert!(read.unwrap_or(0) <= entry.size - from);
        }
    }
});
