//! Tests that cross the modules.

mod methods;
mod race;
mod shape;
