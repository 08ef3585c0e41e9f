package intake

import (
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/text"
)

// Wanted is a problem, as far as finding its files goes.
type Wanted struct {
	Name string `json:"name"`
	// Others are the names of the assignment's other problems. Methods are those of the specification.
	Others  []string `json:"others,omitempty"`
	Methods []string `json:"methods"`
}

// A candidate is a set of files that may be the answer to a problem.
type candidate struct {
	place string
	files []string
	// named is set if its folder or file has the problem's name.
	named bool
}

var (
	// Sources that do not parse must be found too, so these go by the text.
	declaresNew = regexp.MustCompile(`(?m)(^|;)\s*(func\s+New\s*[(\[]|var\s+New\b)`)
	method      = regexp.MustCompile(`func\s*\([^)]*\)\s*(\w+)\s*\(`)
	ignoredFile = regexp.MustCompile(`(?m)^//go:build ignore\s*$`)
	clause      = regexp.MustCompile(`(?m)^\s*package\s+(\w+)`)
	// copyMark is what Canvas and browsers add to the name of a file that they have seen before.
	copyMark = regexp.MustCompile(`(-\d+| ?\(\d+\))$`)
)

// namedFor reports whether a file or a folder has the name of a problem.
func namedFor(name, problem string) bool {
	stem := goName.ReplaceAllString(archiveName.ReplaceAllString(name, ""), "")
	return text.Fold(stem) == text.Fold(problem) || text.Fold(copyMark.ReplaceAllString(stem, "")) == text.Fold(problem)
}

// claim tells whether the innermost part of a path that names a problem names this one, or another.
func (w *Wanted) claim(name string) (own, other bool) {
	for _, part := range slices.Backward(strings.Split(name, "/")) {
		exact := func(problem string) bool { return text.Fold(goName.ReplaceAllString(part, "")) == text.Fold(problem) }
		switch {
		case exact(w.Name), namedFor(part, w.Name) && !slices.ContainsFunc(w.Others, exact):
			return true, false
		case slices.ContainsFunc(w.Others, func(problem string) bool { return namedFor(part, problem) }):
			return false, true
		}
	}
	return false, false
}

// Find returns the answer to a problem and then the packages that it imports, or nil if there is none.
// It returns an error if several answers are equally likely.
func (w *Work) Find(wanted Wanted, library Library) ([]Package, error) {
	var best []candidate
	var bestRank []int
	for _, c := range w.candidates(&wanted) {
		switch rank := w.rank(c, &wanted); {
		case rank == nil:
		case slices.Compare(rank, bestRank) > 0:
			best, bestRank = []candidate{c}, rank
		case slices.Equal(rank, bestRank) && !maps.EqualFunc(w.contents(c.files), w.contents(best[0].files), slices.Equal):
			best = append(best, c)
		}
	}
	switch {
	case len(best) > 1 && w.any(best[0].files, declaresNew):
		return nil, fmt.Errorf("%.200q and %.200q could each be the answer to %s: remove one", best[0].place, best[1].place, wanted.Name)
	case len(best) > 0:
		return w.link(best[0], library), nil
	case w.Closed != "":
		return nil, fmt.Errorf("the answer may be in %.200q, which is no zip or tar file: unpack it by hand", w.Closed)
	default:
		return nil, nil
	}
}

func (w *Work) contents(names []string) map[string][]byte {
	files := map[string][]byte{}
	for _, name := range names {
		files[path.Base(name)] = w.Files[name]
	}
	return files
}

func (w *Work) any(files []string, pattern *regexp.Regexp) bool {
	return slices.ContainsFunc(files, func(name string) bool { return pattern.Match(w.Files[name]) })
}

// folders returns the paths of the sources that count, by folder.
func (w *Work) folders() map[string][]string {
	folders := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(w.Files)) {
		if !ignoredFile.Match(w.Files[name]) && !strings.HasPrefix(path.Base(name), "_") {
			folders[path.Dir(name)] = append(folders[path.Dir(name)], name)
		}
	}
	return folders
}

// candidates returns one for each folder. Where several files of a folder declare New, as in a flat upload
// of several problems, it returns one for each of those.
func (w *Work) candidates(wanted *Wanted) (found []candidate) {
	folders := w.folders()
	for _, dir := range slices.Sorted(maps.Keys(folders)) {
		files := folders[dir]
		mains := slices.DeleteFunc(slices.Clone(files), func(name string) bool { return !declaresNew.Match(w.Files[name]) })
		own, other := wanted.claim(dir)
		if len(mains) <= 1 && (own || other) || len(mains) == 0 && len(wanted.Others) == 0 {
			if !other {
				found = append(found, candidate{dir, files, own})
			}
			continue
		}
		for _, name := range files {
			own, other := wanted.claim(name)
			if isMain := slices.Contains(mains, name); !other && (isMain || own && namedFor(path.Base(name), wanted.Name)) {
				found = append(found, candidate{name, w.companions(name, files, mains, wanted), own})
			}
		}
	}
	return found
}

// companions returns a file with those beside it that may be its helpers.
func (w *Work) companions(main string, files, mains []string, wanted *Wanted) []string {
	return slices.DeleteFunc(slices.Clone(files), func(name string) bool {
		_, other := wanted.claim(path.Base(name))
		foreign := len(mains) > 1 && w.Files[name] != nil && packageOf(w.Files[name]) != packageOf(w.Files[main])
		return name != main && (other || foreign || slices.Contains(mains, name))
	})
}

// rank orders candidates: the greater, the likelier. It is nil for one that cannot be the answer.
func (w *Work) rank(c candidate, wanted *Wanted) []int {
	hasMethod := slices.ContainsFunc(c.files, func(name string) bool {
		return slices.ContainsFunc(method.FindAllSubmatch(w.Files[name], -1), func(m [][]byte) bool {
			return slices.Contains(wanted.Methods, string(m[1]))
		})
	})
	hasNew := w.any(c.files, declaresNew)
	if !c.named && len(wanted.Others) > 0 && !hasMethod || !slices.ContainsFunc(c.files, goName.MatchString) {
		return nil
	}
	var rank []int
	for _, good := range []bool{
		hasNew, c.named, hasMethod, goName.MatchString(c.place) && namedFor(path.Base(c.place), wanted.Name),
	} {
		rank = append(rank, map[bool]int{true: 1}[good])
	}
	return append(rank, -strings.Count(c.files[0], "/"))
}
