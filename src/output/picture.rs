//! The file of `--plot`.

use super::canvas::Canvas;
use super::destination::{Destination, FileKind};
use crate::error::usage;
use anyhow::Result;
use std::path::Path;

pub struct Picture(Destination);

impl Picture {
    /// Fails now if the file cannot be written, and leaves it as it is until there is a picture.
    pub fn new(path: &Path) -> Result<Self> {
        let kind = match path.extension().map(|ending| ending.to_ascii_lowercase()) {
            Some(ending) if ending == "svg" => FileKind::Svg,
            Some(ending) if ending == "png" => FileKind::Png,
            _ => {
                let name = path.with_extension("svg");
                return Err(usage!(
                    "--plot draws SVG or PNG; type a name such as {}",
                    name.display()
                ));
            }
        };
        Destination::new(path, kind).map(Self)
    }

    pub fn write(&self, canvas: &Canvas) -> Result<()> {
        self.0.write(&if self.0.kind == FileKind::Png { canvas.png()? } else { canvas.svg()? })
    }
}
