package intake

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
)

// roll says who is in a download with the given names, or why that is not known.
func roll(t *testing.T, names, platform, worksheet string) string {
	t.Helper()
	files, origin := tree{}, Origin{Platform: platform}
	for name := range strings.SplitSeq(names, "|") {
		files[strings.ReplaceAll(name, "~", "_assignsubmission_file/x.go")] = queue
	}
	if worksheet != "" {
		origin.Worksheet = filepath.Join(onDisk(t, tree{"sheet.csv": worksheet}), "sheet.csv")
	}
	class, err := Open(asZip(t, files), "", []string{"queue"}, origin)
	if err != nil {
		return err.Error()
	}
	defer class.Close()
	var lines []string
	for _, s := range class.Students {
		lines = append(lines, fmt.Sprint(s.Identity, map[bool]string{true: " undecided"}[s.Read().Doubt != ""]))
	}
	return strings.Join(append(lines, class.Warnings...), " ")
}

func TestNoMarkReachesTheWrongPerson(t *testing.T) {
	const (
		numbered = "hw1_2026_1001_mutex.go|hw1_2026_1002_mutex.go"
		teams    = "Team A_7~|Team B_8~|Default group~"
		groups   = "\ufeffIdentifier,Full name,Group,Grade\nParticipant 1,A B,Team A,\nParticipant 2,C D,Team B,\n" +
			"Participant 3,E F,Team A,\nParticipant 4,G H,Default group,\n"
	)
	for _, c := range []struct{ names, platform, worksheet, want string }{
		{numbered, "", "", "Add --platform plain"},
		{numbered, Plain, "", "{hw1_2026_1001_mutex   false []} {hw1_2026_1002_mutex   false []}"},
		{"hw1_2026_1001_a.go|hw1_2026_1002_b.go", "", "", "--platform plain"},
		{"hw1_1001_2026_a.go|hw2_1002_2026_a.go", "", "", "the same file number"},
		{"ann_2026_1_a.go|bob_2026_2_a.go", "", "", "would be one student"},
		{"ann.go|bob.go|hw_2026_1_a.go", "", "", "--platform plain"},
		{"a_1_91_x.go|b_2_text.html|c_LATE_3_link.html", "", "", "{a canvas 1 false []} {b canvas 2 false []} undecided {c canvas 3 true []} undecided"},
		{
			"anon_aB3_91_x.go|anon_aB3_92_y.go|LATE_anon_482_93_x.go|anon_k9_text.html", "", "",
			"{anon_482 canvas-anonymous 482 true []} {anon_aB3 canvas-anonymous aB3 false []} {anon_k9 canvas-anonymous k9 false []} undecided There is no canvas.csv",
		},
		{"anon_482_93_x.go", Canvas, "", "use --platform canvas-anonymous"},
		{"anon_482_93_x.go|b_2_94_x.go", "", "", "add --platform canvas"},
		{teams, "", "", "--platform moodle-groups"},
		{"Gruppe Eins_7~|Gruppe Zwei_8~", "", "", "looks like a group"},
		{"Red_7~|Blue_8~", "", "", "does not look like a full name"},
		{teams, Moodle, "", "use --platform moodle-groups"},
		{teams, MoodleGroups, "", "{Team B moodle-groups 8 false []} There is no moodle.csv"},
		{teams, "", groups, "false [{4 G H}]} {Team A moodle-groups 7 false [{1 A B} {3 E F}]} {Team B moodle-groups 8 false [{2 C D}]}"},
		{teams, "", groups + "Participant 5,I J,team-a,\n", "two groups have names like"},
		{"A B_2~", "", "Identifier;Full name\nParticipant 1;A B\nParticipant 2;C D\n", "the worksheet does not have"},
		{"A B_1_assignsubmission_onlinetext/onlinetext.html", Moodle, "", "{A B moodle 1 false []} undecided"},
		{"A B_1~", "", "nonsense", "a column Identifier"},
		{"a/x.go", Canvas, "", "nothing in it is named"},
		{"a/x.go", "canvass", "", `did you mean "canvas"?`},
	} {
		if got := roll(t, c.names, c.platform, c.worksheet); !strings.Contains(got, c.want) {
			t.Errorf("%s with --platform %q gave\n%s\nwant %s", c.names, c.platform, got, c.want)
		}
	}
}
