//! The `time` module. Time zones come from the database in the binary, never from the system.

use jiff::{
    SignedDuration, Span, Timestamp, ZonedDateTime,
    civil::{Date, DateTime, Time},
    fmt::strtime::{BrokenDownTime, Config, PosixCustom},
    tz::{Offset, TimeZone, TimeZoneDatabase},
};

use super::{
    Builtin, Failure, Machine, Packed,
    document::excerpt,
    packed::{pack_nanoseconds, unpack_nanoseconds},
    values::{Outcome, Values},
};

const NANOSECONDS_PER_SECOND: i128 = 1_000_000_000;

/// One directive of a format can be some 255 characters wide.
const MOST_FORMAT_GROWTH: usize = 64;

/// Parsing or formatting a short text takes about this much fuel.
const TEXT_UNITS: u64 = 10;

fn date(bytes: &[u8]) -> Date {
    let year = i16::from_be_bytes([bytes[0], bytes[1]]) ^ i16::MIN;
    Date::new(year, bytes[2] as i8, bytes[3] as i8).expect("it was packed from a date")
}

fn instant(bytes: &[u8]) -> Timestamp {
    Timestamp::from_nanosecond(unpack_nanoseconds(bytes)).expect("it was packed from an instant")
}

pub fn show(sort: Packed, bytes: &[u8]) -> String {
    match sort {
        Packed::Date => date(bytes).to_string(),
        Packed::Instant => instant(bytes).to_string(),
        _ => SignedDuration::from_nanos_i128(unpack_nanoseconds(bytes)).to_string(),
    }
}

/// What an operation gives.
pub enum Made {
    Int(i64),
    Date(Date),
    Instant(Timestamp),
    Duration(i128),
    Text(String),
}

impl Made {
    pub fn value<M: Machine>(self, machine: &mut M) -> Outcome<M> {
        match self {
            Made::Int(number) => Ok(M::int(number)),
            Made::Date(date) => {
                let [high, low] = (date.year() ^ i16::MIN).to_be_bytes();
                machine.packed(Packed::Date, &[high, low, date.month() as u8, date.day() as u8])
            }
            Made::Instant(instant) => {
                machine.packed(Packed::Instant, &pack_nanoseconds(instant.as_nanosecond()))
            }
            Made::Duration(nanoseconds) => machine.packed(Packed::Duration, &pack_nanoseconds(nanoseconds)),
            Made::Text(text) => machine.string(&text),
        }
    }
}

pub fn call<M: Machine>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    use Builtin::*;
    let int = |index: usize| M::as_int(&arguments[index]);
    let day = |index: usize| date(M::as_packed(&arguments[index]));
    let nanoseconds = |index: usize| unpack_nanoseconds(M::as_packed(&arguments[index]));
    let at = |nanoseconds: i128| Timestamp::from_nanosecond(nanoseconds).ok().map(Made::Instant);
    let lasting = |nanoseconds: i128| {
        SignedDuration::try_from_nanos_i128(nanoseconds).map(|_| Made::Duration(nanoseconds))
    };
    let later = |span: Result<Span, _>| span.and_then(|span| day(0).checked_add(span)).ok().map(Made::Date);
    let made = match builtin {
        TimeYear => Some(Made::Int(day(0).year().into())),
        TimeMonth => Some(Made::Int(day(0).month().into())),
        TimeDay => Some(Made::Int(day(0).day().into())),
        TimeWeekday => Some(Made::Int(day(0).weekday().to_monday_one_offset().into())),
        TimeDayOfYear => Some(Made::Int(day(0).day_of_year().into())),
        TimeDaysInMonth => Some(Made::Int(day(0).days_in_month().into())),
        TimeIsoWeek => {
            let week = day(0).iso_week_date();
            return machine.tuple(&[M::int(week.year().into()), M::int(week.week().into())]);
        }
        TimeDaysBetween => Some(Made::Int(day(0).duration_until(day(1)).as_hours() / 24)),
        TimeAddDays => later(Span::new().try_days(int(1))),
        TimeAddMonths => later(Span::new().try_months(int(1))),
        TimeFromUnix => at(i128::from(int(0)) * i128::from(int(1))),
        TimeToUnix => Some(Made::Int(nanoseconds(0).div_euclid(int(1).into()) as i64)),
        TimeAdd => at(nanoseconds(0) + nanoseconds(1)),
        TimeBetween => lasting(nanoseconds(1) - nanoseconds(0)),
        TimeLasting => lasting(i128::from(int(0)) * i128::from(int(1))),
        TimeFromSeconds => SignedDuration::try_from_secs_f64(M::as_float(&arguments[0]))
            .ok()
            .map(|duration| Made::Duration(duration.as_nanos())),
        TimeToSeconds => return machine.float(nanoseconds(0) as f64 / NANOSECONDS_PER_SECOND as f64),
        TimeAddDurations => lasting(nanoseconds(0) + nanoseconds(1)),
        TimeScale => nanoseconds(0).checked_mul(int(1).into()).and_then(lasting),
        _ => return call_with_text(machine, builtin, arguments),
    };
    match made {
        Some(made) => made.value(machine),
        None => {
            Err(machine.fail(Failure::Overflow("this is beyond the dates and times that can be held".into())))
        }
    }
}

