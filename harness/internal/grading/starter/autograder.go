package starter

import (
	"archive/zip"
	"bytes"
	"context"
	"debug/buildinfo"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/examine"
	"github.com/interleave/interleave/reports"
)

// Autograder writes Gradescope's zip file.
func Autograder(ctx context.Context, file, binary, zipFile string, allowUnconfined bool) error {
	if !strings.HasSuffix(strings.ToLower(zipFile), ".zip") {
		return fmt.Errorf("%q is to be a zip file: end its name in .zip", zipFile)
	}
	a, err := examine.Load(ctx, file)
	if err != nil {
		return err
	}
	all, _, err := installation(a, file, binary, allowUnconfined)
	if err == nil {
		err = all.render("run_autograder", "run_autograder.txt", nil)
	}
	if err != nil {
		return err
	}
	executables := []string{"setup.sh", "run_autograder", "interleave"}
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: time.Now()}
		header.SetMode(map[bool]fs.FileMode{false: 0o644, true: 0o755}[slices.Contains(executables, name)])
		w, err := archive.CreateHeader(header)
		if err == nil {
			_, err = w.Write(all[name])
		}
		if err != nil {
			return err
		}
	}
	if err := archive.Close(); err != nil {
		return err
	}
	return reports.WriteFile(zipFile, b.Bytes())
}

// installation returns what setup.sh needs to make a machine ready to grade, and the assignment's own part of that.
func installation(a *assignment.Assignment, file, binary string, allowUnconfined bool) (all, course files, err error) {
	goVersion, err := inspect(binary)
	if err != nil {
		return nil, nil, err
	}
	all, course = files{}, files{}
	var errs [4]error
	all["interleave"], errs[0] = os.ReadFile(binary)
	course[assignmentFile], errs[1] = os.ReadFile(file)
	skeletons, err := skeletonsOf(a)
	for _, p := range a.Problems {
		course.add(p.Whole.Spec, p.OwnSpec)
		course.addHelpers(p)
	}
	all.add("course", course)
	all.add("skeletons", skeletons)
	settings := map[string]any{"Go": goVersion, "Unconfined": allowUnconfined}
	for i, name := range []string{"setup.sh", "environment.sh"} {
		errs[2+i] = all.render(name, name+".txt", settings)
	}
	return all, course, errors.Join(append(errs[:], err)...)
}

var release = regexp.MustCompile(`go1\.\d+(\.\d+|rc\d+)`)

// inspect returns the release of Go that built the binary, which must run on the platform's machines.
func inspect(binary string) (goVersion string, err error) {
	info, err := buildinfo.ReadFile(binary)
	if err != nil {
		return "", fmt.Errorf("%w: give --binary the command interleave, built for linux/amd64", err)
	}
	for _, wanted := range []debug.BuildSetting{{Key: "GOOS", Value: "linux"}, {Key: "GOARCH", Value: "amd64"}} {
		if !slices.Contains(info.Settings, wanted) {
			return "", fmt.Errorf("the platform needs interleave for linux/amd64, and %s is not: build one with "+
				"GOOS=linux GOARCH=amd64 go build ./cmd/interleave, and name it with --binary", binary)
		}
	}
	goVersion = release.FindString(info.GoVersion)
	if goVersion == "" {
		return "", fmt.Errorf("%s was built with %s, which cannot be downloaded: build it with a release of Go", binary, info.GoVersion)
	}
	return goVersion, nil
}
