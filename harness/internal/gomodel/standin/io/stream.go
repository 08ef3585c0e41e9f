package io

import (
	"os"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
	"github.com/interleave/interleave/harness/internal/gomodel/standin/lang"
	"github.com/interleave/interleave/harness/internal/gomodel/standin/sync"
)

// Stream is one direction of a pipe under the scheduler. A write is offered, and lasts until reads have taken
// all of it.
type Stream struct {
	// writing keeps the bytes of one write together.
	writing sync.Mutex

	mutex   sync.Mutex
	changed sync.Cond
	offer   []byte
	offered bool
	// Reader and Writer are the two ends. Change them with [Stream.Change].
	Reader, Writer End
}

// End is the state of one end of a [Stream].
type End struct {
	// Err is set once the end is closed, and is what the other end is told. Own is what this one is.
	Err, Own error
	Expired  bool
}

// NewStream returns a stream that is open.
func NewStream() *Stream {
	s := &Stream{}
	s.changed.L = &s.mutex
	return s
}

// Change calls change, and has reads and writes that wait look at the ends again.
func (s *Stream) Change(change func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	change()
	s.changed.Broadcast()
}

// Close closes the end, unless it is closed.
func (e *End) Close(own, others error) {
	if e.Err == nil {
		e.Own, e.Err = own, others
	}
}

func (e *End) failure(other *End) error {
	switch {
	case e.Err != nil:
		return e.Own
	case other.Err != nil:
		return other.Err
	case e.Expired:
		return os.ErrDeadlineExceeded
	default:
		return nil
	}
}

func (s *Stream) Read(p []byte) (int, error) {
	const site = "pipe.go:0" + codemap.LaterSite + "0 the bytes that go through a pipe"
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for {
		if err := s.Reader.failure(&s.Writer); err != nil {
			return 0, err
		}
		if s.offered {
			n := lang.Copy(p, s.offer, site, site)
			s.offer, s.offered = s.offer[n:], n < len(s.offer)
			s.changed.Broadcast()
			return n, nil
		}
		s.changed.Wait()
	}
}

func (s *Stream) Write(p []byte) (int, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.offer, s.offered = p, true
	s.changed.Broadcast()
	for s.offered {
		if err := s.Writer.failure(&s.Reader); err != nil {
			s.offered = false
			return len(p) - len(s.offer), err
		}
		s.changed.Wait()
	}
	return len(p), nil
}
