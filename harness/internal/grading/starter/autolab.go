package starter

import (
	"archive/tar"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/interleave/interleave/harness/internal/grading/examine"
)

// Autolab writes into dir the recipe of an image in which grading needs no network, and the two files that
// Autolab's autograder asks for. It returns their paths.
func Autolab(ctx context.Context, file, binary, dir string, allowUnconfined bool) ([]string, error) {
	a, err := examine.Load(ctx, file)
	if err != nil {
		return nil, err
	}
	source, course, err := installation(a, file, binary, allowUnconfined)
	if err != nil {
		return nil, err
	}
	blank := map[string]*float64{}
	for _, name := range a.Names() {
		blank[name] = nil
	}
	undecided, _ := json.Marshal(map[string]any{"scores": blank}) // plain data always encodes
	all, packed := files{}, files{"undecided.json": append(undecided, '\n')}
	packed.add("course", course)
	all["autograde.tar"], err = packed.tar()
	if err := errors.Join(err, source.render("run_autolab", "run_autolab.txt", nil), all.render("Dockerfile", "Dockerfile.txt", nil),
		all.render("autograde-Makefile", "autograde-Makefile.txt", nil)); err != nil {
		return nil, err
	}
	all.add("source", source)
	return all.write(dir)
}

func (f files) tar() ([]byte, error) {
	var b bytes.Buffer
	archive := tar.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		err := archive.WriteHeader(&tar.Header{Name: name, Mode: 0o644, Size: int64(len(f[name]))})
		if err == nil {
			_, err = archive.Write(f[name])
		}
		if err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return b.Bytes(), err
}