/// The operations that can fail on what they are given.
fn call_with_text<M: Machine>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    use Builtin::*;
    let texts = arguments.iter().filter(|argument| machine.kind(argument) == super::Kind::String);
    let size: usize = texts.map(|text| M::as_str(text).len()).sum();
    machine.work(TEXT_UNITS + size as u64)?;
    machine.check_room(size * MOST_FORMAT_GROWTH)?;
    machine.probe(size * MOST_FORMAT_GROWTH)?;
    let int = |index: usize| M::as_int(&arguments[index]);
    let text = |index: usize| M::as_str(&arguments[index]);
    let day = |index: usize| date(M::as_packed(&arguments[index]));
    let zoned = |zone_index: usize| -> Result<ZonedDateTime, String> {
        Ok(instant(M::as_packed(&arguments[0])).to_zoned_datetime(zone(text(zone_index))?))
    };
    let unreadable = |what: &str, cause: String| format!("`{}` is not {what}: {cause}", excerpt(text(0)));
    let made = match builtin {
        TimeDate => make_date(int(0), int(1), int(2)).map(Made::Date),
        TimeParseDate => {
            parse_date(text(0).trim()).map(Made::Date).map_err(|cause| unreadable("a date", cause))
        }
        TimeParseDateLoosely => match date_readings(text(0).trim()) {
            [Some(one), Some(other)] if one != other => Err(format!(
                "`{}` could be {one} or {other}; name its format to time.parse_date_as",
                excerpt(text(0))
            )),
            [one, other] => one.or(other).map(Made::Date).ok_or_else(|| {
                unreadable("a date", "it has none of the usual forms, with a year of four digits".into())
            }),
        },
        TimeParseDateAs => parse_as(text(0), text(1))
            .and_then(|parts| parts.to_date().map_err(reason))
            .map(Made::Date)
            .map_err(|cause| unreadable(&format!("a date of the form `{}`", excerpt(text(1))), cause)),
        TimeParseInstant => {
            parse_instant(text(0).trim()).map(Made::Instant).map_err(|cause| unreadable("an instant", cause))
        }
        TimeParseInstantAs => zone(text(2)).and_then(|zone| {
            parse_instant_as(text(0), text(1), &zone)
                .map(Made::Instant)
                .map_err(|cause| unreadable(&format!("an instant of the form `{}`", excerpt(text(1))), cause))
        }),
        TimeParseDuration => parse_duration(text(0).trim())
            .map(|duration| Made::Duration(duration.as_nanos()))
            .map_err(|cause| unreadable("a duration", cause)),
        TimeFormatDate => {
            return match format(day(0).into(), text(1)) {
                Ok(formatted) => machine.string(&formatted),
                Err(cause) => Err(machine.panic(cause)),
            };
        }
        TimeFormatInstant => zoned(2).and_then(|zoned| format((&zoned).into(), text(1))).map(Made::Text),
        TimeDateIn => zoned(1).map(|zoned| Made::Date(zoned.date())),
        TimeClockIn => {
            let clock = match zoned(1) {
                Ok(zoned) => Ok(machine.record_of([
                    ("hour", M::int(zoned.hour().into())),
                    ("minute", M::int(zoned.minute().into())),
                    ("nanosecond", M::int(zoned.subsec_nanosecond().into())),
                    ("offset_seconds", M::int(zoned.offset().seconds().into())),
                    ("second", M::int(zoned.second().into())),
                ])?),
                Err(cause) => Err(cause),
            };
            return machine.result(clock);
        }
        TimeInstantAt => make_time(int(1), int(2), int(3))
            .and_then(|time| zone(text(4))?.to_timestamp(day(0).to_datetime(time)).map_err(reason))
            .map(Made::Instant),
        _ => unreachable!("{builtin:?} is not of this module"),
    };
    let result = match made {
        Ok(made) => Ok(made.value(machine)?),
        Err(cause) => Err(cause),
    };
    machine.result(result)
}

/// The crate's sentence, which can quote all of its input.
fn reason(error: jiff::Error) -> String {
    super::document::printable(&error.to_string().chars().take(300).collect::<String>())
}

