package testbody

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Filter picks tests as the -run flag of go test does. Each alternative has an expression for each level of a name.
type Filter [][]*regexp.Regexp

// ParseFilter returns the filter of a pattern. An empty one picks all tests.
func ParseFilter(pattern string) (Filter, error) {
	var filter Filter
	for _, alternative := range splitOutsideBrackets(pattern, '|') {
		var levels []*regexp.Regexp
		for _, level := range splitOutsideBrackets(alternative, '/') {
			expression, err := regexp.Compile(printable(level))
			if err != nil {
				return nil, fmt.Errorf("%.100q is no pattern of tests: %w", pattern, err)
			}
			levels = append(levels, expression)
		}
		filter = append(filter, levels)
	}
	return filter, nil
}

func splitOutsideBrackets(s string, separator byte) (parts []string) {
	start, parentheses, inClass := 0, 0, false
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case c == '\\':
			i++
		case inClass || c == '[':
			inClass = c != ']'
		case c == '(':
			parentheses++
		case c == ')':
			parentheses--
		case c == separator && parentheses == 0:
			parts, start = append(parts, s[start:i]), i+1
		}
	}
	return append(parts, s[start:])
}

// Matches reports whether a test of the name is to run, as far as the name goes.
func (f Filter) Matches(name string) bool {
	parts := strings.Split(name, "/")
	return len(f) == 0 || slices.ContainsFunc(f, func(levels []*regexp.Regexp) bool {
		for i, level := range levels[:min(len(levels), len(parts))] {
			if !level.MatchString(parts[i]) {
				return false
			}
		}
		return true
	})
}
