//! Changing the document from a page.

use quartet_ui::Live;

use crate::Sampler;
use crate::document::Document;

/// Apply an edit, and tell the user if it is refused.
pub fn edit(live: &Live<Sampler>, change: impl FnOnce(&mut Document)) {
    if let Err(cause) = live.store().edit(change) {
        live.store().report_error(format!("Nothing was changed: {cause}."));
    }
}