fn zone(name: &str) -> Result<TimeZone, String> {
    let offset = || BrokenDownTime::parse("%:z", name).ok()?.offset().map(TimeZone::fixed);
    let found = match name {
        "UTC" | "Z" => Some(TimeZone::fixed(Offset::UTC)),
        _ if name.starts_with(['+', '-']) => offset(),
        _ => TimeZoneDatabase::bundled().get(name).ok().filter(|zone| !zone.is_unknown()),
    };
    found.ok_or_else(|| {
        format!(
            "there is no time zone `{}`; write one such as `Europe/Paris`, `UTC` or `+05:30`",
            excerpt(name)
        )
    })
}

fn make_date(year: i64, month: i64, day: i64) -> Result<Date, String> {
    let made = || Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok();
    made().ok_or_else(|| format!("there is no day {day} in month {month} of the year {year}"))
}

fn make_time(hour: i64, minute: i64, second: i64) -> Result<Time, String> {
    let made = || Time::new(hour.try_into().ok()?, minute.try_into().ok()?, second.try_into().ok()?, 0).ok();
    made().ok_or_else(|| format!("there is no time of day {hour}:{minute:02}:{second:02}"))
}

/// A calendar, week or ordinal date of ISO 8601. A time after it is refused, not dropped.
fn parse_date(text: &str) -> Result<Date, String> {
    let form: String = text.chars().take(32).map(|c| if c.is_ascii_digit() { '0' } else { c }).collect();
    let by_format = |format: &str| Date::strptime(format, text);
    let parsed = match &*form {
        "0000-00-00" | "00000000" | "-000000-00-00" | "+000000-00-00" => text.parse(),
        "0000-W00-0" => by_format("%G-W%V-%u"),
        "0000W000" => by_format("%GW%V%u"),
        "0000-000" => by_format("%Y-%j"),
        "0000000" => by_format("%Y%j"),
        _ if text.parse::<DateTime>().is_ok() || text.parse::<Timestamp>().is_ok() => {
            return Err("it has a time too; use time.parse_instant, or time.parse_date_as".into());
        }
        _ => {
            return Err(
                "expected year-month-day, as in 2024-01-31; time.parse_date_as reads other forms".into()
            );
        }
    };
    parsed.map_err(reason)
}

/// What a date in one of the usual spellings is if its day comes before its month, and if after.
pub fn date_readings(text: &str) -> [Option<Date>; 2] {
    const MAX_BYTES: usize = 40;
    const CERTAIN: [&str; 8] =
        ["%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"];
    if text.len() > MAX_BYTES {
        return [None; 2];
    }
    let read =
        |formats: &[&str]| formats.iter().find_map(|format| parse_as(text, format).ok()?.to_date().ok());
    match parse_date(text).ok().or_else(|| read(&CERTAIN)) {
        Some(date) => [Some(date); 2],
        None => [read(&["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"]), read(&["%m/%d/%Y", "%m.%d.%Y", "%m-%d-%Y"])],
    }
}

pub fn parse_instant(text: &str) -> Result<Timestamp, String> {
    text.parse().map_err(|error| match text.parse::<DateTime>() {
        Ok(_) if !text.contains(['Z', 'z', '+']) => {
            "it needs a time with an offset, such as `Z`; or name its zone to time.parse_instant_as".into()
        }
        _ => reason(error),
    })
}

fn parse_as(text: &str, format: &str) -> Result<BrokenDownTime, String> {
    let parts = BrokenDownTime::parse(format, text.trim()).map_err(reason)?;
    // `%Y` would take the 24 of 01/02/24 for a year of the Roman empire.
    match parts.year() {
        Some(year @ 0..100) if !text.contains(&format!("{year:04}")) => {
            Err("its year has too few digits; `%y` reads a year of two".into())
        }
        _ => Ok(parts),
    }
}

fn parse_instant_as(text: &str, format: &str, zone: &TimeZone) -> Result<Timestamp, String> {
    let parts = parse_as(text, format)?;
    if parts.offset().is_some() || parts.timestamp().is_some() {
        return parts.to_timestamp().map_err(reason);
    }
    let named = parts.iana_time_zone().map(self::zone).transpose()?;
    named.as_ref().unwrap_or(zone).to_timestamp(parts.to_datetime().map_err(reason)?).map_err(reason)
}

fn parse_duration(text: &str) -> Result<SignedDuration, String> {
    let in_days = || text.parse::<Span>()?.to_duration(jiff::SpanRelativeTo::days_are_24_hours());
    text.parse()
        .or_else(|_: jiff::Error| in_days())
        .map_err(|_| "expected one such as `PT1H30M` or `1h 30m`, in units of a week or less".into())
}

fn format(parts: BrokenDownTime, format: &str) -> Result<String, String> {
    parts
        .to_string_with_config(&Config::new().custom(PosixCustom::new()), format)
        .map_err(|error| format!("cannot use the format `{}`: {}", excerpt(format), reason(error)))
}
