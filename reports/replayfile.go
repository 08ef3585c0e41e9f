package reports

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"unicode/utf16"

	"github.com/interleave/interleave/reports/internal/plain"
)

// The limits of a replay file.
const (
	maxReplayBytes     = 64 << 20
	maxReplayProcesses = 4096
	maxReplayCalls     = 1_000_000
	maxReplaySteps     = 100_000_000
)

const replayRemedy = "run the check again with --out DIR to get a new one"

// WriteReplay writes the replay of r's counterexample into dir, under a name made from r's, and
// sets the counterexample's ReplayCommand. It returns the file's path, or "" if r has no replay.
func WriteReplay(dir string, r *Result) (path string, err error) {
	return writeReplay(dir, fileStem(r.fileName()), r)
}

func writeReplay(dir, stem string, r *Result) (path string, err error) {
	if r.Counterexample == nil || r.Counterexample.Replay == nil {
		return "", nil
	}
	replay := *r.Counterexample.Replay
	replay.Version = ReplayVersion
	data, err := json.Marshal(&replay)
	if err != nil {
		return "", fmt.Errorf("the replay of %s: %w", plain.Line(r.Name), err)
	}
	path = filepath.Join(dir, stem+".replay.json")
	if err := WriteFile(path, fieldPerLine(data)); err != nil {
		return "", err
	}
	r.Counterexample.ReplayCommand = "interleave replay " + shellWord(path, runtime.GOOS)
	return path, nil
}

// fieldPerLine lays out compact JSON so that it reads and diffs well: a line for each field of the
// object, and for each item of a list of strings or of calls.
func fieldPerLine(compact []byte) []byte {
	var out []byte
	depth, quoted, listed := 0, false, false
	for i := 0; i < len(compact); i++ {
		c := compact[i]
		after := ""
		switch {
		case quoted && c == '\\':
			out = append(out, c)
			i++
			c = compact[i]
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
			if depth == 1 {
				after = "\n  "
			} else if rest := compact[i+1:]; depth == 2 && c == '[' &&
				(rest[0] == '"' || rest[0] == '{' || bytes.HasPrefix(rest, []byte("[{"))) {
				listed, after = true, "\n    "
			}
		case c == '}' || c == ']':
			depth--
			if depth == 0 {
				out, after = append(out, '\n'), "\n"
			} else if depth == 1 && listed {
				out, listed = append(out, "\n  "...), false
			}
		case c == ',' && depth == 1:
			after = "\n  "
		case c == ',' && depth == 2 && listed:
			after = "\n    "
		case c == ',' || c == ':':
			after = " "
		}
		out = append(append(out, c), after...)
	}
	return out
}

// ReadReplay reads a replay file, in UTF-8 or UTF-16. It refuses one of more than 64 MiB, 4,096
// processes, a million calls or a hundred million steps.
func ReadReplay(path string) (*Replay, error) {
	data, err := readAtMost(path, maxReplayBytes+1)
	if err != nil {
		if inner := errors.Unwrap(err); inner != nil {
			err = inner
		}
		return nil, fmt.Errorf("cannot read %s: %w; name a *.replay.json file that --out DIR wrote", plain.Line(path), err)
	}
	replay, err := parseReplay(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %s", plain.Line(path), plain.Line(err.Error()))
	}
	return replay, nil
}

func readAtMost(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return io.ReadAll(io.LimitReader(f, limit))
}

func parseReplay(data []byte) (*Replay, error) {
	if len(data) > maxReplayBytes {
		return nil, fmt.Errorf("a replay file has at most %d MiB; check that this is one", maxReplayBytes>>20)
	}
	data = bytes.TrimRight(toUTF8(data), "\x1a\x00")
	if len(bytes.TrimSpace(data)) == 0 {
		return nil, errors.New("the file is empty; " + replayRemedy)
	}
	// The version comes first, since a later one may give the other fields other types.
	var head struct {
		Version *int            `json:"version"`
		Verdict json.RawMessage `json:"verdict"`
		Type    json.RawMessage `json:"type"`
	}
	if err := json.NewDecoder(bytes.NewReader(data)).Decode(&head); err != nil {
		return nil, locate(data, err)
	}
	switch {
	case head.Verdict != nil:
		return nil, errors.New("this is a result, not a replay; name a *.replay.json file that --out DIR wrote")
	case head.Version == nil && head.Type != nil:
		return nil, errors.New("this looks like a history, not a replay; use interleave check --spec SPEC on it")
	case head.Version == nil:
		return nil, errors.New(`there is no "version", so this is not a replay; name a *.replay.json file that --out DIR wrote`)
	case *head.Version > ReplayVersion:
		return nil, fmt.Errorf("the replay has version %d, and this release reads version %d; update interleave", *head.Version, ReplayVersion)
	case *head.Version < 1:
		return nil, fmt.Errorf("there is no replay version %d; %s", *head.Version, replayRemedy)
	}
	replay := new(Replay)
	if err := json.Unmarshal(data, replay); err != nil {
		return nil, locate(data, err)
	}
	if err := replay.validate(); err != nil {
		return nil, fmt.Errorf("%w; %s", err, replayRemedy)
	}
	return replay, nil
}

