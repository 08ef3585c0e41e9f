package examine

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/interleave/interleave/harness/internal/grading/assignment"
	"github.com/interleave/interleave/harness/internal/grading/graded"
	"github.com/interleave/interleave/harness/internal/grading/intake"
	"github.com/interleave/interleave/harness/internal/grading/sandbox"
	"github.com/interleave/interleave/reports"
)

// OriginKind marks the replays that the grader writes.
const OriginKind = "grade"

// setting is what a replay holds in place of the assignment, which students need not have.
type setting struct {
	Job     graded.Job    `json:"job"`
	Wanted  intake.Wanted `json:"wanted"`
	Style   string        `json:"style,omitempty"`
	Imports []string      `json:"imports"`
	// Helpers are the folders of the instructor's helper code, and Size is [assignment.Problem.Size].
	Helpers []string `json:"helpers,omitempty"`
	Size    string   `json:"size,omitempty"`
}

const settingKey = "problem"

func (a *Answer) origin(job graded.Job) reports.Origin {
	p := a.Problem
	data, _ := json.Marshal(setting{job, a.Wanted, p.Style, p.Imports, slices.Sorted(maps.Keys(p.Helpers)), p.Size}) // plain data always encodes
	return reports.Origin{Kind: OriginKind, Settings: map[string]string{settingKey: string(data)}}
}

// Replay repeats a violation on the submission in dir, confined if this machine can do that.
func Replay(ctx context.Context, replay *reports.Replay, dir string) (*reports.Result, error) {
	var s setting
	if json.Unmarshal([]byte(replay.Origin.Settings[settingKey]), &s) != nil || s.Wanted.Name == "" {
		return nil, errors.New("its origin is damaged: get the file from the feedback again")
	}
	student, err := intake.OpenOne(dir, "")
	if err != nil {
		return nil, err
	}
	answer := &Answer{Wanted: s.Wanted, Problem: &assignment.Problem{Style: s.Style, Imports: s.Imports, Size: s.Size}}
	if assignment.IsFolder(s.Job.Spec) {
		// Never from the submission, whose author could put any code there.
		if answer.Problem.OwnSpec, err = ownSpecOf(s.Job.Spec); err != nil {
			return nil, fmt.Errorf("the problem has a spec of its own, in %q: run the command in the folder of the assignment", filepath.Clean(s.Job.Spec))
		}
	}
	if answer.Problem.Helpers, err = assignment.ReadHelpers(".", s.Helpers); err != nil {
		return nil, fmt.Errorf("the problem has helper code, in %q: run the command in the folder of the assignment", s.Helpers)
	}
	if finding := answer.find(student.Read().Without(slices.Collect(maps.Values(answer.Problem.OwnSpec)))); finding != nil {
		return nil, fmt.Errorf("%s in %s: %s. Name the submission with --dir", s.Wanted.Name, dir, finding.Result.Message)
	}
	e := &Examiner{Limits: assignment.DefaultLimits(), Confined: sandbox.Available() == nil}
	p, finding := e.prepare(ctx, answer)
	if finding == nil {
		defer p.close()
		finding, _ = p.run(ctx, graded.Request{Job: &s.Job, Replay: replay})
	}
	result := finding.Result
	result.Name = replay.Name
	if finding.Replay != nil {
		finding.Replay.Origin, result.Counterexample.Replay = replay.Origin, finding.Replay
	}
	if !e.Confined {
		result.Notes = append(result.Notes, "The code ran unconfined: "+sandbox.Available().Error()+".")
	}
	return result, nil
}

// ownSpecOf reads the instructor's specification from where a handout has it, or else the assignment.
func ownSpecOf(folder string) (map[string][]byte, error) {
	if files, err := assignment.ReadSpec(".", assignment.Aside(folder)); err == nil {
		return files, nil
	}
	return assignment.ReadSpec(".", folder)
}
