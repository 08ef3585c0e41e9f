package formats

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// moment is a time, exactly.
type moment struct {
	whole int64
	// fraction counts from whole upwards, in units of 1e-18.
	fraction int64
}

const fractionDigits, one = 18, 1_000_000_000_000_000_000

func (m moment) compare(n moment) int {
	return cmp.Or(cmp.Compare(m.whole, n.whole), cmp.Compare(m.fraction, n.fraction))
}

// clock reads the times of a file. They are read together because "1,250" is a fraction in one file
// and a thousand and more in another.
type clock struct {
	moments []moment
	// doubtful are the times that can be read both ways. They are in moments as fractions.
	doubtful []doubt
	// decimal and grouping hold the marks that some time shows to be such.
	decimal, grouping string
	// pointIsDecimal is unset in files from places that put points between thousands.
	pointIsDecimal bool
	// kind is what the first time was: all must be alike.
	kind string

	readings *Readings
	// lines has the line of each time of day, and seconds is set once one has had seconds.
	lines   []int32
	seconds bool
	// twoWay are the times that are in moments without their dates.
	twoWay   []twoWayDate
	lastDate struct {
		text   string
		day    calendarDay
		twoWay bool
	}
}

type doubt struct {
	index   int
	text    string
	mark    string
	line    int32
	grouped int64
}

var (
	plainTime     = regexp.MustCompile(`^([+-]?)(\d*)(?:([.,])(\d*))?(?:[eE]([+-]?\d{1,2}))?$`)
	groupedNumber = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}(?:([,.' ’\x{a0}\x{202f}])\d{3})+(?:[.,]\d+)?$`)
)

func (c *clock) add(text string, line int32) {
	kind := c.read(text, line)
	switch kind {
	case "":
		fail(line, "%s is no time: use a number such as 12 or 0.5, or a date such as 2024-01-31T12:00:00.5Z", quote(text))
	case c.kind:
	default:
		fail(line, "the time %s is %s, and the first time was %s: write them all alike", quote(text), kind, c.kind)
	}
}

// read adds a time, and returns its kind, or "" if it is none.
func (c *clock) read(text string, line int32) string {
	if text == "" {
		return ""
	}
	n, ok := integer(text)
	m, kind := moment{whole: int64(n)}, aNumber
	if !ok {
		m, ok = c.number(strings.Replace(text, "−", "-", 1), line)
	}
	if !ok {
		m, kind = c.dated(text, line)
	}
	if kind == aTimeOfDay {
		c.lines = append(c.lines, line)
	}
	c.kind, c.moments = cmp.Or(c.kind, kind), append(c.moments, m)
	return kind
}

// timesOf returns integers in the order of the clock's times. Equal times stay equal.
func (b *builder) timesOf(c *clock) []int64 {
	if c.twoWay != nil {
		c.resolveDates()
	}
	if c.kind == aTimeOfDay {
		note := c.resolveMidnight()
		if note != "" {
			b.Notes = append(b.Notes, note)
		}
	}
	if c.kind != aNumber && c.kind != "" && !c.seconds && !b.raw {
		b.note("The times have no seconds, and operations that share a time were taken to overlap. If a spreadsheet has " +
			"dropped them, show them in the cells and save again.")
	}
	return c.times()
}

func (c *clock) number(text string, line int32) (moment, bool) {
	if strings.Contains(text, ":") {
		return moment{}, false
	}
	m, isPlain := c.plain(text)
	if isPlain && len(text)-strings.IndexAny(text, ".,") != len(",000") {
		c.saw(&c.decimal, text)
		return m, true
	}
	match := groupedNumber.FindStringSubmatch(text)
	if match == nil {
		c.saw(&c.decimal, text)
		return m, isPlain
	}
	bare := strings.ReplaceAll(text, match[1], "")
	grouped, ok := c.plain(bare)
	if isPlain {
		c.doubtful = append(c.doubtful, doubt{len(c.moments), text, match[1], line, grouped.whole})
		return m, true
	}
	c.saw(&c.grouping, match[1])
	c.saw(&c.decimal, bare)
	return grouped, ok
}

func (*clock) saw(marks *string, text string) {
	if i := strings.IndexAny(text, ".,"); i >= 0 && !strings.Contains(*marks, text[i:i+1]) {
		*marks += text[i : i+1]
	}
}

// plain reads a number without groups of digits.
func (*clock) plain(text string) (moment, bool) {
	match := plainTime.FindStringSubmatch(text)
	if match == nil || match[2]+match[4] == "" {
		return moment{}, false
	}
	exponent, _ := strconv.Atoi(match[5]) // 0 if there is none
	padding := strings.Repeat("0", max(exponent, -exponent)+fractionDigits)
	digits, point := padding+match[2]+match[4]+padding, len(padding)+len(match[2])+exponent
	whole, err := strconv.ParseInt(digits[:point], 10, 64)
	fraction, _ := strconv.ParseInt(digits[point:point+fractionDigits], 10, 64) // they are digits, and few
	if match[1] != "-" {
		return moment{whole, fraction}, err == nil
	}
	if fraction == 0 {
		return moment{whole: -whole}, err == nil
	}
	return moment{-whole - 1, one - fraction}, err == nil
}

// times ranks the times. Only rows, whose times are pairs of a start and an end, leave a mark in doubt.
func (c *clock) times() []int64 {
	if len(c.doubtful) == 0 {
		return ranks(c.moments)
	}
	asFractions, first := ranks(c.moments), c.doubtful[0]
	for _, d := range c.doubtful {
		if !strings.Contains(c.decimal, d.mark) {
			c.moments[d.index] = moment{whole: d.grouped}
		}
	}
	switch asGroups := ranks(c.moments); {
	case c.decimal != "", strings.Contains(c.grouping, first.mark):
		return asGroups
	case first.mark == "." && c.pointIsDecimal, sameOrder(asFractions, asGroups), !runsForward(asGroups):
		return asFractions
	case !runsForward(asFractions):
		return asGroups
	default:
		ambiguous(first.line, "in the time %s, %q may be a decimal mark or stand between thousands, and the order of events "+
			"depends on which: write the times as plain integers", quote(first.text), first.mark)
		return nil
	}
}

func runsForward(times []int64) bool {
	for i := 0; i < len(times); i += 2 {
		if times[i+1] < times[i] {
			return false
		}
	}
	return true
}

func sameOrder(a, b []int64) bool { return slices.Equal(denseRanks(a), denseRanks(b)) }

func denseRanks(times []int64) []int64 {
	moments := make([]moment, len(times))
	for i, t := range times {
		moments[i] = moment{t, 1}
	}
	return ranks(moments)
}

func ranks(moments []moment) []int64 {
	const roomy = 1 << 62
	times := make([]int64, len(moments))
	if !slices.ContainsFunc(moments, func(m moment) bool { return m.fraction != 0 || m.whole < 0 || m.whole > roomy }) {
		for i, m := range moments {
			times[i] = m.whole + 1
		}
		return times
	}
	sorted := slices.Compact(slices.SortedFunc(slices.Values(moments), moment.compare))
	for i, m := range moments {
		rank, _ := slices.BinarySearchFunc(sorted, m, moment.compare)
		times[i] = int64(rank) + 1
	}
	return times
}
