//! The settings that come from environment variables.

use wto_runtime::Isa;

use crate::error::{Result, input};

/// The fastest instruction set, or the one that `WTO_SIMD` names.
pub(crate) fn isa() -> Result<Isa> {
    let Some(wanted) = std::env::var_os("WTO_SIMD").filter(|name| !name.is_empty()) else { return Ok(Isa::default()) };
    let names = || Isa::available().into_iter().map(Isa::name).collect::<Vec<_>>().join(", ");
    let found = Isa::available().into_iter().find(|isa| wanted.eq_ignore_ascii_case(isa.name()));
    found.ok_or_else(|| input!("WTO_SIMD: this machine has no `{}`; choose from: {}", wanted.display(), names()))
}
