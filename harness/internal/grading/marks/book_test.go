package marks

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMergeTakesEachShardOfOneRunJustOnce(t *testing.T) {
	const first = "testdata/v1.json"
	sample, err := os.ReadFile(first)
	if err != nil {
		t.Fatal(err)
	}
	second := func(changes ...string) string {
		path := filepath.Join(t.TempDir(), "shard.json")
		changes = append(changes, `"shard":1`, `"shard":2`, "student-b", "student-a")
		if err := os.WriteFile(path, []byte(strings.NewReplacer(changes...).Replace(string(sample))), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	book, err := Merge([]string{first, second()})
	if err != nil {
		t.Fatal(err)
	}
	if s := &book.Students[0]; len(book.Students) != 2 || s.Name != "student-a" || book.Shards != 0 ||
		book.Total(s, ForStaff).String() != "6.25 of 7.25" || book.Total(s, ForStudent).String() != "6.25 of 6.25" {
		t.Errorf("got %+v", book)
	}
	for want, paths := range map[string][]string{
		"no file":                 nil,
		"shard 2 of 2 is missing": {first},
		"both shard 1":            {first, first},
		"differ in the":           {first, second("00ff", "ffff")},
		"one of 3 shards":         {first, second(`"shards":2`, `"shards":3`)},
		"update interleave":       {first, second(`{"version":1,"name"`, `{"version":2,"name"`)},
		"damaged":                 {first, second("[0,1]", "[0,2]")},
		"not a file of marks":     {first, second("]}]}]}", "")},
	} {
		if _, err := Merge(paths); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
