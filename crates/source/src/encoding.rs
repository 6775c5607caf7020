use std::collections::HashSet;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How a file was stored, so that it can be written back the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 {
        bom: bool,
    },
    Utf16 {
        big_endian: bool,
        bom: bool,
    },
    /// A code page that the XML declaration names, or else Windows-1252, which includes Latin-1.
    Legacy(&'static encoding_rs::Encoding),
}

/// Why bytes are no text, as the end of a sentence that starts with the file's name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError(pub String);

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

impl Encoding {
    pub const UTF8: Encoding = Encoding::Utf8 { bom: false };

    pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), DecodeError> {
        if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
            return Err(DecodeError("is UTF-32, which is not supported".into()));
        }
        if let Some(encoding @ Encoding::Utf16 { big_endian, bom }) = detect_utf16(&bytes) {
            let codec = if big_endian { UTF_16BE } else { UTF_16LE };
            let text = codec.decode_without_bom_handling_and_without_replacement(&bytes[if bom { 2 } else { 0 }..]);
            return Ok((text.ok_or(DecodeError("is damaged UTF-16".into()))?.into_owned(), encoding));
        }
        if memchr::memchr(0, &bytes).is_some() {
            return Err(DecodeError("is a binary file".into()));
        }
        let bom = bytes.starts_with(UTF8_BOM);
        if bom {
            bytes.drain(..UTF8_BOM.len());
        }
        // Valid UTF-8 wins over a declaration: editors save as UTF-8 and leave the declaration alone.
        let bytes = match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, Encoding::Utf8 { bom })),
            Err(_) if bom => return Err(DecodeError("starts like UTF-8 but holds bytes of another encoding".into())),
            Err(error) => error.into_bytes(),
        };
        let codec = declared_code_page(&bytes).unwrap_or(WINDOWS_1252);
        match codec.decode_without_bom_handling_and_without_replacement(&bytes) {
            Some(text) => Ok((text.into_owned(), Encoding::Legacy(codec))),
            None => Err(DecodeError(format!("is not valid {}, which it declares", codec.name()))),
        }
    }

    /// The bytes of `text`, or `None` if it has a character that this encoding lacks.
    pub fn encode(self, text: String) -> Option<Vec<u8>> {
        match self {
            Encoding::Utf8 { bom: false } => Some(text.into_bytes()),
            Encoding::Utf8 { bom: true } => Some([UTF8_BOM, text.as_bytes()].concat()),
            Encoding::Utf16 { big_endian, bom } => {
                let units = bom.then_some(0xFEFF).into_iter().chain(text.encode_utf16());
                Some(units.flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes }).collect())
            }
            Encoding::Legacy(codec) => {
                let (bytes, _, lossy) = codec.encode(&text);
                (!lossy).then(|| bytes.into_owned())
            }
        }
    }
}

/// A sign that text which was read as Windows-1252 is something else. Any bytes can be read that way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    MostlyUtf8,
    OtherAlphabet,
    UnknownDeclaration,
}

/// With the offset in `text` where it shows.
pub(crate) fn doubt_about_windows_1252(text: &str) -> Option<(Doubt, usize)> {
    /// A western text may list some accents, but has no vocabulary of them.
    const FOREIGN_WORDS: usize = 6;
    if let Some(label) = declared_label(text.as_bytes()).filter(|label| code_page(label).is_none()) {
        return Some((Doubt::UnknownDeclaration, memchr::memmem::find(text.as_bytes(), label)?));
    }
    let bytes = WINDOWS_1252.encode(text).0;
    let offset_of = |byte: usize| text.char_indices().nth(byte).map_or(0, |(offset, _)| offset);
    let strays: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let in_utf8 = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|it| !it.is_ascii()).count();
    if in_utf8 > strays {
        return Some((Doubt::MostlyUtf8, offset_of(bytes.utf8_chunks().next()?.valid().len())));
    }
    let words = || bytes.split(u8::is_ascii).filter(|word| word.len() >= 4 && word[0] != word[1]);
    let first = memchr::memmem::find(&bytes, words().next()?)?;
    (words().collect::<HashSet<_>>().len() >= FOREIGN_WORDS).then(|| (Doubt::OtherAlphabet, offset_of(first)))
}

