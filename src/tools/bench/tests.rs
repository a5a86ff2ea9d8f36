use std::io::Write;

use super::*;

fn milliseconds(times: &[u64]) -> Spread {
    Spread::of(times.iter().copied().map(Duration::from_millis).collect())
}

fn printed(pieces: &[&[u8]]) -> Output {
    let mut capture = Capture::default();
    pieces.iter().for_each(|piece| capture.write_all(piece).unwrap());
    capture.finish("")
}

#[test]
fn the_median_of_an_even_count_is_between_the_middle_two() {
    assert_eq!(milliseconds(&[9, 1, 4, 2]).median, Duration::from_millis(3));
    assert_eq!(milliseconds(&[9, 1, 4]).median, Duration::from_millis(4));
}

#[test]
fn the_table_compares_with_the_slowest_engine() {
    let heap = Statistics {
        bytes_allocated: 300 << 20,
        minor_collections: 150,
        major_collections: 2,
        longest_pause: Duration::from_micros(1250),
        ..Statistics::default()
    };
    let engine = |name, run: &[u64], total: &[u64], code_bytes, heap| {
        let (check, compile) = (milliseconds(&[2]), milliseconds(&[8]));
        EngineReport {
            name,
            check,
            compile,
            run: milliseconds(run),
            total: milliseconds(total),
            code_bytes,
            heap,
        }
    };
    let engines = vec![
        engine("jit", &[90, 100, 110], &[110], Some(900), Some(heap)),
        engine("reduce", &[1500], &[1510], None, None),
    ];
    insta::assert_snapshot!(table(&Report { runs: 3, engines }), @"
    Median of 3 runs after a warm-up, ± half the range

                                  jit              reduce
    check               2.00 ms ±  0%       2.00 ms ±  0%
    compile             8.00 ms ±  0%       8.00 ms ±  0%
    run                  100 ms ± 10%        1.50 s ±  0%
    total                110 ms ±  0%        1.51 s ±  0%
    code size                   900 B                   -
    allocated                 300 MiB                   -
    collections         150 (2 major)                   -
    longest pause             1.25 ms                   -

    jit    ██▋                                      100 ms
    reduce ████████████████████████████████████████ 1.50 s
    jit runs 15.00× as fast as reduce, or 13.73× with check and compile
    ");
}

#[test]
fn a_difference_is_shown_with_its_line() {
    let difference = printed(&[b"same\n", b"one\n"]).compare("jit", &printed(&[b"same\nother\n"]), "interp");
    assert_eq!(
        difference.unwrap_err(),
        "the outputs of jit and interp differ at line 2\n  jit: one\n  interp: other"
    );
}

#[test]
fn long_outputs_are_compared_to_their_ends_however_they_were_written() {
    let long = vec![b'x'; 3 << 20];
    let whole = printed(&[&long, b"end"]);
    assert_eq!(whole.compare("jit", &printed(&[&long[..5], &long[5..], b"e", b"nd"]), "interp"), Ok(()));
    let difference = whole.compare("jit", &printed(&[&long, b"and"]), "jit");
    assert_eq!(
        difference.unwrap_err(),
        "the output of jit differs from one run to the next after the first 1 MiB"
    );
}
