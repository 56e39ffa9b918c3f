package fielddata

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	day = 24 * time.Hour
	// longestTrace is as long as a scenario can be.
	longestTrace = 720 * time.Hour
	// latestStart keeps seconds of the day, and the dates of a spreadsheet, from passing for a wait.
	latestStart = time.Hour
	// A number from unixSeconds on is a Unix time, and from unixMillis on one in ms.
	unixSeconds, unixMillis = 1e8, 1e11
	// unixEnd is in the year 2096.
	unixEnd = 4e9
)

var (
	errTime = errors.New("is not a time; write seconds, 14:30:05 or 2025-03-01 14:30:05")

	datePart  = regexp.MustCompile(`^(\d{1,4})[-/.年](\d{1,2})[-/.月](\d{1,4})(?:日 *|[T_]|,? +)`)
	clockPart = regexp.MustCompile(`^(上午|下午)? ?(?:(\d{1,3}):)?(\d{1,2}):(\d\d)(?:[.,](\d{1,9}))? ?(AM|PM)? ?(Z|UTC|([-+])(\d\d):?(\d\d)?)?$`)
	// colonMillis is a clock time with a colon before its milliseconds.
	colonMillis = regexp.MustCompile(`(\d:\d\d:\d\d):(\d{3})\b`)
	// bareClock is hhmmss in the first hour of a day, which would pass for seconds.
	bareClock = regexp.MustCompile(`^00[0-5]\d[0-5]\d([.,]\d+)?$`)
)

// stamp is a clock time. Each of its readings counts from some fixed moment.
type stamp struct {
	// form is the same for stamps that can be compared.
	form form
	// readings are with the day first, and with the month first. One that is not a
	// date is impossible.
	readings [2]time.Duration
}

const impossible = time.Duration(math.MinInt64)

type form struct{ dated, zoned, hourless bool }

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

func parseStamp(cell string) (s stamp, err error) {
	text := strings.ToUpper(narrow(cell))
	if strings.Count(text, ":") > 2 {
		text = colonMillis.ReplaceAllString(text, "$1.$2")
	}
	date := datePart.FindStringSubmatch(text)
	if date != nil {
		text = text[len(date[0]):]
	}
	m := clockPart.FindStringSubmatch(text)
	if m == nil {
		return s, errTime
	}
	s.form = form{date != nil, m[7] != "", m[2] == ""}
	hour, half := atoi(m[2]), m[1]+m[6]
	switch {
	case s.form.hourless && (m[5] == "" || date != nil || half != ""):
		return s, errors.New("could be hours and minutes, or minutes and seconds; save the times as hh:mm:ss")
	case atoi(m[3]) > 59 || atoi(m[4]) > 60 || half != "" && hour > 12 || date != nil && hour > 24:
		return s, errTime
	case half == "PM" || half == "下午":
		hour = hour%12 + 12
	case half != "":
		hour %= 12
	}
	at := time.Duration(hour*3600+atoi(m[3])*60+atoi(m[4]))*time.Second + time.Duration(atoi((m[5] + "000000000")[:9]))
	at -= time.Duration(atoi(m[8]+m[9])*60+atoi(m[8]+m[10])) * time.Minute
	s.readings = [2]time.Duration{at, at}
	if date != nil {
		a, b, c := atoi(date[1]), atoi(date[2]), atoi(date[3])
		if s.readings = [2]time.Duration{on(c, b, a, at), on(c, a, b, at)}; len(date[1]) > 2 {
			s.readings = [2]time.Duration{on(a, b, c, at), on(a, b, c, at)}
		}
	}
	if s.readings == [2]time.Duration{impossible, impossible} {
		return s, errors.New("has a date that does not exist")
	}
	return s, nil
}

// on returns the Unix time of a time of day on a date.
func on(year, month, dayOfMonth int, at time.Duration) time.Duration {
	if year < 100 {
		year += 2000
	}
	t := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, time.UTC)
	if int(t.Month()) != month || t.Day() != dayOfMonth || year < 1900 || year > 2150 {
		return impossible
	}
	return time.Duration(t.UnixNano()) + at
}

