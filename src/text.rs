//! The one place where text, as people type, paste and save it, becomes plain text.

use crate::error::{limit, usage};
use anyhow::{Context, Result};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

/// A regular expression that is compiled once.
macro_rules! compiled {
    ($pattern:expr) => {{
        static COMPILED: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
            regex::Regex::new($pattern).expect("the expression is sound")
        });
        &*COMPILED
    }};
}
pub(crate) use compiled;

/// Replaces typographic spaces, dashes, digits and brackets by their ASCII forms.
pub fn plain(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' | '\u{1a}' => {}
            '\u{202a}'..='\u{202e}' => {}
            '\u{2010}'..='\u{2015}' | '\u{2212}' => out.push('-'),
            '\u{2026}' | '\u{22ef}' => out.push_str("..."),
            '\u{2018}' | '\u{2019}' => out.push('\''),
            '\u{201c}' | '\u{201d}' => out.push('"'),
            '\u{27e8}' => out.push('('),
            '\u{27e9}' => out.push(')'),
            '\u{ff01}'..='\u{ff5e}' => out.push((c as u32 - 0xfee0) as u8 as char),
            _ if c.is_whitespace() => out.push(' '),
            _ => out.push(c),
        }
    }
    out
}

/// A line without its comment. A Markdown fence is all comment. A spreadsheet's error, such as
/// `#REF!`, is none: it stands where data was lost.
pub fn uncommented(line: &str) -> &str {
    const LOST: [&str; 7] = ["#REF!", "#N/A", "#VALUE!", "#NUM!", "#DIV/0!", "#NAME?", "#NULL!"];
    let start = line.trim_start();
    if ["```", "%", r"\\"].iter().any(|mark| start.starts_with(mark)) {
        return "";
    }
    let line = line.split("//").next().unwrap_or(line);
    match line.find('#').map(|at| line.split_at(at)) {
        Some((data, rest)) if !LOST.iter().any(|error| rest.starts_with(error)) => data,
        _ => line,
    }
}

/// The cells of a line, trimmed. Quotes protect a delimiter.
pub fn cells(text: &str, delimiter: char) -> Vec<&str> {
    let mut quoted = false;
    let ends_cell = move |c: char| {
        quoted ^= c == '"';
        c == delimiter && !quoted
    };
    let cells = text.split(ends_cell).map(|cell| cell.trim_matches([' ', '\t', '"', '\'', '=']));
    cells.filter(|cell| delimiter != ' ' || !cell.is_empty()).collect()
}

/// The lines of a file or of stdin, through gzip and any line ending. It is UTF-8, unless a
/// byte-order mark says UTF-16.
pub struct Lines {
    reader: Box<dyn BufRead>,
    name: String,
    number: usize,
    after_cr: bool,
    most_per_line: usize,
}

impl Lines {
    /// Opens `path`, or stdin for none or `-`. A line over `most_per_line` bytes is refused.
    pub fn open(path: Option<&Path>, most_per_line: usize) -> Result<Self> {
        match path.filter(|path| path.as_os_str() != "-") {
            None => Self::new(io::stdin(), "stdin", most_per_line),
            Some(path) => {
                let name = path.display().to_string();
                let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
                Self::new(file, &name, most_per_line)
            }
        }
    }

    pub fn new(source: impl Read + 'static, name: &str, most_per_line: usize) -> Result<Self> {
        let context = || format!("cannot read {name}");
        let mut bytes: Box<dyn BufRead> = Box::new(BufReader::with_capacity(1 << 16, source));
        if bytes.fill_buf().with_context(context)?.starts_with(&[0x1f, 0x8b]) {
            bytes = Box::new(BufReader::with_capacity(1 << 16, MultiGzDecoder::new(bytes)));
        }
        let decoded =
            DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
        let reader = Box::new(BufReader::with_capacity(1 << 16, decoded));
        Ok(Self { reader, name: name.into(), number: 0, after_cr: false, most_per_line })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of the line last read, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// The next line, without its ending.
    pub fn read(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        loop {
            let buffer =
                self.reader.fill_buf().with_context(|| format!("cannot read {}", self.name))?;
            if buffer.is_empty() {
                if line.is_empty() {
                    return Ok(None);
                }
                break;
            }
            if std::mem::take(&mut self.after_cr) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            line.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            self.after_cr = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.reader.consume(used);
            if line.len() > self.most_per_line {
                let (name, number, most) = (&self.name, self.number + 1, self.most_per_line);
                return Err(limit!("{name}, line {number}: longer than the limit of {most} bytes"));
            }
            if end.is_some() {
                break;
            }
        }
        self.number += 1;
        match String::from_utf8(line) {
            Ok(line) if !line.contains('\0') => Ok(Some(line)),
            _ => Err(usage!(
                "{}, line {}: this is not UTF-8 text; save it with the encoding UTF-8",
                self.name,
                self.number
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: Vec<u8>) -> Result<Vec<String>> {
        let mut lines = Lines::new(io::Cursor::new(bytes), "test", 100).unwrap();
        std::iter::from_fn(|| lines.read().transpose()).collect()
    }

    #[test]
    fn every_line_ending_and_marked_encoding_reads_the_same() {
        let expected = ["1 2", "", "é"];
        for text in ["1 2\n\né\n", "1 2\r\n\r\né", "1 2\r\ré\r"] {
            let marked = format!("\u{feff}{text}");
            let [little, big] = [u16::to_le_bytes, u16::to_be_bytes]
                .map(|order| marked.encode_utf16().flat_map(order).collect());
            for bytes in [text.into(), marked.into(), little, big] {
                assert_eq!(lines(bytes).unwrap(), expected);
            }
        }
    }

    #[test]
    fn any_other_encoding_is_refused_with_its_cure() {
        for bytes in
            [&b"1 2\n# B\xf3na"[..], b"1\0 \x002\0", b"\x001\0 \x002", b"\xff\xfe\0\x001\0\0\0"]
        {
            let error = lines(bytes.into()).unwrap_err().to_string();
            assert!(error.ends_with("save it with the encoding UTF-8"), "{error}");
        }
    }

    #[test]
    fn pasted_characters_become_ascii() {
        assert_eq!(plain("\u{2212}1,\u{a0}２\u{200b}3…"), "-1, 23...");
    }
}
