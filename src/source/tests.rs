use super::*;

const TEXT: &str = "let é = \"日本\n😀\"\n\tlet b = 1";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_saving_reads_alike_and_is_written_back_as_it_was() {
    for line_end in ["\n", "\r\n", "\r"] {
        let plain = TEXT.replace('\n', line_end);
        let marked = format!("\u{feff}{plain}");
        let mut files = vec![marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()];
        for text in [&plain, &marked] {
            files.extend([
                text.clone().into_bytes(),
                utf16(text, u16::to_le_bytes),
                utf16(text, u16::to_be_bytes),
            ]);
        }
        for bytes in files {
            let decoded = decode(&bytes).unwrap();
            assert_eq!(decoded.text, TEXT);
            assert_eq!(decoded.saving.encode(TEXT), bytes);
        }
    }
}

#[test]
fn unreadable_files_name_the_cause_and_the_place() {
    let message = |bytes: &[u8]| decode(bytes).unwrap_err().to_string();
    insta::assert_snapshot!(message(b"let a = 1\r\nlet b = \"caf\xE9\""), @"the byte 0xE9 is not UTF-8: the file seems to be in another encoding, such as Windows-1252 (line 2, column 13); save the file as UTF-8");
    insta::assert_snapshot!(message(b"\x7FELF\x02\x01\x01\0\0\0\xFF"), @"this is a binary file, not text: it holds a zero byte (line 1, column 8); a CTS program is text in UTF-8 or UTF-16");
    insta::assert_snapshot!(message(b"\xFF\xFEa\0\x00\xD8b\0"), @"the file starts as UTF-16, but holds a broken character (line 1, column 2); save the file as UTF-8");
    insta::assert_snapshot!(message(b"\xFF\xFEa\0b"), @"the file starts as UTF-16, but holds a broken character (line 1, column 2); save the file as UTF-8");
}

#[test]
fn columns_count_characters() {
    let file = File::new("a.cts", "\u{feff}é😀x\r\n\ry");
    assert_eq!(file.position(file.text.find('x').unwrap()), Position { line: 1, column: 3 });
    assert_eq!(file.position(file.text.len()), Position { line: 3, column: 2 });
}
