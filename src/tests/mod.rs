//! Tests that cross the modules.

mod families;
mod meshes;
mod methods;
mod promises;
mod race;
mod shape;
mod spills;
