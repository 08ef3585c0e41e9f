package reports

import "github.com/interleave/interleave/spec/history"

// ReplayVersion is the version of the replay files that this release writes.
const ReplayVersion = 1

// Replay is all that it takes to repeat an execution: the content of a *.replay.json file.
type Replay struct {
	Version  int    `json:"version"`
	Name     string `json:"name"`
	Spec     string `json:"spec"`
	Property string `json:"property"`
	Origin   Origin `json:"origin"`
	// Minimal is what the search that wrote the file found.
	Minimal bool `json:"minimal,omitempty"`

	// N, Before, Processes and After are the workload.
	N         int            `json:"n"`
	Before    []ReplayCall   `json:"before,omitempty"`
	Processes [][]ReplayCall `json:"processes"`
	After     []ReplayCall   `json:"after,omitempty"`
	// Entropy seeds what the code under test takes for randomness.
	Entropy uint32 `json:"entropy,omitempty"`

	// Model is the revision of the model of Go that decides what the steps and choices are. 0 stands for the first.
	Model int `json:"model,omitempty"`
	// Racy lists the plain accesses of Go code that are steps of the schedule, since they have races.
	Racy []string `json:"racy,omitempty"`

	// Schedule holds pairs of a thread and the number of turns that it takes in a row. Choices
	// holds the answers to all other questions of the execution, in order.
	Schedule [][2]int `json:"schedule"`
	Choices  []int    `json:"choices,omitempty"`
	// Loop, for a violation that goes on for ever, says which part of the above is repeated. Fairness names the claims
	// of fairness that were made.
	Loop     *ReplayLoop `json:"loop,omitempty"`
	Fairness []string    `json:"fairness,omitempty"`
	// Crashes and StepLimit are the settings that the execution depends on.
	Crashes   int `json:"crashes,omitempty"`
	StepLimit int `json:"stepLimit"`
	// GoroutinesStop is set if Choices also says whether the goroutines that the code starts stop for good.
	GoroutinesStop bool `json:"goroutinesStop,omitempty"`
	// Steps says what each step did, so that a replay can tell where changed code goes another way.
	Steps []string `json:"steps"`
	// Wording numbers the way in which Steps names the variables and values of plain Go. Steps that are worded in
	// another way than today's are compared without those.
	Wording int `json:"wording,omitempty"`
}

// ReplayLoop is the end of a stored execution, which goes round again and again.
type ReplayLoop struct {
	// Turns and Choices are how many of the last are the loop's, and Calls is that for each list of calls.
	Turns   int   `json:"turns"`
	Choices int   `json:"choices,omitempty"`
	Calls   []int `json:"calls"`
	// Rounds is how many times the loop must go round for the violation to count.
	Rounds int `json:"rounds"`
}

// ReplayCall is a call of a stored workload.
type ReplayCall struct {
	Process int           `json:"process"`
	Op      string        `json:"op"`
	Arg     history.Value `json:"arg,omitzero"`
	// Body holds the reads and writes of a transaction.
	Body []ReplayCall `json:"body,omitempty"`
}

// Origin tells where the code that a [Replay] runs is to be found.
type Origin struct {
	// Kind is "catalogue", "verify", "test", "explore" or "grade".
	Kind string `json:"kind"`
	// Dir is the folder of the package, for all kinds but "catalogue".
	Dir string `json:"dir,omitempty"`
	// Settings holds what else that kind needs, such as the name of a test.
	Settings map[string]string `json:"settings,omitempty"`
}
