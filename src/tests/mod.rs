//! Tests that cross the modules.

mod boxes;
mod families;
mod meshes;
mod methods;
mod promises;
mod race;
mod ranks;
mod shape;
mod spills;
