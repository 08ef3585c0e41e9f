// Package net stands in for the pipe of the standard one, in instrumented code.
package net

import (
	"errors"
	"io"
	"net"
	"time"

	streams "github.com/interleave/interleave/harness/internal/gomodel/standin/io"
	clock "github.com/interleave/interleave/harness/internal/gomodel/standin/time"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

// Pipe is [net.Pipe].
func Pipe() (net.Conn, net.Conn) {
	if world.Current() == nil {
		return net.Pipe()
	}
	there, back := streams.NewStream(), streams.NewStream()
	return newConn(back, there), newConn(there, back)
}

type conn struct{ in, out half }

// half is a connection's end of one stream.
type half struct {
	*streams.Stream
	end   *streams.End
	timer *clock.Timer
	// deadlines counts those that have been set, so that a timer which fires late does nothing.
	deadlines int
}

func newConn(in, out *streams.Stream) *conn {
	return &conn{half{Stream: in, end: &in.Reader}, half{Stream: out, end: &out.Writer}}
}

func (c *conn) Read(p []byte) (int, error) {
	n, err := c.in.Read(p)
	return n, described("read", err)
}

func (c *conn) Write(p []byte) (int, error) {
	n, err := c.out.Write(p)
	return n, described("write", err)
}

func described(operation string, err error) error {
	if err == nil || errors.Is(err, io.EOF) || errors.Is(err, io.ErrClosedPipe) {
		return err
	}
	return &net.OpError{Op: operation, Net: "pipe", Err: err}
}

func (c *conn) Close() error {
	c.in.Change(func() { c.in.end.Close(io.ErrClosedPipe, io.ErrClosedPipe) })
	c.out.Change(func() { c.out.end.Close(io.ErrClosedPipe, io.EOF) })
	return nil
}

func (h *half) setDeadline(deadline time.Time) (err error) {
	h.Change(func() {
		if h.Reader.Err != nil || h.Writer.Err != nil {
			err = io.ErrClosedPipe
			return
		}
		if h.timer != nil {
			h.timer.Stop()
		}
		h.deadlines++
		mine, left := h.deadlines, clock.Until(deadline)
		h.end.Expired = !deadline.IsZero() && left <= 0
		if left > 0 {
			h.timer = clock.AfterFunc(left, func() { h.Change(func() { h.end.Expired = h.end.Expired || h.deadlines == mine }) })
		}
	})
	return err
}

func (c *conn) SetReadDeadline(t time.Time) error  { return c.in.setDeadline(t) }
func (c *conn) SetWriteDeadline(t time.Time) error { return c.out.setDeadline(t) }

func (c *conn) SetDeadline(t time.Time) error {
	if err := c.SetReadDeadline(t); err != nil {
		return err
	}
	return c.SetWriteDeadline(t)
}

func (*conn) LocalAddr() net.Addr  { return address{} }
func (*conn) RemoteAddr() net.Addr { return address{} }

type address struct{}

func (address) Network() string { return "pipe" }
func (address) String() string  { return "pipe" }
