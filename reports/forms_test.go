package reports

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// parseXML returns the names of a document's elements, and all its text.
func parseXML(document string) (elements []string, text string, err error) {
	for decoder := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return elements, text, nil
		} else if err != nil {
			return nil, "", err
		}
		if start, ok := token.(xml.StartElement); ok {
			elements = append(elements, start.Name.Local)
		} else if data, ok := token.(xml.CharData); ok {
			text += string(data)
		}
	}
}

func TestEveryFormTakesAnyResult(t *testing.T) {
	ours := []string{"svg", "g", "title", "text", "rect", "path", "circle", "testsuites", "testsuite", "testcase", "failure", "error", "skipped", "system-out"}
	rapid.Check(t, func(rt *rapid.T) {
		r := anyResult(rt)
		for _, document := range []string{render(t, SVG, &r.Counterexample.Timeline), render(t, JUnit, []*Result{r})} {
			elements, _, err := parseXML(document)
			if err != nil || slices.ContainsFunc(elements, func(name string) bool { return !slices.Contains(ours, name) }) {
				rt.Fatalf("%v, elements %v in\n%s", err, elements, document)
			}
		}
		if page := render(t, HTML, Page{Title: r.Name, Results: []*Result{r, r}}); strings.Contains(page, "<img") || strings.Count(page, "</script>") != 1 {
			rt.Fatalf("text became markup in\n%s", page)
		}
		if figure := render(t, TikZ, &r.Counterexample.Timeline); strings.Contains(figure, `\end{x}`) || strings.Contains(figure, "^^") {
			rt.Fatalf("text became TeX in\n%s", figure)
		}
		if line := render(t, JSON, r); strings.ContainsAny(strings.TrimSuffix(line, "\n"), "\n\x1b\u009b\u202e") || !json.Valid([]byte(line)) {
			rt.Fatalf("not one harmless line of JSON: %q", line)
		}
	})
}

func TestXMLKeepsText(t *testing.T) {
	r := hostileSample()
	for _, document := range []string{render(t, SVG, r.timeline()), render(t, JUnit, []*Result{r})} {
		_, text, err := parseXML(document)
		must(t, err)
		if want := `onerror=alert(1)>&amp;]]>\x1b[2J`; !strings.Contains(text, want) {
			t.Errorf("%q is not among the text of\n%s", want, document)
		}
	}
}

func TestJSONRoundTrips(t *testing.T) {
	want := queueSample()
	want.Version, want.Counterexample.Replay = Version, nil
	var stored Result
	must(t, json.Unmarshal([]byte(read(t, "testdata/result-v1.json")), &stored))
	if diff := cmp.Diff(want, &stored); diff != "" {
		t.Error(diff)
	}
	const name = "a\u009b\u202e\x7f\U000e0041<é"
	must(t, json.Unmarshal([]byte(render(t, JSON, &Result{Name: name})), &stored))
	if stored.Name != name {
		t.Errorf("got %q, want %q", stored.Name, name)
	}
}

