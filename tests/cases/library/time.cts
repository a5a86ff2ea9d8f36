// Dates, moments and durations.
import list
import result
import time

fn day(text: String) = result.expect(time.parse_date(text), "a date")
fn moment(text: String) = result.expect(time.parse_instant(text), "an instant")
fn report(outcomes: List[Result[Any, String]]) = list.each(outcomes, fn(outcome) => case outcome { Ok(it) | Err(it) => println(it) })

//! eval list.map(["2024-01-31", " 20240131\r\n", "2024-W05-3", "2024W053", "2024-031", "2024031", "-000001-12-31"], day)
//> [2024-01-31, 2024-01-31, 2024-01-31, 2024-01-31, 2024-01-31, 2024-01-31, -000001-12-31]
//! eval report(list.map(["01/02/2024", "2024-01-31T23:00:00-05:00"], time.parse_date))
//> `01/02/2024` is not a date: expected year-month-day, as in 2024-01-31; time.parse_date_as reads other forms
//> `2024-01-31T23:00:00-05:00` is not a date: it has a time too; use time.parse_instant, or time.parse_date_as
//! eval report([time.parse_date_as("1/2/2024", "%d/%m/%Y"), time.parse_date_as("MAR 5, 24", "%b %d, %y"), time.parse_date_as("1/2/24", "%d/%m/%Y"), time.date(2023, 2, 29)])
//> 2024-02-01
//> 2024-03-05
//> `1/2/24` is not a date of the form `%d/%m/%Y`: its year has too few digits; `%y` reads a year of two
//> there is no day 29 in month 2 of the year 2023
//! eval report(list.map(["2024/1/31", "31.01.2024", "1/31/2024", "31 Jan 2024", "January 31, 2024", "01/02/2024"], time.parse_date_loosely))
//> 2024-01-31
//> 2024-01-31
//> 2024-01-31
//> 2024-01-31
//> 2024-01-31
//> `01/02/2024` could be 2024-02-01 or 2024-01-02; name its format to time.parse_date_as
//! eval [time.add_months(day("2024-03-31"), -1), time.add_years(day("2024-02-29"), 1), time.add_days(day("1900-02-28"), 1)]
//> [2024-02-29, 2025-02-28, 1900-03-01]
//! eval { let d = day("2021-01-03"); (time.year(d), time.month(d), time.day(d), time.weekday(d), time.day_of_year(d), time.days_in_month(d), time.iso_week(d)) }
//> (2021, 1, 3, 7, 3, 31, (2020, 53))
//! eval (time.days_between(day("9999-12-31"), day("-009999-01-01")), time.format_date(day("2024-03-01"), "%A %-d %B"))
//> (-7304483, "Friday 1 March")
//! eval list.sort([day("2024-01-02"), day("-000001-01-01"), day("0255-12-31"), day("0256-01-01")])
//> [-000001-01-01, 0255-12-31, 0256-01-01, 2024-01-02]

//! eval (moment("2024-01-31T09:30:00.5+01:00"), moment("2024-01-31 08:30:00z") == moment("2024-01-31T09:30:00+01:00"))
//> (2024-01-31T08:30:00.5Z, True)
//! eval (time.to_unix_seconds(moment("1969-12-31T23:59:59.5Z")), time.from_unix_milliseconds(-500), compare(time.from_unix_seconds(-1), time.from_unix_seconds(1)))
//> (-1, 1969-12-31T23:59:59.5Z, Less)
//! eval report([time.parse_instant("2024-01-31T09:30:00"), time.date_in(moment("2024-01-01T00:00:00Z"), "Mars/Olympus")])
//> `2024-01-31T09:30:00` is not an instant: it needs a time with an offset, such as `Z`; or name its zone to time.parse_instant_as
//> there is no time zone `Mars/Olympus`; write one such as `Europe/Paris`, `UTC` or `+05:30`
//! eval report([time.parse_instant_as("10/Oct/2000:13:55:36 -0700", "%d/%b/%Y:%H:%M:%S %z", "UTC"), time.parse_instant_as("2024-07-01 12:00", "%Y-%m-%d %H:%M", "Europe/Paris")])
//> 2000-10-10T20:55:36Z
//> 2024-07-01T10:00:00Z
//! eval report([time.format_instant(moment("2024-07-01T10:00:00Z"), "%H:%M %Z", "europe/paris"), time.clock_in(moment("2024-07-01T20:00:00Z"), "+05:30")])
//> 12:00 CEST
//> {hour: 1, minute: 30, nanosecond: 0, offset_seconds: 19800, second: 0}

// The clocks skip 02:30 in spring, and show it twice in autumn.
//! eval report(list.map(["2024-03-31", "2024-10-27"], fn(text) => time.instant_at(day(text), 2, 30, 0, "Europe/Paris")))
//> 2024-03-31T01:30:00Z
//> 2024-10-27T00:30:00Z

//! eval (time.between(moment("2024-01-02T01:30:00Z"), moment("2024-01-01T00:00:00Z")), time.subtract(moment("2024-03-01T00:00:00Z"), time.days(1)))
//> (-PT25H30M, 2024-02-29T00:00:00Z)
//! eval (list.map(["PT1H30M", "1h 30m", "P1D"], time.parse_duration), time.parse_duration("P1M") is Err(String), time.to_seconds(time.from_seconds(1.5)))
//> ([Ok(PT1H30M), Ok(PT1H30M), Ok(PT24H)], True, 1.5)
//! eval time.add_durations(time.minutes(1), time.scale(time.milliseconds(500), -120)) == time.seconds(0)
//> True

//! fail overflow time.add_days(day("9999-12-31"), 1)
//! fail overflow time.add_months(day("2024-01-01"), 4611686018427387903)
//! fail overflow time.from_unix_seconds(4611686018427387903)
//! fail overflow time.scale(time.seconds(4611686018427387903), 4611686018427387903)
//! fail overflow time.from_seconds(0.0 / 0.0)
//! fail panic time.format_date(day("2024-01-01"), "%H")
//! reject type-mismatch
//| fn f(a: time.Date) = time.to_unix_seconds(a)