/// Without a byte-order mark, UTF-16 shows in the zero half of the ASCII characters that every model starts with.
fn detect_utf16(bytes: &[u8]) -> Option<Encoding> {
    match bytes {
        [0xFF, 0xFE, ..] => Some(Encoding::Utf16 { big_endian: false, bom: true }),
        [0xFE, 0xFF, ..] => Some(Encoding::Utf16 { big_endian: true, bom: true }),
        [1..=127, 0, 1..=127, 0, ..] => Some(Encoding::Utf16 { big_endian: false, bom: false }),
        [0, 1..=127, 0, 1..=127, ..] => Some(Encoding::Utf16 { big_endian: true, bom: false }),
        _ => None,
    }
}

fn declared_code_page(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    code_page(declared_label(bytes)?).filter(|codec| codec.output_encoding() != encoding_rs::UTF_8)
}

fn declared_label(bytes: &[u8]) -> Option<&[u8]> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let after_key = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    after_key.split(|byte| matches!(byte, b'"' | b'\'')).nth(1)
}

/// Also by the spellings of Java and Python, such as `ISO8859_2`, `MacRoman` and `latin-1`.
fn code_page(label: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let label = String::from_utf8_lossy(label).to_ascii_lowercase();
    let (dashed, bare) = (label.replace('_', "-"), label.replace(['_', '-'], ""));
    let spellings = [&label, &dashed, &bare, &bare.replace("ms125", "cp125")];
    let by_label = spellings.into_iter().find_map(|it| encoding_rs::Encoding::for_label(it.as_bytes()));
    by_label.or(bare.ends_with("macroman").then_some(encoding_rs::MACINTOSH))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_decodes_and_encodes_back() {
        let stored: [&[u8]; 6] = [
            b"//\xC3\xA9",
            b"\xEF\xBB\xBF//\xC3\xA9",
            b"//\xE9",
            b"\xFF\xFE/\0/\0\xE9\0",
            b"\xFE\xFF\0/\0/\0\xE9",
            b"/\0/\0\xE9\0",
        ];
        for bytes in stored {
            let (text, encoding) = Encoding::decode(bytes.to_vec()).unwrap();
            assert_eq!(text, "//é");
            assert_eq!(encoding.encode(text).unwrap(), bytes);
        }
    }

    #[test]
    fn a_declared_code_page_is_used_or_doubted() {
        let decoded = |label: &str, byte: u8| {
            let bytes = [format!("<?xml encoding='{label}'?>").as_bytes(), &[byte]].concat();
            let text = Encoding::decode(bytes).unwrap().0;
            (text.chars().last().unwrap(), doubt_about_windows_1252(&text))
        };
        assert_eq!(decoded("ISO-8859-2", 0xB3), ('ł', None));
        assert_eq!(decoded("ISO8859_2", 0xB3), ('ł', None));
        assert_eq!(decoded("iso_8859_16", 0xB3), ('ł', None));
        assert_eq!(decoded("MS1250", 0xB3), ('ł', None));
        assert_eq!(decoded("MacRoman", 0x9A), ('ö', None));
        assert_eq!(decoded("latin-1", 0xF6), ('ö', None));
        assert_eq!(decoded("IBM850", 0x94).1, Some((Doubt::UnknownDeclaration, 16)));
    }

    #[test]
    fn western_text_raises_no_doubt_and_other_text_does() {
        let doubt = |bytes: &[u8]| doubt_about_windows_1252(&Encoding::decode(bytes.to_vec()).unwrap().0);
        let in_code_page = |codec: &'static encoding_rs::Encoding, text| doubt(&codec.encode(text).0);
        assert_eq!(in_code_page(WINDOWS_1252, "// größer, créée, „Fuß“, äöüß ÄÖÜß éèêà ××××"), None);
        let russian = "// насос качает воду, пока уровень ниже предела";
        assert_eq!(in_code_page(encoding_rs::WINDOWS_1251, russian), Some((Doubt::OtherAlphabet, 3)));
        // Each of the four bytes of the two letters becomes a character of two bytes.
        assert_eq!(doubt(b"// \xC3\xA9\xC3\xA9 \xE9"), Some((Doubt::MostlyUtf8, 12)));
    }

    #[test]
    fn a_missing_character_is_not_replaced() {
        assert_eq!(Encoding::Legacy(WINDOWS_1252).encode("ł".into()), None);
    }

    #[test]
    fn binary_data_is_refused() {
        assert_eq!(Encoding::decode(b"PK\x03\x04\0\0".to_vec()), Err(DecodeError("is a binary file".into())));
    }
}
