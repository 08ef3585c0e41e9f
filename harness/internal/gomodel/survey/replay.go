package survey

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/interleave/interleave/harness/internal/gomodel/crew"
	"github.com/interleave/interleave/harness/internal/gomodel/lineup"
	"github.com/interleave/interleave/reports"
)

// The settings that a survey adds to the origin of a replay.
const (
	// traitsSetting holds those of the methods that are called, since they decide how results are read.
	traitsSetting = "traits"
	waivedSetting = "waive-races"
)

func callsOf(replay *reports.Replay) []reports.ReplayCall {
	return slices.Concat(replay.Before, slices.Concat(replay.Processes...), replay.After)
}

func (s *survey) originOf(replay *reports.Replay) reports.Origin {
	traits := map[string]lineup.Traits{}
	for _, c := range callsOf(replay) {
		kept := s.profile.Traits[c.Op]
		kept.Witnesses = nil
		traits[c.Op] = kept
	}
	text, _ := json.Marshal(traits) // it is plain data
	origin := s.recipe.Origin
	origin.Settings = map[string]string{traitsSetting: string(text), waivedSetting: strconv.FormatBool(s.WaiveRaces)}
	maps.Copy(origin.Settings, s.recipe.Origin.Settings)
	return origin
}

// MethodsOf returns the names of the methods that a replay calls.
func MethodsOf(replay *reports.Replay) (names []string) {
	for _, c := range callsOf(replay) {
		names = append(names, c.Op)
	}
	return union(names, nil)
}

// Replay repeats a finding, on the object of the workers' first recipe.
func Replay(ctx context.Context, c *crew.Crew, replay *reports.Replay) *reports.Result {
	t := task{Profile: &lineup.Profile{}, Replay: replay}
	t.Methods = MethodsOf(replay)
	t.WaiveRaces, _ = strconv.ParseBool(replay.Origin.Settings[waivedSetting])
	result := &reports.Result{Version: reports.Version, Name: replay.Name, Verdict: reports.Error}
	if json.Unmarshal([]byte(replay.Origin.Settings[traitsSetting]), &t.Profile.Traits) != nil {
		result.Message = `the replay's origin has no "traits" that can be read: search again to get a new one`
		return result
	}
	replies, err := crew.Map[task, reply](ctx, c, []task{t}, nil)
	crash, crashed := errors.AsType[*crew.Crash](err)
	switch {
	case crashed:
		result.Verdict, result.Message = reports.Inconclusive, "the replay could not go on: "+lastWords(crash)
	case err != nil:
		result.Verdict, result.Message = reports.Inconclusive, err.Error()
	case replies[0].Result == nil:
		result.Message = "the constructor made no object: " + replies[0].Failure
	default:
		result = replies[0].Result
		result.Name, result.Type = replay.Name, replies[0].Type
		if result.Counterexample != nil {
			result.Counterexample.Replay = replies[0].Replay
			result.Counterexample.Replay.Name, result.Counterexample.Replay.Origin = replay.Name, replay.Origin
		}
	}
	return result
}
