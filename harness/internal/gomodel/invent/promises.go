package invent

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A type promises less than atomicity where its names and comments say so. These patterns read them.
var (
	unsafeComment = regexp.MustCompile(`(?i)\b(` + strings.Join([]string{
		`(not|n't|non)[ -]+(be |a |considered )?(thread|goroutine|concurren\w+)[ -]?safe`,
		`(thread|goroutine)[ -]?unsafe`,
		`(not safe|unsafe) (for|to|in|with|under) [\w ]{0,30}(concurren\w+|multiple (goroutines|threads))`,
		`(must|should|may|can) ?(not|never) be (called|used|invoked|run) (concurrently|in parallel|from multiple)`,
		`(must|should) (only )?be (called|used|invoked) (only )?((from|by) (a single|one|the same) |(once, )?before (any|the \w+ is used|using))`,
		`callers? (must|should|needs? to) (hold|lock|own|have locked)`,
		`(must|should) not be (modified|changed|called|set) (while|once|after the first)`,
		`(lock|mutex|mu) (must be|is already) held`,
	}, "|") + `)`)
	oneProducer    = regexp.MustCompile(`SP[SM]C|(?i:single[ -](producer|writer))`)
	oneConsumer    = regexp.MustCompile(`[SM]PSC|(?i:single[ -](consumer|reader))`)
	unsafeName     = regexp.MustCompile(`^(?i:unsafe)[A-Z]|[a-z](Unsafe|NoLock|Nolock|WithoutLock|Unlocked)$|^[a-z]\w*Locked$`)
	initName       = regexp.MustCompile(`^(?i:init|initiali[sz]e)$`)
	setterName     = regexp.MustCompile(`^(Set|With|Use)[A-Z]`)
	statisticsName = regexp.MustCompile(`(?i)stats$|^counts$|statistics|metrics|^dump|^debug|approx|estimate|fillrate|loadfactor|` +
		`^(get)?(hit|miss|eviction|evacuate|lookup)(s|es|count|rate|ratio)$`)
	inexactComment = regexp.MustCompile(`(?i)\b(approximat\w+|an estimate|best[ -]effort|eventually consistent|weakly consistent|` +
		`(not|n't) [\w ]{0,40}(consistent|atomic) (snapshot|view)|(is|are) not atomic|may be (inaccurate|stale|imprecise))`)
	taskName      = regexp.MustCompile(`^(Exec|Execute|Run|Call)([A-Z]|$)`)
	happensBefore = regexp.MustCompile(`must happen before (?:an? |any |the )?(?:call (?:to|of) )?\[?(?:\w+\.)?([A-Z]\w*)`)
	lockName      = regexp.MustCompile(`^((Try)?R?Lock|R?Unlock|RLocker)$`)
)

// exemption says why the method is not meant to be called as workloads would call it, or returns "".
func (m *Method) exemption(siblings []*Method) string {
	switch phrase := unsafeComment.FindString(m.declaration.comment); {
	case phrase != "":
		return fmt.Sprintf("its comment says %q", strings.TrimSpace(phrase))
	case unsafeName.MatchString(m.Name):
		return "its name says that the caller must synchronise"
	case initName.MatchString(m.Name), setterName.MatchString(m.Name) && (m.isFluent() || len(m.params) == 1 && m.takes(callback)):
		return "it sets the object up, which is done before that is shared"
	case m.declaration.helper:
		return "it is a helper of other methods"
	case !m.declaration.found && lockName.MatchString(m.Name) &&
		slices.ContainsFunc(siblings, func(other *Method) bool { return !lockName.MatchString(other.Name) }):
		return "it comes from an embedded mutex"
	default:
		return ""
	}
}

// Inexact completes "It ..." if the method's name or comment says that its results need not be exact, or returns "".
func (m *Method) Inexact() string {
	switch phrase := inexactComment.FindString(m.declaration.comment); {
	case !m.HasResult():
		return ""
	case phrase != "":
		return fmt.Sprintf("has a comment that says %q", phrase)
	case statisticsName.MatchString(m.Name):
		return "reports statistics, which need not be exact"
	default:
		return ""
	}
}

func (m *Method) isFluent() bool {
	signature := m.function.Type()
	return signature.NumOut() == 1 && (signature.Out(0) == m.kit.static || signature.Out(0) == signature.In(0))
}

// Contends completes "It ..." if the method is meant to act otherwise when calls overlap it, or returns "".
func (m *Method) Contends() string {
	switch {
	case m.declaration.triesLock && strings.HasPrefix(m.Name, "Try") && !strings.Contains(m.Name, "Lock"):
		return "gives up if another call holds its lock"
	case taskName.MatchString(m.Name) && m.takes(callback):
		return "runs a task, which other calls are meant to see under way"
	default:
		return ""
	}
}

// Solitary reports whether some comment says that other calls must happen before this one.
func (m *Method) Solitary() bool {
	return slices.ContainsFunc(m.kit.Methods, func(other *Method) bool {
		match := happensBefore.FindStringSubmatch(other.declaration.comment)
		return match != nil && match[1] == m.Name
	})
}

// Unlocks names the method that must have returned before this one is called, or returns "".
func (m *Method) Unlocks() string {
	if lock := strings.Replace(m.Name, "Unlock", "Lock", 1); lock != m.Name && m.kit.Method(lock) != nil {
		return lock
	}
	return ""
}
