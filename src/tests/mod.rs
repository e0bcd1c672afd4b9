//! Tests that cross the modules.

mod meshes;
mod methods;
mod promises;
mod race;
mod shape;
