//! What the user fixed of a plan.

use crate::methods::Named;
use crate::perm::Symmetry;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wishes {
    #[serde(serialize_with = "write_method", deserialize_with = "read_method")]
    pub method: Option<Named>,
    pub symmetry: Option<Symmetry>,
}

impl Wishes {
    /// Stands for no wish of a method, on the command line and in stored files.
    pub const AUTO: &str = "auto";
}

fn write_method<S: Serializer>(method: &Option<Named>, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&method.map_or(Wishes::AUTO.into(), |method| method.to_string()))
}

fn read_method<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Named>, D::Error> {
    let name = String::deserialize(input)?;
    match Named::parse(&name) {
        None if name != Wishes::AUTO => {
            Err(de::Error::custom(format!("no method is named '{name}'")))
        }
        method => Ok(method),
    }
}