// times returns that of each row, counted from the start of the trace.
func (t *table) times() ([]time.Duration, error) {
	c, err := t.find(timeColumn)
	if err != nil {
		return nil, err
	}
	if !strings.Contains(narrow(t.rows[0].cells[c.index]), ":") {
		return t.elapsed(c)
	}
	stamps := make([]stamp, len(t.rows))
	dates := t.matches(dateColumn)
	for i, r := range t.rows {
		stamps[i], err = parseStamp(r.cells[c.index])
		if err == nil && len(dates) > 0 && !stamps[i].form.dated && !stamps[i].form.hourless {
			if stamps[i], err = parseStamp(r.cells[dates[0].index] + " " + r.cells[c.index]); err != nil {
				return nil, t.complain(r, dates[0].index, errors.New("is not a date such as 2025-03-01"))
			}
		}
		if err == nil && stamps[i].form != stamps[0].form {
			err = errors.New("is not written like the first time; give all times one format")
		}
		if err != nil {
			return nil, t.complain(r, c.index, err)
		}
	}
	all, bad, err := sinceFirst(stamps)
	if err != nil {
		return nil, t.complain(t.rows[bad], c.index, err)
	}
	return all, nil
}

// sinceFirst counts clock times from the first. An error is about stamps[bad].
func sinceFirst(stamps []stamp) (all []time.Duration, bad int, err error) {
	all, bad, err = count(stamps, 0)
	other, otherBad, otherErr := count(stamps, 1)
	switch {
	case err != nil && (otherErr == nil || otherBad > bad):
		return other, otherBad, otherErr
	case err == nil && otherErr == nil && !slices.Equal(all, other):
		for all[bad] == other[bad] {
			bad++
		}
		return nil, bad, errors.New("could have the day or the month first; write dates as 2025-03-01")
	}
	return all, bad, err
}

func count(stamps []stamp, reading int) (all []time.Duration, bad int, err error) {
	// A clock without a date comes round at midnight, and one without hours on the hour.
	turn := day
	if stamps[0].form.hourless {
		turn = time.Hour
	}
	all = make([]time.Duration, len(stamps))
	for i, s := range stamps {
		if s.readings[reading] == impossible {
			return nil, i, errors.New("has a date that does not exist")
		} else if i == 0 {
			continue
		}
		passed := s.readings[reading] - stamps[i-1].readings[reading]
		if !s.form.dated && passed < -turn*11/12 {
			passed += turn
		}
		all[i] = all[i-1] + passed
		if err := follows(all[i], all[i-1]); err != nil {
			return nil, i, err
		}
	}
	return all, 0, nil
}

func follows(at, previous time.Duration) error {
	switch {
	case at < previous:
		return errors.New("is earlier than the time before it; sort the rows by time")
	case at > longestTrace:
		return errors.New("is more than 720 hours after the start")
	}
	return nil
}

// elapsed reads a column of numbers.
func (t *table) elapsed(c column) ([]time.Duration, error) {
	if c.unit == "hhmmss" || c.unit == "" && bareClock.MatchString(narrow(t.rows[0].cells[c.index])) {
		return nil, t.complain(t.rows[0], c.index, errTime)
	}
	n := t.numbers(append(t.positionColumns(), c.index)...)
	all := make([]time.Duration, len(t.rows))
	var start float64
	var previous time.Duration
	for i, r := range t.rows {
		v, err := n.parse(r.cells[c.index], cmp.Or(c.unit, "s"))
		if i == 0 && c.unit == "" && v >= unixMillis {
			c.scale = 1e-3
		}
		if v *= c.scale; i == 0 && v >= unixSeconds {
			start = v
		}
		all[i] = time.Duration(math.Round(min(v-start, 2*longestTrace.Seconds())*1e6)) * time.Microsecond
		switch {
		case errors.Is(err, errNumber):
			err = errors.New("is not a number of seconds; give all times one format, and remove any totals")
		case err != nil:
		case v < 0:
			err = errors.New("is negative")
		case i == 0 && start == 0 && v > latestStart.Seconds():
			err = errors.New("would start the trace more than an hour after its step; count from 0, or write clock times as 14:30:05")
		case start > unixEnd:
			err = errors.New("is neither seconds nor a Unix time; write clock times as 2025-03-01 14:30:05")
		default:
			err = follows(all[i], previous)
		}
		if err != nil {
			return nil, t.complain(r, c.index, err)
		}
		previous = all[i]
	}
	// A spreadsheet keeps a clock time as a fraction of a day, and a second of that is 12 µs.
	if span := previous - all[0]; span > 0 && previous < time.Second && span < time.Duration(len(all))*time.Millisecond/2 {
		return nil, t.complain(t.rows[0], c.index, errors.New("looks like a fraction of a day; format the column as hh:mm:ss, and save it again"))
	}
	return all, nil
}