func TestJUnitAgreesWithExitStatus(t *testing.T) {
	results := sampleList("queue", "queue", "pass", "deadlock", "exhausted", "inconclusive", "error")
	var parsed struct {
		Suite struct {
			Cases []struct {
				Name    string    `xml:"name,attr"`
				Failure *struct{} `xml:"failure"`
				Error   *struct{} `xml:"error"`
				Skipped *struct{} `xml:"skipped"`
			} `xml:"testcase"`
		} `xml:"testsuite"`
	}
	must(t, xml.Unmarshal([]byte(render(t, JUnit, results)), &parsed))
	var got []string
	for _, c := range parsed.Suite.Cases {
		got = append(got, fmt.Sprint(c.Name, " ", c.Failure != nil, c.Error != nil, c.Skipped != nil))
	}
	want := []string{
		"queue/reserve-then-store false false false", "queue/reserve-then-store (2) false false false",
		"queue/herlihy-wing false false false", "./twolocks true false false", "splitter/registers true false false",
		"./slow false false true", "./broken false true false",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestMarkdownFitsACommentAndLeadsWithTrouble(t *testing.T) {
	results := append(slices.Repeat([]*Result{queueSample()}, 1000), deadlockSample())
	got := render(t, Markdown, results)
	if len(got) > 65536 || !strings.Contains(got, "p0 waits for head") || strings.Count(got, "Left out") != 2 {
		t.Errorf("%d bytes:\n%.2000s", len(got), got)
	}
}

func TestMarkdownKeepsTextInCode(t *testing.T) {
	// The hostile text has three backticks in a row, so four must enclose it.
	outside := regexp.MustCompile("(?s)````.*?````").ReplaceAllString(render(t, Markdown, sampleList("hostile")), "")
	if strings.ContainsAny(outside, "<@") {
		t.Errorf("users' text is outside code in\n%s", outside)
	}
}

func TestTikZCompiles(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil || testing.Short() {
		t.Skip("left out: the TikZ figures were not compiled, under -short or without pdflatex")
	}
	if err := exec.Command("kpsewhich", "tikz.sty").Run(); err != nil {
		t.Skip("left out: the TikZ figures were not compiled, since TikZ is not installed")
	}
	dir, paper := t.TempDir(), `\documentclass{article}\usepackage{tikz}\begin{document}`
	all, every := samples(), ""
	for r := range rune(0x180) {
		every += string(r)
	}
	all["every character"] = librarySample()
	for i, ops := 0, all["every character"].timeline().Ops; i < len(ops); i++ {
		ops[i].Text = string([]rune(every)[i%24*16:][:16])
	}
	all["every character"].timeline().Ops[0].Setup = false
	all["every character"].timeline().Ops[302].Culprit = false
	for name, r := range all {
		if r.timeline() != nil {
			must(t, WriteFile(filepath.Join(dir, name+".tex"), []byte(render(t, TikZ, r.timeline()))))
			paper += `\input{` + name + ".tex}\n\n"
		}
	}
	paper += `\def\interleaveplain{}\input{queue.tex}\end{document}`
	must(t, WriteFile(filepath.Join(dir, "paper.tex"), []byte(paper)))
	for _, file := range []string{"paper.tex", "hostile.tex"} {
		cmd := exec.Command("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", file)
		cmd.Dir = dir
		if log, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(log), "Output written") {
			t.Errorf("%s: %v\n%s", file, err, log)
		}
	}
}

func TestWriteDirLinksLeadToFiles(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "out")
	results := append(sampleList(), queueSample(), &Result{Name: "index", Verdict: OK})
	must(t, WriteDir(dir, results, PorcupineView))
	linked := map[string]bool{}
	pages, err := filepath.Glob(filepath.Join(dir, "*.html"))
	must(t, err)
	for _, page := range pages {
		for _, match := range regexp.MustCompile(`<a href="([^"]*)"`).FindAllStringSubmatch(read(t, page), -1) {
			linked[match[1]] = true
		}
	}
	files, err := os.ReadDir(dir)
	must(t, err)
	present := map[string]bool{}
	for _, file := range files {
		present[file.Name()] = true
	}
	if diff := cmp.Diff(linked, present); diff != "" {
		t.Errorf("(-linked +present)\n%s", diff)
	}
	for _, suffix := range []string{".html", ".svg", ".tex", ".replay.json", ".porcupine.html", "_2.html", "_2.replay.json"} {
		if !present["queue-reserve-then-store"+suffix] {
			t.Errorf("there is no %s file", suffix)
		}
	}
}

func TestPorcupineViewOrTheReasonForNone(t *testing.T) {
	partial, unknown, wrong, panicking := queueSample(), queueSample(), queueSample(), queueSample()
	partial.Counterexample.Timeline.Omitted = 5
	unknown.Spec = "my own"
	wrong.Counterexample.Timeline.Ops[2].Result = history.Int(2)
	panicking.Model = spec.New("queue", 0,
		spec.Command("Enqueue", func(int, int) int { panic("faulty") }), spec.Query("Dequeue", func(int) int { return 0 }))
	for want, r := range map[string]*Result{
		"only a part": partial, "does not carry": unknown, "another verdict": wrong, "panicked": panicking, "more than 5,000": recordedSample(5001),
	} {
		if _, err := porcupineView(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	for _, r := range sampleList("queue", "pass", "register", "library") {
		if page, err := porcupineView(r); err != nil || !strings.Contains(string(page), r.timeline().Ops[1].Text) {
			t.Errorf("%s: no view of its operations: %v", r.Name, err)
		}
	}
}

func TestPorcupineStatesStayText(t *testing.T) {
	r := passSample()
	r.Witness.Ops[0].Arg = history.String("<img src=x>")
	page, err := porcupineView(r)
	must(t, err)
	states := strings.Join(regexp.MustCompile(`"StateDescription":"[^}]*}`).FindAllString(string(page), -1), "\n")
	if !strings.Contains(states, `\u0026lt;img`) || strings.Contains(states, `\u003c`) {
		t.Errorf("states are not escaped: %s", states)
	}
}
