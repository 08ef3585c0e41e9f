package intake

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/grading/text"
)

// The ways in which a download says whose each file is. Only the numbers of Canvas and Moodle are people's.
const (
	Canvas          = "canvas"
	CanvasAnonymous = "canvas-anonymous"
	Moodle          = "moodle"
	MoodleGroups    = "moodle-groups"
	// Plain is a folder or a file for each student, whatever its name looks like.
	Plain = "plain"
)

// Platforms lists the values of [Origin.Platform].
var Platforms = []string{Canvas, CanvasAnonymous, Moodle, MoodleGroups, Plain}

// Origin is what the instructor says of a download. What is left empty is worked out from the names, if it can be.
type Origin struct {
	Platform string
	// Worksheet is the path of Moodle's grading worksheet.
	Worksheet string
}

// A label is what a platform has written into a name at the top of its download.
type label struct {
	Identity
	// attachment is Canvas's number for the file, and rest the name that the student gave it.
	attachment, rest string
}

var (
	// The name may hold digits, and the file's name anything, so the first pair of numbers counts.
	canvasName    = regexp.MustCompile(`^(.+?)(_(?i:late))?_(\d+)_(?:(\d+)_(.+)|(?:text|link)\.html)$`)
	anonymousName = regexp.MustCompile(`^((?i:late)_)?anon_([[:alnum:]]+)_(?:(\d+)_(.+)|(?:text|link)\.html)$`)
	// The default group has no number.
	moodleName = regexp.MustCompile(`^(.*?)(?:_(\d+))?_assignsubmission_(file|onlinetext)(?:_(.*))?$`)
)

// readLabel reads a name as the platform writes it.
func readLabel(platform, name string, isFile bool) (l label, ok bool) {
	switch platform {
	case Canvas:
		if m := canvasName.FindStringSubmatch(name); m != nil && isFile {
			return label{Identity{Name: m[1], Platform: platform, ID: m[3], Late: m[2] != ""}, m[4], m[5]}, true
		}
	case CanvasAnonymous:
		if m := anonymousName.FindStringSubmatch(name); m != nil && isFile {
			return label{Identity{Name: "anon_" + m[2], Platform: platform, ID: m[2], Late: m[1] != ""}, m[3], m[4]}, true
		}
	case Moodle, MoodleGroups:
		if m := moodleName.FindStringSubmatch(name); m != nil {
			return label{Identity: Identity{Name: m[1], Platform: platform, ID: m[2]}, rest: m[4]}, true
		}
	}
	return label{}, false
}

// isLabelled reports whether some platform could have named the entry.
func isLabelled(e entry) bool {
	name, isFile := e.top()
	return slices.ContainsFunc(Platforms, func(platform string) bool {
		_, ok := readLabel(platform, name, isFile)
		return ok
	})
}

// isTyped reports whether the entry is text or a link that a student typed in place of an upload.
func isTyped(platform string, e entry) bool {
	name, isFile := e.top()
	l, ok := readLabel(platform, name, isFile)
	if m := moodleName.FindStringSubmatch(name); ok && m != nil {
		return m[3] == "onlinetext"
	}
	return ok && l.attachment == ""
}

// labels returns the labels at the top of a class, and the number of other students there.
func labels(platform string, entries []entry) (found []label, others int) {
	seen := map[string]bool{}
	for _, e := range entries {
		name, isFile := e.top()
		if seen[name] {
			continue
		}
		seen[name] = true
		if l, ok := readLabel(platform, name, isFile); ok {
			found = append(found, l)
		} else if _, _, ok := owner(Plain, e); ok {
			others++
		}
	}
	return found, others
}

// recognise returns the platform that the names show. It fails where another reading would give a mark to someone else.
func recognise(entries []entry) (string, error) {
	if found, _ := labels(Moodle, entries); len(found) > 0 {
		if doubt := doubtOfParticipants(found); doubt != "" {
			return "", fmt.Errorf("Moodle numbers groups just as it does participants, and %s. Add --worksheet with the "+ //nolint:staticcheck // a name
				"grading worksheet from Moodle, which settles it, or else --platform %s or --platform %s", doubt, MoodleGroups, Moodle)
		}
		return Moodle, nil
	}
	anonymous, _ := labels(CanvasAnonymous, entries)
	found, others := labels(Canvas, entries)
	named := slices.ContainsFunc(found, func(l label) bool { return !strings.Contains("_"+l.Name+"_", "_anon_") })
	switch doubt := doubtOfCanvas(found, others); {
	case len(anonymous) > 0 && !named:
		return CanvasAnonymous, nil
	case len(found) == 0:
		return Plain, nil
	case len(anonymous) > 0:
		return "", fmt.Errorf("%.60q is named as in an anonymous download from Canvas, but others are not: add --platform %s "+
			"if that is a student's name, or else grade the two downloads apart", anonymous[0].Name, Canvas)
	case doubt != "":
		return "", fmt.Errorf("its files are named much as Canvas names them, but %s. Add --platform %s if each file is "+
			"one student's, or --platform %s if this is a download from Canvas", doubt, Plain, Canvas)
	default:
		return Canvas, nil
	}
}

