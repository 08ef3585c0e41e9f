// Package queue floods the output.
package queue

import (
	"fmt"
	"strings"
)

type Queue struct{}

func New() Queue { return Queue{} }

func (Queue) Enqueue(int) {
	for {
		fmt.Print(strings.Repeat("here\n", 10_000))
	}
}

func (Queue) Dequeue() (int, bool) { return 0, false }
