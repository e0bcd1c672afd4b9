//! What users and stored files call the methods.

use super::ALL;
use super::method::MethodRef;
use crate::perm::Symmetry;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;

/// How stored files tell a method's encodings apart: by a number, and by whether they start from single
/// values. A method that is not here has 0 and false.
const NUMBERS: [(&str, u8, bool); 19] = [
    ("slots:weights", 0, false),
    ("slots:values", 0, true),
    ("slots:promises", 1, false),
    ("slots:alike", 2, false),
    ("slots:alike-weights", 3, false),
    ("slots:tallied", 4, false),
    ("slots:picks", 5, false),
    ("slots:value-picks", 5, true),
    ("passages:classical", 0, false),
    ("passages:refined", 1, false),
    ("words:positions", 0, false),
    ("words:values", 1, false),
    ("words:alike-positions", 2, false),
    ("words:alike-values", 3, false),
    ("words:passages", 4, false),
    ("walk:prefixes", 0, false),
    ("walk:cycles", 1, false),
    ("brute:whole", 0, false),
    ("brute:pruned", 1, false),
];

/// A method in a checkpoint or a shard.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct Stored {
    method: String,
    by_values: bool,
    #[serde(default, skip_serializing_if = "num_traits::Zero::is_zero")]
    encoding: u8,
}

impl Stored {
    pub fn of(method: MethodRef) -> Self {
        let name = method.to_string();
        let (_, encoding, by_values) =
            NUMBERS.into_iter().find(|row| row.0 == name).unwrap_or_default();
        Self { method: method.about().name.into(), by_values, encoding }
    }

    pub fn method(&self) -> Result<MethodRef, String> {
        let Self { method: name, encoding, .. } = self;
        let found = ALL.iter().copied().find(|&method| Self::of(method) == *self);
        found.ok_or_else(|| {
            format!("its plan, '{name}' in encoding {encoding}, needs a newer permcount")
        })
    }
}

/// What `--method` names: one encoding of a method, or all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Named {
    /// The first that is meant.
    pub method: MethodRef,
    pub is_one_encoding: bool,
}

impl Named {
    /// Each method, followed by its encodings.
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.chunk_by(|a, b| a.about().name == b.about().name).flat_map(|same| {
            let encodings = same.iter().filter(|method| method.about().encoding.is_some());
            let whole = Self { method: same[0], is_one_encoding: false };
            [whole]
                .into_iter()
                .chain(encodings.map(|&method| Self { method, is_one_encoding: true }))
        })
    }

    pub fn parse(name: &str) -> Option<Self> {
        Self::all().find(|named| named.to_string().eq_ignore_ascii_case(name))
    }

    pub fn allows(self, method: MethodRef) -> bool {
        if self.is_one_encoding {
            method == self.method
        } else {
            method.about().name == self.method.about().name
        }
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_one_encoding {
            self.method.fmt(f)
        } else {
            f.write_str(self.method.about().name)
        }
    }
}

/// What the user fixed of a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlanOptions {
    #[serde(serialize_with = "write_method", deserialize_with = "read_method")]
    pub method: Option<Named>,
    pub symmetry: Option<Symmetry>,
}

impl PlanOptions {
    /// Stands for no named method, on the command line and in stored files.
    pub const AUTO: &str = "auto";
}

fn write_method<S: Serializer>(method: &Option<Named>, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&method.map_or(PlanOptions::AUTO.into(), |method| method.to_string()))
}

fn read_method<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Named>, D::Error> {
    let name = String::deserialize(input)?;
    match Named::parse(&name) {
        None if name != PlanOptions::AUTO => {
            Err(de::Error::custom(format!("no method is named '{name}'")))
        }
        method => Ok(method),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_method_comes_back_from_its_name_and_its_numbers() {
        for &method in ALL {
            assert_eq!(Stored::of(method).method(), Ok(method));
            assert_eq!(Named::parse(&method.to_string()).unwrap().method, method);
        }
    }

    #[test]
    fn an_unknown_number_is_refused() {
        let stored = Stored { method: "slots".into(), by_values: false, encoding: 9 };
        assert!(stored.method().unwrap_err().contains("needs a newer permcount"));
    }
}
