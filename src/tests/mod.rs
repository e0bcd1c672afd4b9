//! Tests that cross the modules.

mod methods;
mod promises;
mod race;
mod shape;
