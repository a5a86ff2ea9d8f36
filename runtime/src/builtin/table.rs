//! The list of built-in operations.
//!
//! The proof of totality trusts every one of them to stop. Their types are their declarations in the standard modules.

/// It reads or changes the outside world, so it cannot be dropped, repeated, moved or used in a type.
const EFFECT: u8 = 1;
/// It can stop the program on some arguments, even without limits.
const FAILS: u8 = 2;
/// It can allocate on the heap, a boxed Float aside.
const ALLOCATES: u8 = 4;
/// Its work grows with its arguments, so it charges fuel and can stop at a limit.
const METERED: u8 = 8;
/// It makes records whose labels the program may not have written.
const RECORDS: u8 = 16;

macro_rules! builtins {
    ($($module:literal { $($(#[$note:meta])* $variant:ident = $name:literal / $arity:literal $($flag:ident)*,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u16)]
        pub enum Builtin {
            $($($(#[$note])* $variant,)*)*
        }

        impl Builtin {
            /// Indexed by discriminant.
            pub const ALL: &[Builtin] = &[$($(Builtin::$variant,)*)*];

            /// The operation behind `function` of the standard module `module`.
            pub fn named(module: &str, function: &str) -> Option<Builtin> {
                match module {
                    $($module => match function {
                        $($name => Some(Builtin::$variant),)*
                        _ => None,
                    },)*
                    _ => None,
                }
            }

            pub const fn module(self) -> &'static str {
                match self { $($(Builtin::$variant => $module,)*)* }
            }

            pub const fn name(self) -> &'static str {
                match self { $($(Builtin::$variant => $name,)*)* }
            }

            pub const fn arity(self) -> usize {
                match self { $($(Builtin::$variant => $arity,)*)* }
            }

            const fn flags(self) -> u8 {
                match self { $($(Builtin::$variant => 0 $(| $flag)*,)*)* }
            }
        }
    };
}

builtins! {
    "prelude" {
        Print = "print"/1 EFFECT FAILS METERED,
        Println = "println"/1 EFFECT FAILS METERED,
        Show = "show"/1 ALLOCATES METERED,
        Compare = "compare"/2 FAILS METERED,
        Panic = "panic"/1 FAILS,
        Formatted = "formatted"/2 ALLOCATES METERED,
        Merged = "merged"/2 ALLOCATES METERED RECORDS,
        Mismatch = "mismatch"/2 ALLOCATES METERED,
    }
    "int" {
        IntParse = "parse"/1 ALLOCATES METERED,
        IntParseRadix = "parse_radix"/2 FAILS ALLOCATES METERED,
        IntToRadix = "to_radix"/2 FAILS ALLOCATES,
        IntToFloat = "to_float"/1,
        IntAnd = "bit_and"/2,
        IntOr = "bit_or"/2,
        IntXor = "bit_xor"/2,
        /// Drops the bits that leave the 63. The three shifts take their count modulo 64; the library
        /// only passes `0..=62`.
        IntShiftLeft = "machine_shift_left"/2,
        IntShiftRight = "machine_shift_right"/2,
        /// Shifts the 63 bits, and fills with zeros.
        IntShiftRightLogical = "machine_shift_right_logical"/2,
        /// The three counts are over 63 bits.
        IntCountOnes = "count_ones"/1,
        IntLeadingZeros = "leading_zeros"/1,
        IntTrailingZeros = "trailing_zeros"/1,
        IntWrappingAdd = "wrapping_add"/2,
        IntWrappingSubtract = "wrapping_sub"/2,
        IntWrappingMultiply = "wrapping_mul"/2,
    }
    "float" {
        FloatParse = "parse"/1 ALLOCATES METERED,
        FloatToFixed = "to_fixed"/2 FAILS ALLOCATES,
        /// `overflow` unless -2^62 <= x < 2^62.
        FloatTruncate = "truncate"/1 FAILS,
        FloatAbs = "abs"/1,
        FloatSqrt = "sqrt"/1,
        FloatFloor = "floor"/1,
        FloatCeil = "ceil"/1,
        /// Halves go away from zero.
        FloatRound = "round"/1,
        FloatCbrt = "cbrt"/1,
        FloatExp = "exp"/1,
        FloatLog = "log"/1,
        FloatLog2 = "log2"/1,
        FloatLog10 = "log10"/1,
        FloatSin = "sin"/1,
        FloatCos = "cos"/1,
        FloatTan = "tan"/1,
        FloatAsin = "asin"/1,
        FloatAcos = "acos"/1,
        FloatAtan = "atan"/1,
        FloatSinh = "sinh"/1,
        FloatCosh = "cosh"/1,
        FloatTanh = "tanh"/1,
        FloatPow = "pow"/2,
        FloatAtan2 = "atan2"/2,
        FloatHypot = "hypot"/2,
        FloatRemainder = "remainder"/2,
    }
    "string" {
        StringLength = "length"/1 METERED,
        StringByteLength = "byte_length"/1,
        StringAt = "at"/2 FAILS ALLOCATES METERED,
        StringCodeAt = "code_at"/2 FAILS METERED,
        StringChars = "chars"/1 ALLOCATES METERED,
        StringSplit = "split"/2 ALLOCATES METERED,
        StringSplitOnce = "split_once"/2 ALLOCATES METERED,
        StringLines = "lines"/1 ALLOCATES METERED,
        StringWords = "words"/1 ALLOCATES METERED,
        StringJoin = "join"/2 ALLOCATES METERED,
        StringTrim = "trim"/1 ALLOCATES METERED,
        StringTrimStart = "trim_start"/1 ALLOCATES METERED,
        StringTrimEnd = "trim_end"/1 ALLOCATES METERED,
        StringContains = "contains"/2 METERED,
        StringStartsWith = "starts_with"/2 METERED,
        StringEndsWith = "ends_with"/2 METERED,
        StringIndexOf = "index_of"/2 ALLOCATES METERED,
        StringLastIndexOf = "last_index_of"/2 ALLOCATES METERED,
        StringReplace = "replace"/3 ALLOCATES METERED,
        StringToUpper = "to_upper"/1 ALLOCATES METERED,
        StringToLower = "to_lower"/1 ALLOCATES METERED,
        StringSlice = "slice"/3 ALLOCATES METERED,
        StringRepeat = "repeat"/2 ALLOCATES METERED,
        StringReverse = "reverse"/1 ALLOCATES METERED,
        StringToCodePoints = "to_code_points"/1 ALLOCATES METERED,
        StringFromCodePoints = "from_code_points"/1 ALLOCATES METERED,
        StringToBytes = "to_bytes"/1 ALLOCATES METERED,
        StringFromBytes = "from_bytes"/1 ALLOCATES METERED,
        StringIsAlphabetic = "is_alphabetic"/1 METERED,
        StringIsAlphanumeric = "is_alphanumeric"/1 METERED,
        StringIsDigit = "is_digit"/1 METERED,
        StringIsWhitespace = "is_whitespace"/1 METERED,
        StringIsUpper = "is_upper"/1 METERED,
        StringIsLower = "is_lower"/1 METERED,
    }
    "list" {
        ListReverse = "reverse"/1 ALLOCATES METERED,
        ListSort = "sort"/1 FAILS ALLOCATES METERED,
        ListSortByKeys = "sort_by_keys"/2 FAILS ALLOCATES METERED,
    }
    "array" {
        ArrayFromList = "from_list"/1 ALLOCATES METERED,
        ArrayRepeat = "repeat"/2 ALLOCATES METERED,
        ArrayLength = "length"/1,
        /// The library checks the index first, so an engine need not, as long as the read stays after
        /// that check.
        ArrayElement = "element"/2 FAILS,
        ArraySet = "set"/3 FAILS ALLOCATES METERED,
        ArraySlice = "slice"/3 ALLOCATES METERED,
        ArrayAppend = "append"/2 ALLOCATES METERED,
        ArrayNew = "new"/0 ALLOCATES,
        ArrayPush = "push"/2 ALLOCATES METERED,
        ArrayTakeLast = "take_last"/1 ALLOCATES METERED,
        ArraySwap = "swap"/3 FAILS ALLOCATES METERED,
        ArrayInsert = "insert"/3 FAILS ALLOCATES METERED,
        ArrayRemove = "remove"/2 FAILS ALLOCATES METERED,
        ArrayExtend = "extend"/2 ALLOCATES METERED,
        ArrayTruncate = "truncate"/2 ALLOCATES METERED,
        ArrayFill = "fill"/2 ALLOCATES METERED,
        /// Gives its argument, having checked that nothing else reaches it if it is owned.
        ArrayAudit = "audit"/1 FAILS,
    }
    "heap" {
        HeapNew = "new"/0 ALLOCATES,
        HeapToList = "to_list"/1 FAILS ALLOCATES METERED,
        HeapSize = "size"/1,
        HeapLeast = "least"/1 FAILS,
        HeapPush = "push"/2 FAILS ALLOCATES METERED,
        HeapTakeLeast = "take_least"/1 FAILS ALLOCATES METERED,
    }
    "queue" {
        QueueNew = "new"/0 ALLOCATES,
        QueueToList = "to_list"/1 ALLOCATES METERED,
        QueueSize = "size"/1,
        QueueElement = "element"/2 FAILS,
        QueuePushBack = "push_back"/2 ALLOCATES METERED,
        QueuePushFront = "push_front"/2 ALLOCATES METERED,
        QueueTakeFront = "take_front"/1 ALLOCATES METERED,
        QueueTakeBack = "take_back"/1 ALLOCATES METERED,
    }
    "table" {
        TableNew = "new"/0 ALLOCATES,
        TableToList = "to_list"/1 ALLOCATES METERED,
        TableKeys = "keys"/1 ALLOCATES METERED,
        TableValues = "values"/1 ALLOCATES METERED,
        TableSize = "size"/1,
        /// Gives a place, which means something to the next two alone, or -1.
        TableFind = "find"/2 FAILS METERED,
        TableValueAt = "value_at"/2 FAILS,
        TableTakeAt = "take_at"/2 FAILS ALLOCATES METERED,
        TableInsert = "insert"/3 FAILS ALLOCATES METERED,
        /// The error `index` for a key.
        TableMissing = "missing"/1 FAILS METERED,
    }
    "record" {
        RecordEntries = "entries"/1 ALLOCATES METERED,
        RecordKeys = "keys"/1 ALLOCATES METERED,
        RecordValues = "values"/1 ALLOCATES METERED,
        RecordValuesExcept = "values_except"/2 ALLOCATES METERED,
        RecordGet = "get"/2 ALLOCATES METERED,
        RecordInsert = "insert"/3 ALLOCATES METERED RECORDS,
        RecordRemove = "remove"/2 ALLOCATES METERED RECORDS,
        RecordSize = "size"/1,
        RecordFromEntries = "from_entries"/1 ALLOCATES METERED RECORDS,
    }
    "json" {
        JsonParse = "parse"/1 ALLOCATES METERED RECORDS,
        JsonRewrite = "rewrite"/2 FAILS ALLOCATES METERED,
        JsonPrint = "print"/1 FAILS ALLOCATES METERED,
        JsonPrintIndented = "print_indented"/1 FAILS ALLOCATES METERED,
        JsonWithFloats = "with_floats"/2 ALLOCATES METERED,
    }
    "xml" {
        XmlParse = "parse"/1 ALLOCATES METERED RECORDS,
        XmlParseWith = "parse_with"/2 ALLOCATES METERED RECORDS,
        XmlPrint = "print"/1 FAILS ALLOCATES METERED,
        XmlPrintIndented = "print_indented"/1 FAILS ALLOCATES METERED,
    }
    "toml" {
        TomlParse = "parse"/1 ALLOCATES METERED RECORDS,
        TomlPrint = "print"/1 FAILS ALLOCATES METERED,
    }
    "csv" {
        CsvParseWith = "parse_with"/2 FAILS ALLOCATES METERED,
        CsvRows = "rows"/3 FAILS ALLOCATES METERED RECORDS,
        CsvPrintWith = "print_with"/2 FAILS ALLOCATES METERED,
    }
    "regex" {
        RegexLiteral = "literal"/1 ALLOCATES METERED,
        RegexCompile = "compile"/1 ALLOCATES METERED,
        RegexPattern = "pattern"/1 ALLOCATES METERED,
        RegexEscape = "escape"/1 ALLOCATES METERED,
        RegexIsMatch = "is_match"/2 METERED,
        RegexCount = "count"/2 METERED,
        RegexFind = "find"/2 ALLOCATES METERED,
        RegexFindPosition = "find_position"/2 ALLOCATES METERED,
        RegexFindAll = "find_all"/2 ALLOCATES METERED,
        RegexGroups = "groups"/2 ALLOCATES METERED,
        RegexSplit = "split"/2 ALLOCATES METERED,
        RegexReplace = "replace"/3 ALLOCATES METERED,
        RegexReplaceFirst = "replace_first"/3 ALLOCATES METERED,
        RegexCaptures = "captures"/2 ALLOCATES METERED RECORDS,
        RegexCapturesAll = "captures_all"/2 ALLOCATES METERED RECORDS,
        RegexPieces = "pieces"/2 ALLOCATES METERED RECORDS,
    }
    "bytes" {
        BytesLength = "length"/1,
        BytesAt = "at"/2 FAILS,
        BytesFromString = "from_string"/1 ALLOCATES METERED,
        BytesToString = "to_string"/1 ALLOCATES METERED,
        BytesDecode = "decode"/2 ALLOCATES METERED,
        BytesToList = "to_list"/1 ALLOCATES METERED,
        BytesSlice = "slice"/3 ALLOCATES METERED,
        BytesConcat = "concat"/1 ALLOCATES METERED,
        BytesIndexOf = "index_of"/2 ALLOCATES METERED,
        BytesToHex = "to_hex"/1 ALLOCATES METERED,
        BytesFromHex = "from_hex"/1 ALLOCATES METERED,
        BytesToBase64 = "to_base64"/1 ALLOCATES METERED,
        BytesToBase64Url = "to_base64_url"/1 ALLOCATES METERED,
        BytesFromBase64 = "from_base64"/1 ALLOCATES METERED,
        BytesSha256 = "sha256"/1 ALLOCATES METERED,
        BytesToIntBe = "to_int_be"/1 ALLOCATES METERED,
        BytesToIntLe = "to_int_le"/1 ALLOCATES METERED,
        BytesToSignedBe = "to_signed_be"/1 ALLOCATES METERED,
        BytesToSignedLe = "to_signed_le"/1 ALLOCATES METERED,
        BytesFromList = "from_list"/1 FAILS ALLOCATES METERED,
        BytesFromIntBe = "from_int_be"/2 FAILS ALLOCATES METERED,
        BytesFromIntLe = "from_int_le"/2 FAILS ALLOCATES METERED,
    }
    "bigint" {
        BigIntToFloat = "to_float"/1 METERED,
        BigIntFromInt = "from_int"/1 ALLOCATES METERED,
        BigIntToInt = "to_int"/1 ALLOCATES METERED,
        BigIntAdd = "add"/2 ALLOCATES METERED,
        BigIntSubtract = "sub"/2 ALLOCATES METERED,
        BigIntMultiply = "mul"/2 ALLOCATES METERED,
        BigIntGcd = "gcd"/2 ALLOCATES METERED,
        BigIntParseRadix = "parse_radix"/2 FAILS ALLOCATES METERED,
        BigIntToRadix = "to_radix"/2 FAILS ALLOCATES METERED,
        BigIntDivide = "div"/2 FAILS ALLOCATES METERED,
        BigIntRemainder = "rem"/2 FAILS ALLOCATES METERED,
        BigIntPower = "pow"/2 FAILS ALLOCATES METERED,
        BigIntPowerModulo = "pow_mod"/3 FAILS ALLOCATES METERED,
        BigIntSqrt = "sqrt"/1 FAILS ALLOCATES METERED,
    }
    "time" {
        TimeYear = "year"/1,
        TimeMonth = "month"/1,
        TimeDay = "day"/1,
        TimeWeekday = "weekday"/1,
        TimeDayOfYear = "day_of_year"/1,
        TimeDaysInMonth = "days_in_month"/1,
        TimeDaysBetween = "days_between"/2,
        TimeToUnix = "to_unix"/2,
        TimeToSeconds = "to_seconds"/1,
        TimeIsoWeek = "iso_week"/1 ALLOCATES,
        TimeAddDays = "add_days"/2 FAILS ALLOCATES,
        TimeAddMonths = "add_months"/2 FAILS ALLOCATES,
        TimeFromUnix = "from_unix"/2 FAILS ALLOCATES,
        TimeLasting = "lasting"/2 FAILS ALLOCATES,
        TimeAdd = "add"/2 FAILS ALLOCATES,
        TimeBetween = "between"/2 FAILS ALLOCATES,
        TimeFromSeconds = "from_seconds"/1 FAILS ALLOCATES,
        TimeAddDurations = "add_durations"/2 FAILS ALLOCATES,
        TimeScale = "scale"/2 FAILS ALLOCATES,
        TimeDate = "date"/3 ALLOCATES METERED,
        TimeParseDate = "parse_date"/1 ALLOCATES METERED,
        TimeParseDateLoosely = "parse_date_loosely"/1 ALLOCATES METERED,
        TimeParseDateAs = "parse_date_as"/2 ALLOCATES METERED,
        TimeParseInstant = "parse_instant"/1 ALLOCATES METERED,
        TimeParseInstantAs = "parse_instant_as"/3 ALLOCATES METERED,
        TimeParseDuration = "parse_duration"/1 ALLOCATES METERED,
        TimeFormatInstant = "format_instant"/3 ALLOCATES METERED,
        TimeInstantAt = "instant_at"/5 ALLOCATES METERED,
        TimeDateIn = "date_in"/2 ALLOCATES METERED,
        TimeClockIn = "clock_in"/2 ALLOCATES METERED RECORDS,
        TimeFormatDate = "format_date"/2 FAILS ALLOCATES METERED,
    }
    "io" {
        IoReadBytes = "read_bytes"/1 EFFECT FAILS ALLOCATES METERED,
        IoFirstLines = "first_lines"/2 EFFECT FAILS ALLOCATES METERED,
        IoNextLines = "next_lines"/2 EFFECT FAILS ALLOCATES METERED,
        IoWriteBytes = "write_bytes"/2 EFFECT FAILS ALLOCATES METERED,
        IoCopy = "copy"/2 EFFECT FAILS ALLOCATES METERED,
        IoRename = "rename"/2 EFFECT FAILS ALLOCATES METERED,
        IoWalk = "walk"/1 EFFECT FAILS ALLOCATES METERED,
        IoRemoveDirectory = "remove_directory"/1 EFFECT FAILS ALLOCATES METERED,
        IoRemoveTree = "remove_tree"/1 EFFECT FAILS ALLOCATES METERED,
        IoRealPath = "real_path"/1 EFFECT FAILS ALLOCATES METERED,
        IoCurrentDirectory = "current_directory"/0 EFFECT FAILS ALLOCATES METERED,
        IoTemporaryDirectory = "temporary_directory"/0 EFFECT FAILS ALLOCATES METERED,
        IoMetadata = "metadata"/1 EFFECT FAILS ALLOCATES METERED RECORDS,
        IoRunWith = "run_with"/3 EFFECT FAILS ALLOCATES METERED RECORDS,
        IoInstant = "instant"/0 EFFECT ALLOCATES,
        IoMonotonic = "monotonic"/0 EFFECT,
        IoRandomSeed = "random_seed"/0 EFFECT,
        IoReadFile = "read_file"/1 EFFECT FAILS ALLOCATES METERED,
        IoReadFileAs = "read_file_as"/2 EFFECT FAILS ALLOCATES METERED,
        IoReadStdin = "read_stdin"/0 EFFECT FAILS ALLOCATES METERED,
        IoReadLine = "read_line"/0 EFFECT FAILS ALLOCATES METERED,
        IoWriteFile = "write_file"/2 EFFECT FAILS ALLOCATES METERED,
        IoAppendFile = "append_file"/2 EFFECT FAILS ALLOCATES METERED,
        IoRemoveFile = "remove_file"/1 EFFECT FAILS ALLOCATES METERED,
        IoExists = "path_exists"/1 EFFECT METERED,
        IoIsDirectory = "is_directory"/1 EFFECT METERED,
        IoListDirectory = "list_directory"/1 EFFECT FAILS ALLOCATES METERED,
        IoCreateDirectory = "create_directory"/1 EFFECT FAILS ALLOCATES METERED,
        IoEprint = "eprint"/1 EFFECT FAILS METERED,
        IoEprintln = "eprintln"/1 EFFECT FAILS METERED,
        IoFlush = "flush"/0 EFFECT FAILS,
        IoEnv = "env"/1 EFFECT ALLOCATES METERED,
        IoNow = "now"/0 EFFECT,
        IoSleep = "sleep"/1 EFFECT FAILS METERED,
        IoExit = "exit"/1 EFFECT FAILS,
    }
}

impl Builtin {
    /// Whether it reads or changes the outside world. `panic` does not.
    pub const fn has_effect(self) -> bool {
        self.flags() & EFFECT != 0
    }

    /// Whether [`call_core`](super::call_core) runs it, as it does those of the modules up to `json`, but for two that need a schema.
    pub const fn is_core(self) -> bool {
        (self as u16) < Builtin::JsonWithFloats as u16 && !matches!(self, Builtin::Mismatch)
    }

    /// Whether it makes records whose labels the program may not have written.
    pub const fn makes_records(self) -> bool {
        self.flags() & RECORDS != 0
    }

    /// Whether it can stop the program even without limits.
    pub const fn can_fail(self) -> bool {
        self.flags() & FAILS != 0
    }

    /// Whether it can allocate, other than to box a Float result.
    pub const fn allocates(self) -> bool {
        self.flags() & ALLOCATES != 0
    }

    /// Whether its work grows with its arguments, so that it charges fuel and can stop at a limit.
    pub const fn is_metered(self) -> bool {
        self.flags() & METERED != 0
    }
}

macro_rules! float_functions {
    ($(#[$note:meta])* $lookup:ident($($parameter:ident),*) -> $signature:ty { $($variant:ident => $body:expr,)* }) => {
        float_functions!(@with $(#[$note])* $lookup ($($parameter: f64),*) $signature { $($variant => $body,)* });
    };
    (@with $(#[$note:meta])* $lookup:ident $parameters:tt $signature:ty { $($variant:ident => $body:expr,)* }) => {
        impl Builtin {
            $(#[$note])*
            pub fn $lookup(self) -> Option<$signature> {
                match self {
                    $(Builtin::$variant => {
                        extern "C" fn function $parameters -> f64 {
                            $body
                        }
                        Some(function)
                    })*
                    _ => None,
                }
            }
        }
    };
}

float_functions! {
    /// The function behind an operation from Float to Float, for callers that hold Floats unboxed.
    unary_float(x) -> extern "C" fn(f64) -> f64 {
        FloatAbs => x.abs(),
        FloatSqrt => x.sqrt(),
        FloatFloor => x.floor(),
        FloatCeil => x.ceil(),
        FloatRound => x.round(),
        FloatCbrt => x.cbrt(),
        FloatExp => x.exp(),
        FloatLog => x.ln(),
        FloatLog2 => x.log2(),
        FloatLog10 => x.log10(),
        FloatSin => x.sin(),
        FloatCos => x.cos(),
        FloatTan => x.tan(),
        FloatAsin => x.asin(),
        FloatAcos => x.acos(),
        FloatAtan => x.atan(),
        FloatSinh => x.sinh(),
        FloatCosh => x.cosh(),
        FloatTanh => x.tanh(),
    }
}

float_functions! {
    /// The function behind an operation from two Floats to a Float.
    binary_float(x, y) -> extern "C" fn(f64, f64) -> f64 {
        FloatPow => x.powf(y),
        FloatAtan2 => x.atan2(y),
        FloatHypot => x.hypot(y),
        FloatRemainder => x % y,
    }
}
