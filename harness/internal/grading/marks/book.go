package marks

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/reports"
)

// Version is the version of the files that hold a [Book].
const Version = 1

// Book is the marks of a class, or of one shard of it. All outputs are made from it alone.
type Book struct {
	Version int    `json:"version"`
	Name    string `json:"name"`
	// Inputs identifies the assignment, the grader and the list of students, on which shards must agree.
	Inputs string `json:"inputs"`
	// Shard counts from 1. Both it and Shards are 0 for a whole class.
	Shard    int       `json:"shard,omitempty"`
	Shards   int       `json:"shards,omitempty"`
	Problems []Problem `json:"problems"`
	Students []Student `json:"students"`
	Warnings []string  `json:"warnings,omitempty"`
}

// NewBook returns a book with no students yet.
func NewBook(a *assignment.Assignment) *Book {
	b := &Book{Version: Version, Name: a.Name}
	for _, p := range a.Problems {
		problem := Problem{Name: p.Name}
		for _, c := range p.Checks {
			problem.Checks = append(problem.Checks, Check{c.Name, c.Points, c.Hidden})
		}
		b.Problems = append(b.Problems, problem)
	}
	return b
}

// Total sums the checks that the audience sees.
func (b *Book) Total(s *Student, audience Audience) (sum Score) {
	for i := range b.Problems {
		sum = sum.Plus(b.Problems[i].Score(s.Outcomes[i], audience))
	}
	return sum
}

// HasHidden reports whether any check is hidden.
func (b *Book) HasHidden() bool {
	return slices.ContainsFunc(b.Problems, func(p Problem) bool {
		return slices.ContainsFunc(p.Checks, func(c Check) bool { return c.Hidden })
	})
}

// ShardFile returns where a shard's book is stored.
func ShardFile(dir string, shard, shards int) string {
	return filepath.Join(dir, fmt.Sprintf("shard-%d-of-%d.json", shard, shards))
}

// Write stores the book in dir, and returns the file's path.
func (b *Book) Write(dir string) (string, error) {
	path := filepath.Join(dir, "marks.json")
	if b.Shards > 0 {
		path = ShardFile(dir, b.Shard, b.Shards)
	}
	data, err := json.Marshal(b)
	if err != nil {
		return "", err
	}
	return path, reports.WriteFile(path, append(data, '\n'))
}

// ReadBook reads what [Book.Write] wrote.
func ReadBook(path string) (*Book, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	b := &Book{}
	err = json.Unmarshal(data, b)
	if b.Version > Version {
		return nil, fmt.Errorf("%s has version %d, and this release reads version %d: update interleave", path, b.Version, Version)
	}
	whole := err == nil && b.Version == Version && b.Shard <= b.Shards && b.Shard >= min(1, b.Shards) && len(b.Problems) > 0
	for _, s := range b.Students {
		whole = whole && slices.EqualFunc(s.Outcomes, b.Problems, func(o *Outcome, p Problem) bool { return o.Fits(len(p.Checks)) })
	}
	if !whole {
		return nil, fmt.Errorf("%s is damaged, or is not a file of marks: grade that shard again", path)
	}
	return b, nil
}

// Merge returns the book of the whole class, from the files of all its shards.
func Merge(paths []string) (*Book, error) {
	var whole *Book
	seen := map[int]string{}
	for _, path := range paths {
		b, err := ReadBook(path)
		if err != nil {
			return nil, err
		}
		switch {
		case b.Shards == 0:
			return nil, fmt.Errorf("%s holds a whole class, not a shard: name the files that --shard wrote", path)
		case whole == nil:
			whole = b
		case b.Shards != whole.Shards:
			return nil, fmt.Errorf("%s is one of %d shards, but %s one of %d: remove those of the earlier run", path, b.Shards, paths[0], whole.Shards)
		case b.Inputs != whole.Inputs || assignment.Digest(b.Problems) != assignment.Digest(whole.Problems):
			return nil, fmt.Errorf("%s and %s differ in the assignment, the list of students or the release of interleave: "+
				"grade all shards from the same", path, paths[0])
		case seen[b.Shard] != "":
			return nil, fmt.Errorf("%s and %s are both shard %d: leave one out", seen[b.Shard], path, b.Shard)
		default:
			whole.Students, whole.Warnings = append(whole.Students, b.Students...), append(whole.Warnings, b.Warnings...)
		}
		seen[b.Shard] = path
	}
	if whole == nil {
		return nil, errors.New("there is no file shard-I-of-N.json there: name the folders that --shard wrote to")
	}
	for i := 1; i <= whole.Shards; i++ {
		if seen[i] == "" {
			return nil, fmt.Errorf("shard %d of %d is missing: grade it with --shard %[1]d/%[2]d, and merge again", i, whole.Shards)
		}
	}
	whole.Shard, whole.Shards = 0, 0
	slices.SortFunc(whole.Students, func(a, b Student) int { return cmp.Compare(a.Name, b.Name) })
	whole.Warnings = slices.Compact(slices.Sorted(slices.Values(whole.Warnings)))
	return whole, nil
}
