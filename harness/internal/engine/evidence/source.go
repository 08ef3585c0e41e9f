package evidence

import (
	"os"
	"path"
	"strings"

	"github.com/interleave/interleave/reports"
)

// sources holds the lines of the files that have been read.
type sources map[string][]string

// resolve adds the text of the line, and takes the folder off the file's name.
func (s sources) resolve(source reports.Source) reports.Source {
	if source.File == "" {
		return source
	}
	lines, known := s[source.File]
	if !known {
		text, _ := os.ReadFile(source.File) // an installed binary may have no sources at hand
		lines = strings.Split(string(text), "\n")
		s[source.File] = lines
	}
	if source.Line >= 1 && source.Line <= len(lines) {
		source.Code = strings.TrimSpace(lines[source.Line-1])
	}
	source.File = path.Base(source.File)
	return source
}

// Site returns a site as reports show it, given the whole path of its file.
func Site(thread, what string, source reports.Source) reports.Site {
	return reports.Site{Thread: thread, What: what, Source: sources{}.resolve(source)}
}
