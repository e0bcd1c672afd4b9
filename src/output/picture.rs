//! The file of `--plot`.

use super::canvas::Canvas;
use super::chart::{self, Chart};
use super::destination::{Destination, FileKind};
use crate::error::usage;
use anyhow::Result;
use std::path::Path;

pub struct Picture {
    file: Destination,
    /// It stands in place of the picture's own.
    pub title: Option<String>,
}

impl Picture {
    /// Fails now if the file cannot be written, and leaves it as it is until there is a picture.
    pub fn new(path: &Path, title: Option<&str>) -> Result<Self> {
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
        Ok(Self { file: Destination::new(path, kind)?, title: title.map(String::from) })
    }

    /// The first has the title.
    pub fn write_charts(&self, mut charts: Vec<Chart>) -> Result<()> {
        self.title.iter().for_each(|title| charts[0].title.clone_from(title));
        self.write(&chart::draw(&charts))
    }

    pub fn write(&self, canvas: &Canvas) -> Result<()> {
        self.file.write(&if self.file.kind == FileKind::Png {
            canvas.png()?
        } else {
            canvas.svg()?
        })
    }
}
