//! The operations that the standard modules declare as `= builtin`.
//!
//! Each is written once, over the [`Machine`] trait, and so behaves alike on the collected heap and on
//! the reference reducer's own values. None calls back into CTS.

mod array;
mod bigint;
#[cfg(feature = "bytes")]
mod bytes;
#[cfg(feature = "csv")]
mod csv;
mod document;
mod format;
mod heap;
mod io;
mod json;
mod machine;
mod number;
mod packed;
mod record;
#[cfg(feature = "regex")]
mod regex;
pub mod schema;
mod sort;
mod string;
mod table;
mod text_buffer;
#[cfg(feature = "time")]
mod time;
#[cfg(feature = "toml")]
mod toml;
mod values;
mod xml;

use std::cmp::Ordering;

pub(crate) use self::heap::State;
#[cfg(feature = "regex")]
pub use self::regex::pattern_groups;
use self::{
    document::Layout,
    values::{Outcome, Values},
};
pub use self::{
    format::Format,
    io::{Folders, Grants},
    machine::{Failure, Kind, Known, Library, Machine, Resources},
    packed::Packed,
    table::Builtin,
};

/// Whether the feature that a standard module needs is on. It has the module's name.
pub fn is_built(module: &str) -> bool {
    let features = [
        ("bigint", cfg!(feature = "bigint")),
        ("bytes", cfg!(feature = "bytes")),
        ("csv", cfg!(feature = "csv")),
        ("regex", cfg!(feature = "regex")),
        ("time", cfg!(feature = "time")),
        ("toml", cfg!(feature = "toml")),
    ];
    !features.contains(&(module, false))
}

/// Why a module that is not built cannot be used.
pub fn left_out(module: &str) -> String {
    format!(
        "the module `{module}` needs the Cargo feature `{module}` of ctsc, which this program was built without"
    )
}

/// The place in a pattern, and the cause.
pub type PatternError = (std::ops::Range<usize>, String);

#[cfg(not(feature = "regex"))]
pub fn pattern_groups(text: &str) -> Result<Vec<(String, bool)>, PatternError> {
    Err((0..text.len(), left_out("regex")))
}

/// Runs `builtin` on arguments of the types that its declaration gives them.
#[inline]
pub fn call<M: Library>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    if builtin.is_core() {
        call_core(machine, builtin, arguments)
    } else {
        call_library(machine, builtin, arguments)
    }
}

#[inline(never)]
fn call_library<M: Library>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    use Builtin::*;
    let (value, text) = (|index: usize| &arguments[index], |index: usize| M::as_str(&arguments[index]));
    match (builtin, builtin.module()) {
        // `for` and indexing need these for the Bytes that `io` reads, even where their module is left out.
        (BytesLength, _) => Ok(M::count(M::as_packed(value(0)).len())),
        (BytesAt, _) => packed::byte_at(machine, M::as_packed(value(0)), M::as_int(value(1))),
        (Mismatch, _) => schema::mismatch(machine, value(0), M::as_int(value(1)) as usize),
        (JsonWithFloats, _) => schema::conform(machine, value(0), M::as_int(value(1)) as usize),
        (XmlParse | XmlParseWith, _) => xml::parse(machine, text(0), arguments.get(1)),
        (XmlPrint, _) => xml::print(machine, value(0), Layout::Compact),
        (XmlPrintIndented, _) => xml::print(machine, value(0), Layout::Indented),
        #[cfg(feature = "toml")]
        (TomlParse, _) => toml::parse(machine, text(0)),
        #[cfg(feature = "toml")]
        (TomlPrint, _) => toml::print(machine, value(0)),
        #[cfg(feature = "bigint")]
        (_, "bigint") => bigint::call(machine, builtin, arguments),
        #[cfg(feature = "bytes")]
        (_, "bytes") => bytes::call(machine, builtin, arguments),
        #[cfg(feature = "csv")]
        (_, "csv") => csv::call(machine, builtin, arguments),
        #[cfg(feature = "regex")]
        (_, "regex") => regex::call(machine, builtin, arguments),
        #[cfg(feature = "time")]
        (_, "time") => time::call(machine, builtin, arguments),
        (_, "io") => io::call(machine, builtin, arguments),
        (_, module) => Err(machine.panic(left_out(module))),
    }
}

