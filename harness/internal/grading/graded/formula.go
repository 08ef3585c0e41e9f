package graded

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ParseFormula returns the function that a formula such as "n*(n+1) + 1" stands for. It may use the
// given letters, whole numbers, + - * ^, / (which rounds down), parentheses and log2 (which rounds up).
func ParseFormula(text, letters string) (func(n, k int) int, error) {
	const longest, greatest = 200, 1e9
	if len(text) > longest {
		return nil, fmt.Errorf("a formula has at most %d characters", longest)
	}
	p := &formulaParser{rest: text, letters: letters}
	f := p.sum()
	if p.failed || strings.TrimSpace(p.rest) != "" {
		return nil, fmt.Errorf("cannot read the formula %q from %q on: use whole numbers, %s, + - * / ^, log2() "+
			"and parentheses, as in \"2*k + 1\"", text, strings.TrimSpace(p.rest), strings.Join(strings.Split(letters, ""), ", "))
	}
	return func(n, k int) int {
		if v := f(float64(n), float64(k)); v >= 0 {
			return int(min(v, greatest))
		}
		return 0
	}, nil
}

// A term works in floats, which neither wrap round nor panic on division by zero.
type term func(n, k float64) float64

type formulaParser struct {
	rest, letters string
	failed        bool
}

func (p *formulaParser) take(token string) (ok bool) {
	if !p.failed {
		p.rest, ok = strings.CutPrefix(strings.TrimSpace(p.rest), token)
	}
	return ok
}

func (p *formulaParser) sum() term {
	for f := p.product(); ; {
		switch {
		case p.take("+"):
			f = join(f, p.product(), func(a, b float64) float64 { return a + b })
		case p.take("-"):
			f = join(f, p.product(), func(a, b float64) float64 { return a - b })
		default:
			return f
		}
	}
}

func (p *formulaParser) product() term {
	for f := p.power(); ; {
		switch {
		case p.take("*"):
			f = join(f, p.power(), func(a, b float64) float64 { return a * b })
		case p.take("/"):
			f = join(f, p.power(), func(a, b float64) float64 { return math.Floor(a / b) })
		default:
			return f
		}
	}
}

func (p *formulaParser) power() term {
	f := p.atom()
	if p.take("^") {
		return join(f, p.power(), math.Pow)
	}
	return f
}

func join(f, g term, op func(a, b float64) float64) term {
	return func(n, k float64) float64 { return op(f(n, k), g(n, k)) }
}

func (p *formulaParser) atom() term {
	switch {
	case p.take("log2("):
		f := p.closed()
		return func(n, k float64) float64 { return math.Ceil(math.Log2(max(1, f(n, k)))) }
	case p.take("("):
		return p.closed()
	case strings.Contains(p.letters, "n") && p.take("n"):
		return func(n, _ float64) float64 { return n }
	case p.take("k"):
		return func(_, k float64) float64 { return k }
	}
	rest := strings.TrimLeft(p.rest, "0123456789")
	number, err := strconv.ParseFloat(p.rest[:len(p.rest)-len(rest)], 64)
	p.rest, p.failed = rest, p.failed || err != nil
	return func(_, _ float64) float64 { return number }
}

func (p *formulaParser) closed() term {
	f := p.sum()
	p.failed = !p.take(")")
	return f
}
