//! Words without their high zero bytes: first the number of bytes that each keeps, two to a byte,
//! and then those bytes.

/// Appends the packed words.
pub fn pack(words: &[u64], out: &mut Vec<u8>) {
    let (start, heads) = (out.len(), words.len().div_ceil(2));
    out.resize(start + heads + 8 * words.len(), 0);
    let (sizes, body) = out[start..].split_at_mut(heads);
    let mut end = 0;
    for (pair, sizes) in words.chunks(2).zip(sizes) {
        for (half, word) in pair.iter().enumerate() {
            let size = 8 - word.leading_zeros() as usize / 8;
            body[end..end + 8].copy_from_slice(&word.to_le_bytes());
            end += size;
            *sizes |= (size as u8) << (4 * half);
        }
    }
    out.truncate(start + heads + end);
}

/// Undoes `pack`. Each word is read as eight bytes, so eight more must follow the last.
pub fn unpack(bytes: &[u8], count: usize) -> Option<Vec<u64>> {
    const MASKS: [u64; 16] = {
        let (mut masks, mut size) = ([u64::MAX; 16], 0);
        while size < 8 {
            masks[size] = (1 << (8 * size)) - 1;
            size += 1;
        }
        masks
    };
    let (sizes, body) = bytes.split_at_checked(count.div_ceil(2))?;
    let (mut words, mut start) = (vec![0; count], 0);
    for (pair, sizes) in words.chunks_mut(2).zip(sizes) {
        for (half, word) in pair.iter_mut().enumerate() {
            let size = usize::from(sizes >> (4 * half) & 15);
            *word = u64::from_le_bytes(*body.get(start..)?.first_chunk()?) & MASKS[size];
            start += size;
        }
    }
    Some(words)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;

    #[test]
    fn words_come_back_as_packed() {
        cases(300, |rng| {
            let word =
                |rng: &mut fastrand::Rng| rng.u64(..).checked_shr(rng.u32(..80)).unwrap_or(0);
            let words: Vec<u64> = (0..rng.usize(..40)).map(|_| word(rng)).collect();
            let mut bytes = vec![7];
            pack(&words, &mut bytes);
            bytes.extend([255; 8]);
            assert_eq!(unpack(&bytes[1..], words.len()), Some(words));
        });
    }
}
