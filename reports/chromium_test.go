package reports

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"
)

// A browser is a tab of headless Chromium. It speaks the DevTools protocol over a pipe, which takes
// so little that no driver has to enter the module graph of everyone who imports this package.
type browser struct {
	t       *testing.T
	in, out *os.File
	reader  *bufio.Reader
	session string
	calls   int
	loaded  bool
	// seen collects console output, exceptions, dialogs and requests for anything but the page.
	seen []string
}

func findChromium(t *testing.T) string {
	t.Helper()
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("left out: the pages were not driven in a browser, under -short or on Windows")
	}
	if path := os.Getenv("INTERLEAVE_CHROMIUM"); path != "" {
		return path
	}
	for _, name := range []string{"chromium", "google-chrome", "chromium-browser"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("left out: the pages were not driven in a browser; install chromium or set INTERLEAVE_CHROMIUM")
	return ""
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	cmd := exec.Command(findChromium(t), "--headless", "--remote-debugging-pipe", "--disable-gpu", "--disable-quic",
		"--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--host-resolver-rules=MAP * ~NOTFOUND", "--user-data-dir="+t.TempDir())
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox")
	}
	theirIn, out, err := os.Pipe()
	must(t, err)
	in, theirOut, err := os.Pipe()
	must(t, err)
	cmd.ExtraFiles = []*os.File{theirIn, theirOut}
	// With its output captured, Wait also waits for the children that still write to the profile.
	var log strings.Builder
	cmd.Stderr, cmd.WaitDelay = &log, 20*time.Second
	must(t, cmd.Start())
	_, _ = theirIn.Close(), theirOut.Close()
	t.Cleanup(func() {
		_ = out.Close() // which tells Chromium to quit
		stubborn := time.AfterFunc(20*time.Second, func() { _ = cmd.Process.Kill() })
		_ = cmd.Wait()
		stubborn.Stop()
		_ = in.Close()
		if t.Failed() {
			t.Logf("Chromium said:\n%.2000s", log.String())
		}
	})

	b := &browser{t: t, in: in, out: out, reader: bufio.NewReader(in)}
	var tab struct{ TargetID, SessionID string }
	must(t, json.Unmarshal(b.call("Target.createTarget", params{"url": "about:blank"}), &tab))
	must(t, json.Unmarshal(b.call("Target.attachToTarget", params{"targetId": tab.TargetID, "flatten": true}), &tab))
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", params{})
	}
	b.resize(1280, 900)
	return b
}

type params = map[string]any

type message struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

func (b *browser) call(method string, p params) json.RawMessage {
	b.t.Helper()
	b.calls++
	id := b.calls
	request := params{"id": id, "method": method, "params": p}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	data, err := json.Marshal(request)
	must(b.t, err)
	_, err = b.out.Write(append(data, 0))
	must(b.t, err)
	for {
		if m := b.receive(); m.ID == id && m.Error != nil {
			b.t.Fatalf("%s: %s", method, m.Error)
		} else if m.ID == id {
			return m.Result
		}
	}
}

func (b *browser) receive() (m message) {
	b.t.Helper()
	must(b.t, b.in.SetReadDeadline(time.Now().Add(2*time.Minute)))
	data, err := b.reader.ReadBytes(0)
	must(b.t, err)
	must(b.t, json.Unmarshal(data[:len(data)-1], &m))
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Page.javascriptDialogOpening":
		b.t.Fatalf("the page opened a dialog: %s", m.Params)
	case "Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded":
		b.seen = append(b.seen, fmt.Sprintf("%s %s", m.Method, m.Params))
	case "Network.requestWillBeSent":
		var sent struct {
			Type    string
			Request struct{ URL string }
		}
		must(b.t, json.Unmarshal(m.Params, &sent))
		if to := sent.Request.URL; (sent.Type != "Document" || !strings.HasPrefix(to, "file:")) && !strings.HasPrefix(to, "data:") {
			b.seen = append(b.seen, "request for "+to)
		}
	}
	return m
}

// navigate does something that leads to another page, and waits for that page.
func (b *browser) navigate(do func()) {
	b.t.Helper()
	b.loaded = false
	for do(); !b.loaded; {
		b.receive()
	}
}

func (b *browser) open(path string) {
	b.t.Helper()
	b.navigate(func() { b.call("Page.navigate", params{"url": (&url.URL{Scheme: "file", Path: path}).String()}) })
}

func (b *browser) resize(width, height int) {
	b.call("Emulation.setDeviceMetricsOverride", params{"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false})
}

func (b *browser) prefer(scheme string) {
	b.call("Emulation.setEmulatedMedia", params{"features": []params{{"name": "prefers-color-scheme", "value": scheme}}})
}

// eval returns the value of a JavaScript expression, as a string.
func (b *browser) eval(expression string) string {
	b.t.Helper()
	var answer struct {
		Result           struct{ Value string }
		ExceptionDetails json.RawMessage
	}
	must(b.t, json.Unmarshal(b.call("Runtime.evaluate", params{"expression": "String(" + expression + ")"}), &answer))
	if answer.ExceptionDetails != nil {
		b.t.Fatalf("%s: %s", expression, answer.ExceptionDetails)
	}
	return answer.Result.Value
}

// text returns the text of the visible elements that match, with | between them.
func (b *browser) text(selector string) string {
	b.t.Helper()
	return b.eval(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter(e => e.checkVisibility({visibilityProperty: true}))
		.map(e => (e.innerText ?? e.textContent).trim().replace(/\s+/g, " ")).join("|")`, selector))
}

func (b *browser) press(keys ...string) {
	b.t.Helper()
	codes := map[string]int{"Tab": 9, "Enter": 13, "End": 35, "Home": 36, "ArrowLeft": 37, "ArrowRight": 39}
	for _, key := range keys {
		event := params{"type": "keyDown", "key": key, "windowsVirtualKeyCode": codes[key]}
		if key == "Enter" {
			event["text"] = "\r"
		}
		b.call("Input.dispatchKeyEvent", event)
		b.call("Input.dispatchKeyEvent", params{"type": "keyUp", "key": key, "windowsVirtualKeyCode": codes[key]})
	}
}

// click uses the mouse, so it misses an element that something covers.
func (b *browser) click(selector string) {
	b.t.Helper()
	var x, y float64
	_, err := fmt.Sscan(b.eval(fmt.Sprintf(`(e => {
		e.scrollIntoView({block: "nearest"});
		const r = e.getClientRects()[0];
		return (r.x + r.width / 2) + " " + (r.y + r.height / 2);
	})(document.querySelector(%q))`, selector)), &x, &y)
	must(b.t, err)
	for _, kind := range []string{"mousePressed", "mouseReleased"} {
		b.call("Input.dispatchMouseEvent", params{"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1})
	}
}
