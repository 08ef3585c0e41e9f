package reports

import (
	"html"
	"path/filepath"
)

// WriteDir writes index.html into dir, and the replay of each result that has one.
func WriteDir(dir string, results []*Result) error {
	page := `<!doctype html><meta charset="utf-8"><title>interleave</title>`
	for _, r := range results {
		if _, err := WriteReplay(dir, r); err != nil {
			return err
		}
		page += "<pre>" + html.EscapeString(Text(r, TextOptions{})) + "</pre>"
	}
	return WriteFile(filepath.Join(dir, "index.html"), []byte(page))
}
