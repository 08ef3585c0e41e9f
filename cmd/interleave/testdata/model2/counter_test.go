package model2

import (
	"sync"
	"testing"
)

func TestTwoIncrements(t *testing.T) {
	c := New()
	var both sync.WaitGroup
	both.Go(c.Increment)
	both.Go(c.Increment)
	both.Wait()
	if c.Read() != 2 {
		t.Fatal("an increment was lost")
	}
}
