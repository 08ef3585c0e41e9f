// Package io stands in for the pipe of the standard one, in instrumented code.
package io

import (
	"cmp"
	"io"

	"github.com/interleave/interleave/harness/internal/gomodel/standin/lang"
	"github.com/interleave/interleave/harness/internal/gomodel/world"
)

const madeOutside = "uses a pipe that was not made by its constructor or its operations"

// PipeReader is [io.PipeReader].
type PipeReader struct {
	original *io.PipeReader
	stream   *Stream
}

// PipeWriter is [io.PipeWriter].
type PipeWriter struct {
	original *io.PipeWriter
	stream   *Stream
}

// Pipe is [io.Pipe].
func Pipe() (*PipeReader, *PipeWriter) {
	if world.Current() == nil {
		r, w := io.Pipe()
		return &PipeReader{original: r}, &PipeWriter{original: w}
	}
	s := NewStream()
	return &PipeReader{stream: s}, &PipeWriter{stream: s}
}

// Read is [io.PipeReader.Read].
func (r *PipeReader) Read(p []byte) (int, error) {
	if r.stream == nil {
		return lang.Unmodelled(r.original, madeOutside).Read(p)
	}
	return r.stream.Read(p)
}

// Close is [io.PipeReader.Close].
func (r *PipeReader) Close() error { return r.CloseWithError(nil) }

// CloseWithError is [io.PipeReader.CloseWithError].
func (r *PipeReader) CloseWithError(err error) error {
	if r.stream == nil {
		return lang.Unmodelled(r.original, madeOutside).CloseWithError(err)
	}
	r.stream.Change(func() { r.stream.Reader.Close(io.ErrClosedPipe, cmp.Or(err, io.ErrClosedPipe)) })
	return nil
}

// Write is [io.PipeWriter.Write].
func (w *PipeWriter) Write(p []byte) (int, error) {
	if w.stream == nil {
		return lang.Unmodelled(w.original, madeOutside).Write(p)
	}
	return w.stream.Write(p)
}

// Close is [io.PipeWriter.Close].
func (w *PipeWriter) Close() error { return w.CloseWithError(nil) }

// CloseWithError is [io.PipeWriter.CloseWithError].
func (w *PipeWriter) CloseWithError(err error) error {
	if w.stream == nil {
		return lang.Unmodelled(w.original, madeOutside).CloseWithError(err)
	}
	w.stream.Change(func() { w.stream.Writer.Close(io.ErrClosedPipe, cmp.Or(err, io.EOF)) })
	return nil
}