// doubtOfCanvas says what speaks against reading the labels as Canvas's, or returns "".
func doubtOfCanvas(found []label, others int) string {
	names, attachments, files, distinct := map[string]string{}, map[string]bool{}, map[[2]string]bool{}, map[string]bool{}
	for _, l := range found {
		file := [2]string{l.ID, l.rest}
		switch {
		case cmp.Or(names[l.ID], l.Name) != l.Name:
			return fmt.Sprintf("%.60q and %.60q would be one student, number %s", names[l.ID], l.Name, l.ID)
		case attachments[l.attachment]:
			return fmt.Sprintf("two would have the same file number, %s", l.attachment)
		case files[file] && l.rest != "":
			return fmt.Sprintf("student %s would have handed in two files called %.60q", l.ID, l.rest)
		}
		names[l.ID], attachments[l.attachment], files[file], distinct[l.Name] = l.Name, l.attachment != "", true, true
	}
	switch {
	case len(found) > 1 && len(distinct) == 1:
		return fmt.Sprintf("all would be by students called %.60q", found[0].Name)
	case others >= len(names):
		return "as many students' files are not"
	default:
		return ""
	}
}

var (
	groupWord = regexp.MustCompile(`(?i)(^|\PL)(teams?|groups?|grp|gruppe|groupe|grupo|gruppo|groep|grupp?a?|[eé]quipe|equipo|` +
		`pair|binôme|squad|table|section|lab|project|tutorial|группа|команда)(\PL|$)|组|組|班|팀|チーム|グループ`)
	fullName = regexp.MustCompile(`(?i)^(\D+[ ,]\D+|participant|(student|user) ?\d+)$`)
)

// doubtOfParticipants says why Moodle's folders may be those of groups, or returns "".
func doubtOfParticipants(found []label) string {
	var unlike []string
	for _, l := range found {
		switch {
		case l.ID == "":
			return fmt.Sprintf("%.60q has no number, like the default group", l.Name)
		case groupWord.MatchString(l.Name):
			return fmt.Sprintf("%.60q looks like a group", l.Name)
		case !fullName.MatchString(l.Name):
			unlike = append(unlike, l.Name)
		}
	}
	if 4*len(unlike) > len(found) {
		return fmt.Sprintf("%.60q does not look like a full name", unlike[0])
	}
	return ""
}

// settle returns the platform of the entries, and what the instructor must know before uploading its marks.
func (o Origin) settle(entries []entry, sheet *worksheet) (platform, warning string, err error) {
	platform = o.Platform
	switch {
	case platform != "" && !slices.Contains(Platforms, platform):
		return "", "", fmt.Errorf("--platform cannot be %.60q: %s", platform, text.Suggest(platform, Platforms))
	case sheet != nil && cmp.Or(platform, sheet.platform()) != sheet.platform():
		return "", "", fmt.Errorf("the worksheet is for --platform %s, not %s: leave out one of the two flags", sheet.platform(), platform)
	case sheet != nil:
		platform = sheet.platform()
	case platform == "":
		if platform, err = recognise(entries); err != nil {
			return "", "", err
		}
	}
	found, _ := labels(platform, entries)
	anonymous, _ := labels(CanvasAnonymous, entries)
	switch {
	case platform != Plain && len(found) == 0:
		return "", "", fmt.Errorf("nothing in it is named as in a download from %s: leave out --platform and --worksheet", platform)
	case platform == Canvas && len(anonymous) >= len(found):
		return "", "", fmt.Errorf("it is an anonymous download, whose numbers are not students': use --platform %s", CanvasAnonymous)
	case platform == Moodle && slices.ContainsFunc(found, func(l label) bool { return l.ID == "" }):
		return "", "", fmt.Errorf("it has a default group, so its numbers are groups': use --platform %s", MoodleGroups)
	case platform == Moodle && o == Origin{}:
		warning = "moodle.csv takes each number for a participant's. If groups handed in, do not upload it, but grade again " +
			"with --worksheet. To confirm that they did not, add --platform moodle."
	case platform == MoodleGroups && sheet == nil:
		warning = "There is no moodle.csv, since the download does not say who is in each group: add --worksheet to get one."
	case platform == CanvasAnonymous:
		warning = "There is no canvas.csv, since an anonymous download has no students' IDs: enter the marks of grades.csv by hand."
	}
	return platform, warning, nil
}
