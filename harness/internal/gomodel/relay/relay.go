// Package relay passes results from a process that checks to the command that started it, through a folder.
package relay

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/interleave/interleave/reports"
)

// Variable is the environment variable that names the folder.
const Variable = "INTERLEAVE_RESULTS"

// parcel has the replay beside the result, whose JSON leaves it out.
type parcel struct {
	Result *reports.Result
	Replay *reports.Replay
}

var deposited atomic.Int64

// Deposit passes a result on, if a command is waiting for it.
func Deposit(result *reports.Result) error {
	dir := os.Getenv(Variable)
	if dir == "" {
		return nil
	}
	p := parcel{Result: result}
	if result.Counterexample != nil {
		p.Replay = result.Counterexample.Replay
	}
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	return reports.WriteFile(filepath.Join(dir, fmt.Sprintf("%d-%09d.json", os.Getpid(), deposited.Add(1))), data)
}

// Collect calls run with the setting of the variable, and returns the results that were deposited meanwhile.
func Collect(run func(setting string) error) (results []*reports.Result, err error) {
	dir, err := os.MkdirTemp("", "interleave")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	failure := run(Variable + "=" + dir)
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		var p parcel
		data, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		if json.Unmarshal(data, &p) != nil || p.Result == nil {
			continue // the process was killed while it wrote
		}
		if p.Result.Counterexample != nil {
			p.Result.Counterexample.Replay = p.Replay
		}
		results = append(results, p.Result)
	}
	return results, failure
}
