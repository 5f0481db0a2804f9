//! As close to a Raspberry Pi as one gets without it. These choose their own machines, so each runs
//! in only one of the two passes.

mod boots;
mod card;
mod code;
