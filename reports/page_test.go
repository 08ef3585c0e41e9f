package reports

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/interleave/interleave/reports/internal/plain"
)

// A visit is a browser on a report of all the samples.
type visit struct {
	*browser
	dir string
}

func (v visit) openPage(r *Result) { v.open(filepath.Join(v.dir, fileStem(r.Name)+".html")) }

func (v visit) see(selector, want string) {
	v.t.Helper()
	if got := v.text(selector); got != want {
		v.t.Errorf("%s shows %q, want %q", selector, got, want)
	}
}

func TestBrowser(t *testing.T) {
	v := visit{startBrowser(t), t.TempDir()}
	must(t, WriteDir(v.dir, sampleList(), PorcupineView))
	for _, c := range []struct {
		name string
		run  func(visit)
	}{
		{"index", visit.index}, {"stepper", visit.stepper}, {"keyboard alone", visit.keyboardAlone},
		{"long schedule", visit.longSchedule}, {"faults", visit.faults}, {"points", visit.points}, {"themes", visit.themes},
		{"phone", visit.phone}, {"hostile text", visit.hostileText}, {"several on a page", visit.severalOnAPage},
		{"porcupine", visit.porcupine}, {"the watch works", visit.watchWorks},
	} {
		t.Run(c.name, func(t *testing.T) {
			v.t, v.seen = t, nil
			c.run(v)
			v.eval("0") // which collects what is still on its way
			for _, fault := range v.seen {
				t.Error(fault)
			}
		})
	}
}

func (v visit) index() {
	v.open(filepath.Join(v.dir, "index.html"))
	v.click("[value=inconclusive]")
	v.see("tbody tr", "? inconclusive ./slow the time limit of 1m0s ran out stopped after 1,234 executions")
	v.click("[value=violation]")
	v.click("[type=search]")
	v.call("Input.insertText", params{"text": "QUEUE linearizable"})
	v.see("tbody a", "queue/reserve-then-store")
	v.see(".shown", "1 of 12 shown")
	v.navigate(func() { v.click("tbody tr:not([hidden]) a") })
	v.see("h1", "queue/reserve-then-store is not linearizable")
}

func (v visit) stepper() {
	v.openPage(queueSample())
	v.see(".op text", "Enqueue(1)|pending|Enqueue(2)|Dequeue() = empty")
	v.see(".culprit text", "Dequeue() = empty")
	v.see(".value", "Dequeue() = empty|1|2")
	v.see(".object", "head 0|items[0] empty|items[1] empty|tail 0")

	v.click("[data-go=next]")
	v.press("ArrowRight")
	v.see(".now", "Step 2 of 7 p0 in Enqueue(1): tail.CAS(0, 1) = true")
	v.see(".object.current", "tail 1 was 0")
	v.see(".line.current", "p0 ▸ 22 if q.tail.CAS(slot, slot+1) {")
	v.see(".mark.current text", "2")

	v.press("End", "ArrowRight")
	v.see(".now", "Step 7 of 7 p1 in Dequeue(): items[0].Read() = empty")
	v.see(".object", "head 0|items[0] empty|items[1] 2|tail 2")
	v.press("ArrowLeft", "ArrowLeft")
	v.click("[data-go=back]")
	v.see(".object", "head 0|items[0] empty|items[1] empty|tail 2 was 1")
	v.click(`.mark[data-step="3"]`)
	v.see(".step.current", "3 p1 tail.Read() = 1 reserve.go:21")
	v.click("[data-go=first]")
	v.see(".current", "")
}

func (v visit) keyboardAlone() {
	v.openPage(registerSample())
	for tabs := 0; v.text(":focus") != "Next step →"; tabs++ {
		v.press("Tab")
		if tabs > 12 {
			v.t.Fatal("Tab does not reach the stepper")
		}
	}
	v.press("Enter", "Enter")
	v.see(".now", "Step 2 of 4 p1 in Read(): cell.Read() = (1, 1) (overlaps a write)")
	v.see(".legend li", "an operation, from call to return|where it goes wrong|a write in progress|a read during that write")
}

