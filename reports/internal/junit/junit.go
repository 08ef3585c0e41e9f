// Package junit writes JUnit XML.
package junit

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
	"github.com/interleave/interleave/reports/internal/text"
	"github.com/interleave/interleave/reports/internal/view"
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

// Write writes a test case for each report.
func Write(w io.Writer, results []*view.Report) error {
	suite := junitSuite{junitTotals: junitTotals{Name: "interleave", Tests: len(results)}}
	names, seconds := plain.Names{}, 0.0
	for _, r := range results {
		// GitLab drops cases whose names repeat.
		c := junitCase{
			Name:  names.Unique(cmp.Or(r.Name, "result"), "%s (%d)"),
			Class: strings.TrimSuffix("interleave."+cmp.Or(r.Spec, r.Package), "."),
			Time:  fmt.Sprintf("%.3f", r.Seconds),
		}
		full := text.Full(r, false)
		outcome := &junitOutcome{Message: summary(r), Type: r.Property, Text: full}
		switch r.Status {
		case view.StatusViolation:
			c.Failure = outcome
			suite.Failures++
		case view.StatusError:
			c.Error = outcome
			suite.Errors++
		case view.StatusInconclusive:
			c.Skipped, c.Output = &junitOutcome{Message: outcome.Message}, &junitOutcome{Text: full}
			suite.Skipped++
		default:
			c.Output = &junitOutcome{Text: full}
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
func summary(r *view.Report) string {
	s := r.Headline()
	if len(r.Message) > 0 {
		s += ": " + plain.Clip(r.Message[0], 400)
	}
	if r.Unexpected {
		s += "; " + r.Catalogue
	}
	return s
}
