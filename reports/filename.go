package reports

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"

	"github.com/interleave/interleave/reports/internal/plain"
)

var (
	// An entry's name, "family/words-and-words", can be told from its file's name, so that needs no hash.
	entryName = regexp.MustCompile(`^[a-z0-9]+/[a-z0-9]+(-[a-z0-9]+)*$`)
	wordName  = regexp.MustCompile(`^[a-z0-9]+$`)
	unsafeRun = regexp.MustCompile(`[^a-z0-9]+`)
	takenName = regexp.MustCompile(`^(index|con|prn|aux|nul|com[0-9]|lpt[0-9])$`)
)

// fileStem returns the name that a result's files begin with. It is safe on every system and in
// a URL, and differs for different names even where the file system ignores case.
func fileStem(name string) string {
	const longest = 80
	stem := strings.Trim(unsafeRun.ReplaceAllString(strings.ToLower(name), "-"), "-")
	if len(name) <= longest && (entryName.MatchString(name) || wordName.MatchString(name) && !takenName.MatchString(name)) {
		return stem
	}
	if len(stem) > longest {
		stem = strings.TrimLeft(stem[len(stem)-longest:], "-")
	}
	if stem == "" {
		stem = "result"
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s_%x", stem, sum[:4])
}

var shellSafe = regexp.MustCompile(`^[A-Za-z0-9_./:@%+,-]+$`)

// shellWord returns a path as one argument for the usual shell of the system.
func shellWord(path, system string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if system == "windows" {
		path = strings.ReplaceAll(path, `\`, "/")
	}
	switch {
	case shellSafe.MatchString(path):
		return path
	case system == "windows" && !strings.ContainsAny(path, "$`"):
		return `"` + path + `"`
	case system == "windows":
		return "'" + strings.ReplaceAll(path, "'", "''") + "'"
	case plain.Line(path) == path:
		return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	var escaped strings.Builder
	for _, c := range []byte(path) {
		if c < ' ' || c > '~' || c == '\'' || c == '\\' {
			fmt.Fprintf(&escaped, `\%03o`, c)
		} else {
			escaped.WriteByte(c)
		}
	}
	return "$'" + escaped.String() + "'"
}
