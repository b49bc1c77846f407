//! Timing the built bundles, for `measure`.
