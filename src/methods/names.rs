//! What users and stored files call the methods.

use super::ALL;
use super::method::MethodRef;
use serde::{Deserialize, Serialize};
use std::fmt;

/// How stored files tell a method's encodings apart: by a number, and by whether they start from single
/// values. A method that is not here has 0 and false.
const NUMBERS: [(&str, u8, bool); 14] = [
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
        Self { method: method.name().into(), by_values, encoding }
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
    is_one_encoding: bool,
}

impl Named {
    /// Each method, followed by its encodings.
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.chunk_by(|a, b| a.name() == b.name()).flat_map(|same| {
            let encodings = same.iter().filter(|method| method.encoding().is_some());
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
            method.name() == self.method.name()
        }
    }

    pub fn help(self) -> &'static str {
        let encoding = self.method.encoding().filter(|_| self.is_one_encoding);
        encoding.map_or(self.method.help(), |[_, help]| help)
    }

    /// The jobs that it takes.
    pub fn scope(self) -> String {
        match self.is_one_encoding {
            true => {
                format!("it is for {}, and {}", self.help().to_lowercase(), self.method.scope())
            }
            false => self.method.scope(),
        }
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_one_encoding { self.method.fmt(f) } else { f.write_str(self.method.name()) }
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
