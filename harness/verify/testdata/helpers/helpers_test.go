// Tests that use testify and goleak. The comments are as in ../bodies.
package helpers

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/stretchr/testify/suite"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	goleak.VerifyTestMain(m, goleak.IgnoreTopFunction("example.com/helpers.resident"))
}

func resident() { select {} }

func visitor() { select {} }

func addTwice(add func(*atomic.Int64)) int64 {
	var n atomic.Int64
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { add(&n) })
	}
	wg.Wait()
	return n.Load()
}

// assertion "helpers_test.go:36 Error: Not equal" "require.EqualValues(t, 2,"
func TestRequire(t *testing.T) {
	require.EqualValues(t, 2, addTwice(func(n *atomic.Int64) { n.Store(n.Load() + 1) }))
}

// ok
func TestEventually(t *testing.T) {
	var ready atomic.Bool
	time.AfterFunc(30*time.Millisecond, func() { ready.Store(true) })
	assert.Never(t, ready.Load, 20*time.Millisecond, 3*time.Millisecond)
	require.EventuallyWithT(t, func(c *assert.CollectT) { require.True(c, ready.Load()) }, time.Second, 5*time.Millisecond)
	assert.Panics(t, func() { panic("on purpose") })
}

type counting struct{ suite.Suite }

func (s *counting) TestAdd() { s.EqualValues(2, addTwice(func(n *atomic.Int64) { n.Add(1) })) }

// ok
func TestSuite(t *testing.T) { suite.Run(t, new(counting)) }

// ok
func TestIgnoredByTestMain(*testing.T) { go resident() }

// ok
func TestIgnoredCurrent(t *testing.T) {
	go visitor()
	time.Sleep(time.Millisecond)
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	go time.Sleep(10 * time.Millisecond)
}

// no-leak "was started here"
func TestVerifyNone(t *testing.T) {
	defer goleak.VerifyNone(t)
	answer := make(chan int)
	go func() {
		select {
		case answer <- 1:
		default:
		}
	}()
	go func() { <-answer }()
}
