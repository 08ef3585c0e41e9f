package reports

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitTotals
	Suite junitSuite `xml:"testsuite"`
}

type junitTotals struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Time     string `xml:"time,attr"`
}

type junitSuite struct {
	junitTotals
	Skipped int         `xml:"skipped,attr"`
	Cases   []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitOutcome `xml:"failure"`
	Error   *junitOutcome `xml:"error"`
	Skipped *junitOutcome `xml:"skipped"`
	Output  *junitOutcome `xml:"system-out"`
}

type junitOutcome struct {
	Message string `xml:"message,attr,omitempty"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",cdata"`
}

// JUnit writes the results as JUnit XML, a test case for each. A case passes just when its result
// is fine for [ExitStatus]; an inconclusive one is skipped, with the reason.
func JUnit(w io.Writer, results []*Result) error {
	suite := junitSuite{junitTotals: junitTotals{Name: "interleave", Tests: len(results)}}
	names, seconds := nameSet{}, 0.0
	for _, r := range results {
		// GitLab drops cases whose names repeat.
		c := junitCase{
			Name:  names.unique(cmp.Or(plain(r.Name), "result"), "%s (%d)"),
			Class: strings.TrimSuffix("interleave."+plain(r.Spec), "."),
			Time:  fmt.Sprintf("%.3f", r.Seconds),
		}
		text := Text(r, TextOptions{})
		switch outcome := (&junitOutcome{Message: r.summary(), Type: plain(r.Property), Text: text}); r.status() {
		case statusViolation:
			c.Failure = outcome
			suite.Failures++
		case statusError:
			c.Error = outcome
			suite.Errors++
		case statusInconclusive:
			c.Skipped, c.Output = &junitOutcome{Message: outcome.Message}, &junitOutcome{Text: text}
			suite.Skipped++
		default:
			c.Output = &junitOutcome{Text: text}
		}
		suite.Cases = append(suite.Cases, c)
		seconds += r.Seconds
	}
	suite.Time = fmt.Sprintf("%.3f", seconds)
	data, err := xml.MarshalIndent(junitSuites{junitTotals: suite.junitTotals, Suite: suite}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, data)
	return err
}

// summary is the headline, with the reason for a verdict that is neither a pass nor a violation.
func (r *Result) summary() string {
	s := withQualifier(r.headline())
	if message := plainLines(r.Message); len(message) > 0 {
		s += ": " + clip(message[0], 400)
	}
	if r.unexpected() {
		s += "; " + r.catalogued()
	}
	return s
}
