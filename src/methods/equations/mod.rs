//! Nakamura's method: the equations of `patterns`, evaluated with CHOP_r.

mod product;

pub use product::Equations;
