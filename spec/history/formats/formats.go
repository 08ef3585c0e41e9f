// Package formats reads recorded histories: JSON Lines, JSON arrays, Jepsen's EDN and logs, CSV,
// lists of intervals, porcupine's operations, and a notation for typing a history on one line.
package formats

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/interleave/interleave/spec"
	"github.com/interleave/interleave/spec/history"
)

// Format is a way to write a history down.
type Format string

// The formats.
const (
	// JSON is an object for each call and each return, one a line or all in an array.
	JSON Format = "json"
	// EDN is the same in Clojure's notation, as in Jepsen's history.edn.
	EDN Format = "edn"
	// Log is a line for each call and each return, as in Jepsen's history.txt and jepsen.log.
	Log Format = "log"
	// CSV is a row for each operation.
	CSV Format = "csv"
	// Intervals is a line for each operation, such as "push 1 10 12", as LinP reads.
	Intervals Format = "intervals"
	// Porcupine is porcupine's operations, or its events, as encoding/json writes them.
	Porcupine Format = "porcupine"
	// Notation is words such as "A:write(1)[ B:read=1 A]".
	Notation Format = "notation"
)

// The limits on input. Past them a file is refused.
const (
	maxOperations = 100_000_000
	maxLines      = 2_000_000_000
	maxRecord     = 16 << 20 // bytes in one line or event
	maxDepth      = 64
)

// Options say how to read a file. The zero value suits any.
type Options struct {
	// Format overrides the format that the content suggests.
	Format Format
	// Size is the file's size in bytes, if it is known. It saves time and memory.
	Size int64
	// Readings, if set, settle what the file leaves open.
	Readings *Readings
	// Room, if it is not 0, is how many operations there is memory for. More are [ErrNoRoom].
	Room int
}

// File is what a file held.
type File struct {
	Format Format
	// Spec is the specification, with ReadAll if the file reads a set whole.
	Spec *spec.Spec
	// History is in the specification's own names and shapes. Its times keep only their order.
	History *history.History
	// Failed holds the operations that the file says did not take effect.
	Failed []history.Op
	// FromJepsen is set if the file is in a form that Jepsen or its tools write.
	FromJepsen bool
	// Anonymous is set if the file names no processes, so that those of the history are made up.
	Anonymous bool
	// Notes tell of readings that the reader had to choose, and of what it ignored. Hints tell of readings
	// that matter only if the history is violated.
	Notes, Hints []string
	// ByTimes is set if the file's times give another history than its lines do, and nothing tells which is right.
	ByTimes *Retiming
}

// Error is a fault in a file.
type Error struct {
	// Line counts from 1.
	Line  int
	Cause string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// failure carries an error up from deep in a parser to Read.
type failure struct{ error }

// ErrNoRoom is the error of a file that has more operations than [Options] has room for.
var ErrNoRoom = errors.New("there is no room for so many operations")

// ambiguity is a fault that a reading can settle, and another specification cannot.
type ambiguity struct{ error }

func ambiguous(line int32, format string, args ...any) {
	panic(ambiguity{&Error{Line: int(max(line, 1)), Cause: fmt.Sprintf(format, args...)}})
}

func fail(line int32, format string, args ...any) {
	panic(failure{&Error{Line: int(max(line, 1)), Cause: fmt.Sprintf(format, args...)}})
}

func rescue(err *error) {
	switch cause := recover().(type) {
	case nil:
	case failure:
		*err = cause.error
	case ambiguity:
		*err = cause.error
	default:
		panic(cause)
	}
}

// quote shows a piece of the input in a message, short and without control characters.
func quote[T string | []byte](text T) string {
	const longest = 40
	if runes := []rune(decodeText([]byte(text[:min(len(text), 8*longest)]))); len(runes) > longest {
		return fmt.Sprintf("%q...", string(runes[:longest]))
	}
	return fmt.Sprintf("%q", decodeText([]byte(text)))
}

var readers = map[Format]func(*builder, *bufio.Reader){
	JSON: readEvents, EDN: readEvents, Log: readLog, CSV: readCSV, Intervals: readIntervals, Notation: readNotation,
	Porcupine: readPorcupine,
}

// Names returns the names of the formats, sorted.
func Names() (names []string) {
	for format := range readers {
		names = append(names, string(format))
	}
	slices.Sort(names)
	return names
}

// Read reads a history of an object with the given specification. A fault in the file is an [*Error].
func Read(r io.Reader, s *spec.Spec, options Options) (file *File, err error) {
	if options.Format != "" && readers[options.Format] == nil {
		return nil, fmt.Errorf("there is no format %q: use one of %s", options.Format, strings.Join(Names(), ", "))
	}
	if err := s.Err(); err != nil {
		return nil, err
	}
	b := newBuilder(s, cmp.Or(options.Readings, &Readings{}))
	if err := b.readings.Validate(); err != nil {
		return nil, err
	}
	defer rescue(&err)
	text, head, packed := decode(r)
	b.Format, b.room = options.Format, options.Room
	if b.Format == "" {
		b.Format = detect(head, b.readings)
	}
	if packed {
		options.Size = 0
	}
	b.reserve(head, options.Size)
	defer b.addSuggestion(head)
	readers[b.Format](b, text)
	return b.finish(), nil
}

// addSuggestion passes on a panic, with the specifications that fit the file if it is a fault in that.
func (b *builder) addSuggestion(head []byte) {
	cause := recover()
	if failed, ok := cause.(failure); ok {
		if fault, ok := errors.AsType[*Error](failed.error); ok {
			fault.Cause += b.suggest(head)
		}
	}
	if cause != nil {
		panic(cause)
	}
}
