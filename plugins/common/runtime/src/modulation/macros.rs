//! The macros, which are knobs that act as sources. A document names them.

use crate::params::Param;

pub const MACROS: usize = 4;

/// For [`Product::param_names`](crate::Product::param_names). A macro with no name is left out.
pub fn macro_names(knobs: [Param; MACROS], names: &[String; MACROS]) -> Vec<(Param, [String; 2])> {
    let named = knobs.into_iter().zip(names.iter().map(|name| name.trim())).zip(1..);
    let named = named.filter(|((_, name), _)| !name.is_empty());
    named.map(|((knob, name), number)| (knob, [format!("Macro {number}: {name}"), name.into()])).collect()
}
