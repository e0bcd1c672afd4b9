//! The body of a checkpoint: length-prefixed blocks of JSON or of little-endian words.

use crate::num::Poly;
use anyhow::{Result, ensure};
use serde::{Serialize, de::DeserializeOwned};
use std::io::{self, Read, Write};

pub struct Encoder<'a>(pub &'a mut dyn Write);

impl Encoder<'_> {
    pub fn block(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(&(bytes.len() as u64).to_le_bytes())?;
        self.0.write_all(bytes)
    }

    pub fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        self.block(&serde_json::to_vec(value)?)
    }

    pub fn words(&mut self, words: &[u64]) -> io::Result<()> {
        if cfg!(target_endian = "little") {
            self.block(bytemuck::cast_slice(words))
        } else {
            self.block(&words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>())
        }
    }

    /// A header, then blocks of terms: one word for each power, then the count's limbs.
    pub fn poly(&mut self, poly: &Poly) -> io::Result<()> {
        let limbs = poly.terms().next().map_or(1, |(_, count)| count.len());
        self.json(&[poly.vars(), limbs, poly.len()])?;
        let mut block = Vec::new();
        for (at, (powers, count)) in poly.terms().enumerate() {
            block.extend(powers.iter().map(|&power| u64::from(power)).chain(count.iter().copied()));
            if block.len() > 1 << 13 || at + 1 == poly.len() {
                self.words(&block)?;
                block.clear();
            }
        }
        Ok(())
    }
}

pub struct Decoder<'a>(pub &'a mut dyn Read);

impl Decoder<'_> {
    pub fn block(&mut self) -> Result<Vec<u8>> {
        let mut len = [0; 8];
        self.0.read_exact(&mut len)?;
        let len = u64::from_le_bytes(len);
        let mut bytes = Vec::with_capacity(len.min(1 << 20) as usize);
        ensure!(self.0.take(len).read_to_end(&mut bytes)? as u64 == len, "a block is cut short");
        Ok(bytes)
    }

    pub fn json<T: DeserializeOwned>(&mut self) -> Result<T> {
        Ok(serde_json::from_slice(&self.block()?)?)
    }

    pub fn words(&mut self) -> Result<Vec<u64>> {
        Ok(self.block()?.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect())
    }

    pub fn poly(&mut self) -> Result<Poly> {
        let [vars, limbs, len]: [usize; 3] = self.json()?;
        let (mut poly, mut powers) = (Poly::new(vars), Vec::new());
        while poly.len() < len {
            for term in self.words()?.chunks_exact(vars + limbs) {
                powers.clear();
                powers.extend(term[..vars].iter().map(|&power| power as u32));
                poly.push(&powers, &term[vars..]);
            }
        }
        Ok(poly)
    }
}
