// Dates, moments and lengths of time, from the year -9999 to 9999. `compare` orders each kind, and `show` writes
// ISO 8601. Going beyond those years is the error `overflow`. The clock is `io.instant`.
//
// A zone is a name such as `"Europe/Paris"`, `"UTC"`, or an offset such as `"+05:30"`. A format is one of strftime:
// `%Y-%m-%d`, `%d %b %Y`, `%H:%M:%S`, `%z`.

/// A day of the Gregorian calendar, in no particular place.
pub type Date = builtin

/// A moment, to the nanosecond, that is the same everywhere.
pub type Instant = builtin

/// A length of time, to the nanosecond. It may be negative.
pub type Duration = builtin

/// The date with this year, month and day, if there is one.
pub fn date(year: Int, month: Int, day: Int) -> Result[Date, String] = builtin

/// Reads a date of ISO 8601: `2024-01-31`, `20240131`, `2024-W05-3` or `2024-031`.
pub fn parse_date(text: String) -> Result[Date, String] = builtin

/// Reads a date as people write it: `2024/01/31`, `31.01.2024`, `1/31/2024`, `31 Jan 2024`, `January 31, 2024`. One that
/// could be two dates, such as `01/02/2024`, is an error.
pub fn parse_date_loosely(text: String) -> Result[Date, String] = builtin

/// Reads a date in a given format, such as `"%d/%m/%Y"`.
pub fn parse_date_as(text: String, format: String) -> Result[Date, String] = builtin

/// Writes a date in a given format. It panics on a format that is malformed, or that asks for a time.
pub fn format_date(date: Date, format: String) -> String = builtin

/// The year.
pub fn year(date: Date) -> Int = builtin

/// The month; January is 1.
pub fn month(date: Date) -> 1..=12 = builtin

/// The day of the month.
pub fn day(date: Date) -> 1..=31 = builtin

/// The day of the week; Monday is 1.
pub fn weekday(date: Date) -> 1..=7 = builtin

/// The day of the year.
pub fn day_of_year(date: Date) -> 1..=366 = builtin

/// The number of days in the date's month.
pub fn days_in_month(date: Date) -> 28..=31 = builtin

/// The year that the date's week belongs to, and the number of that week, by ISO 8601.
pub fn iso_week(date: Date) -> (Int, 1..=53) = builtin

/// The date this many days later.
pub fn add_days(date: Date, days: Int) -> Date = builtin

/// The same day this many months later, or the last day of that month if it is shorter.
pub fn add_months(date: Date, months: Int) -> Date = builtin

/// The same day this many years later; 29 February may become the 28th.
pub fn add_years(date: Date, years: Int) -> Date = add_months(date, 12 * years)

/// How many days `to` is after `from`.
pub fn days_between(from: Date, to: Date) -> Int = builtin

/// Reads a moment of RFC 3339, such as `2024-01-31T09:30:00+01:00`.
pub fn parse_instant(text: String) -> Result[Instant, String] = builtin

/// Reads a moment in a given format. `zone` counts only where the text has no offset of its own.
pub fn parse_instant_as(text: String, format: String, zone: String) -> Result[Instant, String] = builtin

/// Writes a moment in a given format, as the clocks of `zone` show it.
pub fn format_instant(instant: Instant, format: String, zone: String) -> Result[String, String] = builtin

/// The moment at which the clocks of `zone` show this date and time. Of a time that they show twice, it is the
/// first; one that they skip is moved on by as much as they skip.
pub fn instant_at(date: Date, hour: Int, minute: Int, second: Int, zone: String) -> Result[Instant, String] = builtin

/// The date in `zone` at that moment.
pub fn date_in(instant: Instant, zone: String) -> Result[Date, String] = builtin

/// A time of day, and how far its zone is ahead of UTC.
pub type Clock = {hour: 0..=23, minute: 0..=59, second: 0..=59, nanosecond: 0.., offset_seconds: Int}

/// The time of day in `zone` at that moment.
pub fn clock_in(instant: Instant, zone: String) -> Result[Clock, String] = builtin

/// The moment this many seconds after the start of 1970, UTC.
pub fn from_unix_seconds(seconds: Int) -> Instant = from_unix(seconds, 1_000_000_000)

/// The moment this many milliseconds after the start of 1970, UTC.
pub fn from_unix_milliseconds(milliseconds: Int) -> Instant = from_unix(milliseconds, 1_000_000)

/// The seconds since the start of 1970, UTC, rounded down.
pub fn to_unix_seconds(instant: Instant) -> Int = to_unix(instant, 1_000_000_000)

/// The milliseconds since the start of 1970, UTC, rounded down.
pub fn to_unix_milliseconds(instant: Instant) -> Int = to_unix(instant, 1_000_000)

// Each `unit` is in nanoseconds.
fn from_unix(count: Int, unit: Int) -> Instant = builtin

fn to_unix(instant: Instant, unit: Int) -> Int = builtin

fn lasting(count: Int, unit: Int) -> Duration = builtin

/// The moment this long after.
pub fn add(instant: Instant, duration: Duration) -> Instant = builtin

/// The moment this long before.
pub fn subtract(instant: Instant, duration: Duration) -> Instant = add(instant, scale(duration, -1))

/// How long `to` is after `from`.
pub fn between(from: Instant, to: Instant) -> Duration = builtin

/// This many milliseconds.
pub fn milliseconds(count: Int) -> Duration = lasting(count, 1_000_000)

/// This many seconds.
pub fn seconds(count: Int) -> Duration = lasting(count, 1_000_000_000)

/// This many minutes.
pub fn minutes(count: Int) -> Duration = lasting(count, 60_000_000_000)

/// This many hours.
pub fn hours(count: Int) -> Duration = lasting(count, 3_600_000_000_000)

/// This many times 24 hours.
pub fn days(count: Int) -> Duration = lasting(count, 86_400_000_000_000)

/// The duration of so many seconds and a fraction.
pub fn from_seconds(seconds: Float) -> Duration = builtin

/// The length in seconds.
pub fn to_seconds(duration: Duration) -> Float = builtin

/// Reads a duration such as `PT1H30M` or `1h 30m`. A day is 24 hours; months and years are refused.
pub fn parse_duration(text: String) -> Result[Duration, String] = builtin

/// The two lengths together.
pub fn add_durations(a: Duration, b: Duration) -> Duration = builtin

/// The duration `factor` times over.
pub fn scale(duration: Duration, factor: Int) -> Duration = builtin