// toUTF8 undoes what editors and shells on Windows do to a file.
func toUTF8(data []byte) []byte {
	var order binary.ByteOrder
	switch {
	case len(data) < 2:
		return data
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[1] == 0:
		order = binary.LittleEndian
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0:
		order = binary.BigEndian
	}
	if order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		data = []byte(string(utf16.Decode(units)))
	}
	return bytes.TrimLeft(data, "\ufeff")
}

// locate puts a line and a column to an error of the JSON decoder.
func locate(data []byte, err error) error {
	offset, what := int64(len(data)), err.Error()
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = syntax.Offset
	} else if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		offset, what = mismatch.Offset, fmt.Sprintf("%q cannot be a JSON %s", mismatch.Field, mismatch.Value)
		if mismatch.Field == "" {
			what = "a replay is a JSON object, not a JSON " + mismatch.Value
		}
	} else if errors.Is(err, io.ErrUnexpectedEOF) {
		what = "the file is cut short"
	} else {
		return fmt.Errorf(`in the "arg" of a call: %w; %s`, err, replayRemedy)
	}
	before := data[:min(offset, int64(len(data)))]
	line, column := 1+bytes.Count(before, []byte("\n")), len(before)-bytes.LastIndexByte(before, '\n')-1
	return fmt.Errorf("line %d, column %d: %s; %s", line, max(column, 1), what, replayRemedy)
}

// validate checks what can be checked without the specification and the code.
func (r *Replay) validate() error {
	switch {
	case r.Name == "":
		return errors.New(`"name" is missing`)
	case len(r.Processes) > maxReplayProcesses:
		return fmt.Errorf(`"processes" has more than %s entries`, plain.Grouped(maxReplayProcesses))
	}
	for _, field := range []struct {
		name        string
		value, most int
	}{{"n", r.N, maxReplayProcesses}, {"crashes", r.Crashes, maxReplayProcesses}, {"stepLimit", r.StepLimit, maxReplaySteps}} {
		if field.value < 0 || field.value > field.most {
			return fmt.Errorf("%q is %d, but must be from 0 to %s", field.name, field.value, plain.Grouped(field.most))
		}
	}
	if err := r.validateWorkload(); err != nil {
		return err
	}
	turns := 0
	for i, run := range r.Schedule {
		if run[0] < 0 || run[1] < 1 || run[1] > maxReplaySteps-turns {
			return fmt.Errorf("schedule[%d] is %v, but must be a thread from 0 and its turns from 1, at most %s in all",
				i, run, plain.Grouped(maxReplaySteps))
		}
		turns += run[1]
	}
	for i, choice := range r.Choices {
		if choice < 0 {
			return fmt.Errorf("choices[%d] is negative", i)
		}
	}
	return nil
}

func (r *Replay) validateWorkload() error {
	total, n := 0, max(r.N, len(r.Processes), 1)
	var check func(place string, calls []ReplayCall, nested bool) error
	check = func(place string, calls []ReplayCall, nested bool) error {
		for i, call := range calls {
			total++
			switch {
			case total > maxReplayCalls:
				return fmt.Errorf("the workload has more than %s calls", plain.Grouped(maxReplayCalls))
			case call.Op == "" && len(call.Body) == 0:
				return fmt.Errorf(`%s[%d] has no "op"`, place, i)
			case call.Process < 0 || call.Process >= n:
				return fmt.Errorf("%s[%d] is a call by process %d, but the processes are 0 to %d", place, i, call.Process, n-1)
			case len(call.Body) > 0 && nested:
				return fmt.Errorf("%s[%d] is a transaction inside a transaction", place, i)
			case len(call.Body) > 0:
				if err := check(fmt.Sprintf("%s[%d].body", place, i), call.Body, true); err != nil {
					return err
				}
			}
		}
		return nil
	}
	if err := check("before", r.Before, false); err != nil {
		return err
	}
	for p, calls := range r.Processes {
		if err := check(fmt.Sprintf("processes[%d]", p), calls, false); err != nil {
			return err
		}
	}
	if err := check("after", r.After, false); err != nil {
		return err
	}
	if total == 0 && r.Processes == nil {
		return errors.New(`"processes" is missing`)
	}
	return nil
}
