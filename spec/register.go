package spec

import "github.com/interleave/interleave/spec/history"

// Register holds one value, 0 at first.
//
//	Read() int
//	Write(v int)
var Register = builtin(New("register", history.Int(0), registerRead, registerWrite))

var (
	registerRead  = Query("Read", func(v item) item { return v }).Alias("r", "get", "load")
	registerWrite = Command("Write", func(_, v item) item { return v }).Alias("w", "set", "put", "store")
)
