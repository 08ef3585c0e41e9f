package formats

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The kinds of time. All of a file's must be of one.
const (
	aNumber    = "a number"
	aTimeOfDay = "a time of day"
	aDate      = "a date"
)

const day = 24 * 60 * 60

var (
	// dateAndTime has as groups a date, an hour, a minute, a second, a fraction, AM or PM, and a zone. Go
	// prints a zone's name, and the monotonic clock, after its offset.
	dateAndTime = regexp.MustCompile(`(?i)^(?:(.*?\d)(?:T|,? +(?:at +)?))?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,18}))?)?` +
		` *(?:([ap])\.?m\.?)? *(?:(?:Z|UTC|GMT)?([+-]\d\d(?::?\d\d)?)(?: [a-z+\-\d]+)?|Z|UTC|GMT)?(?: m=[+-][\d.]+)?$`)
	numericDate = regexp.MustCompile(`^(\d{1,2})[./-] ?(\d{1,2})[./-] ?(\d{4}|\d\d)$`)
	dateLayouts = []string{
		"2006-1-2", "2006/1/2", "2006.1.2", "2-Jan-2006", "2-Jan-06", "2 Jan 2006", "2 January 2006", "Jan 2, 2006",
		"January 2, 2006", "Jan 2 2006", "Mon, 2 Jan 2006", "Monday, January 2, 2006", "Monday, 2 January 2006",
	}
	narrowSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ")
)

// calendarDay is the start of a date, in seconds, with the day first and with the month first. One of the
// two may be impossible.
type calendarDay struct {
	start    [2]int64
	possible [2]bool
}

const dayFirst, monthFirst = 0, 1

// twoWayDate is a time whose date has the day and the month as numbers before the year.
type twoWayDate struct {
	calendarDay
	index int
	text  string
	line  int32
}

func parseDate(text string) (d calendarDay, twoWay, ok bool) {
	if match := numericDate.FindStringSubmatch(text); match != nil {
		year := "2006"[4-len(match[3]):]
		for order, layout := range []string{"2 1 " + year, "1 2 " + year} {
			t, err := time.Parse(layout, strings.Join(match[1:], " "))
			d.start[order], d.possible[order] = t.Unix(), err == nil
		}
		return d, true, d.possible[dayFirst] || d.possible[monthFirst]
	}
	for _, layout := range dateLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			d.start[dayFirst] = t.Unix()
			return d, false, true
		}
	}
	return d, false, false
}

// dated reads a time of day, perhaps after a date, or a date alone. It returns "" for the kind of anything else.
func (c *clock) dated(text string, line int32) (m moment, kind string) {
	const longest = 100
	if len(text) > longest {
		return m, ""
	}
	date := narrowSpaces.Replace(text)
	match := dateAndTime.FindStringSubmatch(date)
	if match != nil {
		var ok bool
		m, ok = timeOfDay(match[2:])
		if !ok {
			return m, ""
		}
		date = match[1]
	}
	c.seconds = c.seconds || match != nil && match[4] != ""
	if date == "" {
		return m, aTimeOfDay
	}
	if date != c.lastDate.text { // most times have the date of the one before
		d, twoWay, ok := parseDate(date)
		if !ok {
			return m, ""
		}
		c.lastDate.text, c.lastDate.day, c.lastDate.twoWay = date, d, twoWay
	}
	if c.lastDate.twoWay {
		c.twoWay = append(c.twoWay, twoWayDate{c.lastDate.day, len(c.moments), date, line})
	} else {
		m.whole += c.lastDate.day.start[dayFirst]
	}
	return m, aDate
}

func timeOfDay(parts []string) (m moment, ok bool) {
	number := func(text string) int64 { n, _ := strconv.ParseInt(text, 10, 64); return n } // digits, or none for 0
	hour, minute, second, half := number(parts[0]), number(parts[1]), number(parts[2]), strings.ToLower(parts[4])
	if hour > 23 || minute > 59 || second > 60 || half != "" && hour > 12 {
		return m, false
	}
	switch half {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	m = moment{hour*3600 + minute*60 + second, number(parts[3] + strings.Repeat("0", fractionDigits-len(parts[3])))}
	if zone := strings.Replace(parts[5], ":", "", 1); zone != "" {
		m.whole -= number(zone[:3])*3600 + number(zone[:1]+"0"+zone[3:])*60
	}
	return m, true
}

// resolveDates adds the dates that have two readings, if only one is possible or both give one order.
func (c *clock) resolveDates() {
	var readings [][]moment
	for order, name := range []string{"day-first", "month-first"} {
		impossible := slices.IndexFunc(c.twoWay, func(d twoWayDate) bool { return !d.possible[order] })
		switch {
		case impossible >= 0 && (c.readings.Dates == name || order == monthFirst && readings == nil):
			d := c.twoWay[impossible]
			ambiguous(d.line, "the date %s cannot be %s, as --dates or another date has it: write them all alike", quote(d.text), name)
		case impossible < 0 && (c.readings.Dates == "" || c.readings.Dates == name):
			moments := slices.Clone(c.moments)
			for _, d := range c.twoWay {
				moments[d.index].whole += d.start[order]
			}
			readings = append(readings, moments)
		}
	}
	if len(readings) == 2 && !sameOrder(ranks(readings[dayFirst]), ranks(readings[monthFirst])) {
		d := c.twoWay[slices.IndexFunc(c.twoWay, func(d twoWayDate) bool { return d.start[dayFirst] != d.start[monthFirst] })]
		ambiguous(d.line, "in the date %s the day or the month may come first, and the order of events depends on which: "+
			"add --dates day-first or --dates month-first", quote(d.text))
	}
	c.moments = readings[0]
}

// resolveMidnight puts the early times of day on the next day, if that is where they belong. It returns a
// note if it has.
func (c *clock) resolveMidnight() (note string) {
	const plainly = 2 * 60 * 60 // a history that is no longer than this, if it crosses midnight, does
	sorted := slices.SortedFunc(slices.Values(c.moments), moment.compare)
	var lastEarly, pause int64
	for i := 1; i < len(sorted); i++ {
		if gap := sorted[i].whole - sorted[i-1].whole; gap > pause {
			lastEarly, pause = sorted[i-1].whole, gap
		}
	}
	suspect := slices.IndexFunc(c.moments, func(m moment) bool { return m.whole <= lastEarly })
	leapsBack := false
	for i := len(c.moments) - 1; i > 0; i-- {
		if c.moments[i-1].whole-c.moments[i].whole > day/2 {
			suspect, leapsBack = i, true
		}
	}
	switch given := c.readings.Midnight; {
	case given == "same-day", pause == 0, pause <= day/2 && !leapsBack:
		return ""
	case given == "" && day-pause > plainly:
		ambiguous(c.lines[suspect], "the times of day may cross midnight, and the order of events depends on that: add "+
			"--midnight next-day if this one is on the next day, or --midnight same-day; or add the dates")
	}
	for i := range c.moments {
		if c.moments[i].whole <= lastEarly {
			c.moments[i].whole += day
		}
	}
	return "The times of day cross midnight: those up to " + time.Unix(lastEarly, 0).UTC().Format(time.TimeOnly) +
		" were taken to be on the next day. If they are not, add --midnight same-day."
}