func (v visit) longSchedule() {
	v.openPage(librarySample())
	v.see(".op text", "300 setup calls|Store(300, 300)|Delete(7)|Load(7) = 7")
	v.click("[data-go=turn]")
	v.click("[data-go=turn]")
	v.see(".now", "Step 201 of 202 p1 in Delete(7): buckets[7].Store(nil)")
	v.see(".object", "copied 199|table")
}

func (v visit) faults() {
	v.openPage(faultSample())
	v.see(".mark g text", "failure|crash")
	v.see(".fold", "↻ step 1 repeats: 3 rounds in all|↻ steps 8-9 repeat without end")
	v.see(".names text", "p0|p1|g1")
	v.see(".plots text[font-weight]", "Read|11")
}

func (v visit) points() {
	v.openPage(passSample())
	v.see("svg .point", "1|2|3")
	v.see(".order li", "p1 Enqueue(2)|p0 Enqueue(1)|p1 Dequeue() = 2")
	v.click(".points")
	v.see(".point", "")
}

func (v visit) themes() {
	const light, dark = "rgb(28, 33, 48)", "rgb(230, 233, 241)"
	ink := func(want string) {
		v.t.Helper()
		if got := v.eval(`getComputedStyle(document.querySelector(".op text")).fill`); got != want {
			v.t.Errorf("the figure's ink is %s, want %s", got, want)
		}
	}
	v.openPage(queueSample())
	v.prefer("light")
	ink(light)
	v.prefer("dark")
	ink(dark)
	v.click(".theme")
	ink(light)
}

func (v visit) phone() {
	v.resize(360, 740)
	defer v.resize(1280, 900)
	fits := func(name string) {
		if v.eval("document.documentElement.scrollWidth <= document.documentElement.clientWidth") != "true" {
			v.t.Errorf("%s is wider than the screen", name)
		}
	}
	for name, r := range samples() {
		v.openPage(r)
		fits(name)
	}
	v.open(filepath.Join(v.dir, "index.html"))
	fits("the index")
	v.openPage(recordedSample(60))
	if v.eval(`(r => r.left > 0 && r.right < innerWidth)(document.querySelector(".culprit").getBoundingClientRect())`) != "true" {
		v.t.Error("the culprit of a wide figure is out of sight")
	}
}

func (v visit) hostileText() {
	v.openPage(hostileSample())
	v.press("ArrowRight", "ArrowRight")
	v.see("h1 code", plain.Line(hostile))
	v.see(".now code", plain.Line(hostile))
	v.see(".object span", plain.Line(hostile)+"!")
	if got := v.eval(`document.querySelectorAll("img, script").length`); got != "1" {
		v.t.Errorf("there are %s images and scripts, want the page's one script", got)
	}
}

func (v visit) severalOnAPage() {
	path := filepath.Join(v.dir, "feedback.html")
	must(v.t, WriteFile(path, []byte(render(v.t, HTML, Page{
		Title: "<b>Feedback</b>", Preamble: []string{"<i>3 of 5</i>"}, Table: [][]string{{"Problem"}, {"<u>queue</u>"}},
		Results: sampleList("queue", "deadlock", "pass"),
	}))))
	v.open(path)
	v.see("h1, .preamble, main > .scroll td", "<b>Feedback</b>|<i>3 of 5</i>|<u>queue</u>")
	v.eval(`document.querySelector("#result-2 .stage").scrollIntoView({block: "center"})`)
	v.press("ArrowRight")
	v.see(".step.current", "1 p0 tail.Lock() queue.go:14")
}

func (v visit) porcupine() {
	v.openPage(queueSample())
	v.navigate(func() { v.click(`[href$="porcupine.html"]`) })
	if got := v.text("#canvas text"); !strings.Contains(got, "Dequeue() = empty") {
		v.t.Errorf("porcupine shows %q", got)
	}
}

// watchWorks shows that the other tests would notice an error or a request.
func (v visit) watchWorks() {
	path := filepath.Join(v.dir, "faulty.html")
	must(v.t, WriteFile(path, []byte(`<img src="missing.png"><script>undefinedFunction()</script>`)))
	v.open(path)
	v.eval("0")
	if seen := strings.Join(v.seen, "\n"); !strings.Contains(seen, "request for file:") || !strings.Contains(seen, "undefinedFunction") {
		v.t.Errorf("saw only %q", seen)
	}
	v.seen = nil
}