/// Runs an operation of the modules on numbers, Strings, collections and JSON; see [`Builtin::is_core`].
pub fn call_core<M: Machine>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    use Builtin::*;
    let value = |index: usize| &arguments[index];
    let int = |index: usize| M::as_int(&arguments[index]);
    let float = |index: usize| M::as_float(&arguments[index]);
    let text = |index: usize| M::as_str(&arguments[index]);
    let wrapped = |bits: i64| Ok(M::int(number::wrap(bits)));
    match builtin {
        Print | Println => {
            machine.with_printed(value(0), M::write)?;
            if builtin == Println {
                machine.write("\n")?;
            }
            machine.unit()
        }
        Show => machine.show(value(0)).and_then(|shown| machine.string(&shown)),
        Compare => match machine.compare(value(0), value(1))? {
            Ordering::Less => machine.cell(Known::Less, &[]),
            Ordering::Equal => machine.cell(Known::Equal, &[]),
            Ordering::Greater => machine.cell(Known::Greater, &[]),
        },
        Panic => Err(machine.panic(text(0).to_owned())),
        Formatted => format::formatted(machine, value(0), text(1)),
        Merged => record::merged(machine, value(0), value(1)),

        IntParse => number::parse_int(machine, text(0), 10),
        IntParseRadix => number::parse_int(machine, text(0), int(1)),
        IntToRadix => number::to_radix(machine, int(0), int(1)),
        IntToFloat => machine.float(int(0) as f64),
        IntAnd => wrapped(int(0) & int(1)),
        IntOr => wrapped(int(0) | int(1)),
        IntXor => wrapped(int(0) ^ int(1)),
        IntShiftLeft => wrapped(int(0).wrapping_shl(int(1) as u32)),
        IntShiftRight => wrapped(int(0).wrapping_shr(int(1) as u32)),
        IntShiftRightLogical => wrapped(number::bits(int(0)).wrapping_shr(int(1) as u32) as i64),
        IntCountOnes => wrapped(number::bits(int(0)).count_ones().into()),
        IntLeadingZeros => wrapped((number::bits(int(0)).leading_zeros() - 1).into()),
        IntTrailingZeros => wrapped(int(0).trailing_zeros().min(63).into()),
        IntWrappingAdd => wrapped(int(0) + int(1)),
        IntWrappingSubtract => wrapped(int(0) - int(1)),
        IntWrappingMultiply => wrapped(int(0).wrapping_mul(int(1))),

        FloatParse => number::parse_float(machine, text(0)),
        FloatToFixed => number::to_fixed(machine, float(0), int(1)),
        FloatTruncate => number::truncate(machine, float(0)),
        FloatAbs | FloatSqrt | FloatFloor | FloatCeil | FloatRound | FloatCbrt | FloatExp | FloatLog
        | FloatLog2 | FloatLog10 | FloatSin | FloatCos | FloatTan | FloatAsin | FloatAcos | FloatAtan
        | FloatSinh | FloatCosh | FloatTanh => {
            machine.float(builtin.unary_float().expect("the table has its function")(float(0)))
        }
        FloatPow | FloatAtan2 | FloatHypot | FloatRemainder => {
            machine.float(builtin.binary_float().expect("the table has its function")(float(0), float(1)))
        }

        StringLength => string::length(machine, value(0)).map(M::count),
        StringAt => string::point_at(machine, value(0), int(1))
            .and_then(|point| machine.string(point.encode_utf8(&mut [0; 4]))),
        StringCodeAt => string::point_at(machine, value(0), int(1)).map(|point| M::count(point as usize)),
        StringByteLength => Ok(M::count(text(0).len())),
        StringChars => string::split(machine, text(0), ""),
        StringSplit => string::split(machine, text(0), text(1)),
        StringSplitOnce => string::split_once(machine, value(0), text(1)),
        StringLines => string::pieces(machine, text(0), string::lines(text(0))),
        StringWords => string::pieces(machine, text(0), text(0).split_whitespace()),
        StringJoin => string::join(machine, value(0), text(1)),
        StringTrim => string::part(machine, value(0), str::trim),
        StringTrimStart => string::part(machine, value(0), str::trim_start),
        StringTrimEnd => string::part(machine, value(0), str::trim_end),
        StringContains => string::test(machine, text(0), |whole| whole.contains(text(1))),
        StringStartsWith => string::test(machine, text(1), |prefix| text(0).starts_with(prefix)),
        StringEndsWith => string::test(machine, text(1), |suffix| text(0).ends_with(suffix)),
        StringIndexOf => string::index_of(machine, text(0), text(1)),
        StringLastIndexOf => string::last_index_of(machine, value(0), text(1)),
        StringReplace => string::replace(machine, text(0), text(1), text(2)),
        StringToUpper => string::convert(machine, text(0), str::to_uppercase),
        StringToLower => string::convert(machine, text(0), str::to_lowercase),
        StringSlice => string::slice(machine, value(0), int(1), int(2)),
        StringRepeat => string::repeat(machine, text(0), int(1)),
        StringReverse => string::convert(machine, text(0), |text| text.chars().rev().collect()),
        StringToCodePoints => machine.list(text(0).chars(), |_, point| Ok(M::count(point as usize))),
        StringFromCodePoints => string::from_code_points(machine, value(0)),
        StringToBytes => machine.list(text(0).bytes(), |_, byte| Ok(M::count(byte.into()))),
        StringFromBytes => string::from_bytes(machine, value(0)),
        StringIsAlphabetic => string::consists_of(machine, text(0), char::is_alphabetic),
        StringIsAlphanumeric => string::consists_of(machine, text(0), char::is_alphanumeric),
        StringIsDigit => string::consists_of(machine, text(0), |point| point.is_ascii_digit()),
        StringIsWhitespace => string::consists_of(machine, text(0), char::is_whitespace),
        StringIsUpper => string::consists_of(machine, text(0), char::is_uppercase),
        StringIsLower => string::consists_of(machine, text(0), char::is_lowercase),

        ListReverse => machine.reversed_list(M::elements(value(0)), |_, element| Ok(element.clone())),
        ListSort | ListSortByKeys => sort::sort(machine, value(0), arguments.get(1)),

        ArrayFromList => array::from_list(machine, value(0)),
        ArrayRepeat => array::repeat(machine, value(0), int(1)),
        ArrayLength | RecordSize => Ok(M::count(M::fields(value(0)).len())),
        ArrayElement => array::element(machine, value(0), int(1)),
        ArraySet => array::set(machine, value(0), int(1), value(2)),
        ArraySlice => array::slice(machine, value(0), int(1), int(2)),
        ArrayAppend => array::joined(machine, &[M::fields(value(0)), M::fields(value(1))]),
        ArrayNew | ArrayPush | ArrayTakeLast | ArraySwap | ArrayInsert | ArrayRemove | ArrayExtend
        | ArrayTruncate | ArrayFill | ArrayAudit | HeapNew | HeapToList | HeapSize | HeapLeast | HeapPush
        | HeapTakeLeast | QueueNew | QueueToList | QueueSize | QueueElement | QueuePushBack
        | QueuePushFront | QueueTakeFront | QueueTakeBack | TableNew | TableToList | TableKeys
        | TableValues | TableSize | TableFind | TableValueAt | TableTakeAt | TableInsert | TableMissing => {
            machine.collection(builtin, arguments)
        }

        RecordEntries => record::entries(machine, value(0)),
        RecordKeys => record::keys(machine, value(0)),
        RecordValues => machine.list_of(M::fields(value(0))),
        RecordValuesExcept => record::values_except(machine, value(0), value(1)),
        RecordGet => record::get(machine, value(0), text(1)),
        RecordInsert => record::with(machine, value(0), text(1), Some(value(2))),
        RecordRemove => record::with(machine, value(0), text(1), None),
        RecordFromEntries => record::from_entries(machine, value(0)),

        JsonParse => json::parse(machine, text(0)),
        JsonPrint => json::print(machine, value(0), Layout::Compact),
        JsonPrintIndented => json::print(machine, value(0), Layout::Indented),
        JsonRewrite => json::rewrite(machine, text(0), value(1)),
        _ => unreachable!("{builtin:?} is not of the core"),
    }
}
