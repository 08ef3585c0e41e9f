package codemap

import (
	"slices"
	"strings"
)

// unsynchronised lists the standard types that are not safe for concurrent use, with their methods that only read.
var unsynchronised = map[string]string{
	"bytes.Buffer": "Available Bytes Cap Len Peek String", "bytes.Reader": "Len ReadAt Size",
	"strings.Builder": "Cap Len String", "strings.Reader": "Len ReadAt Size",
	"bufio.Reader": "Buffered Size", "bufio.Writer": "Available Buffered Size",
	"hash/maphash.Hash": "BlockSize Seed Size Sum Sum64",
	"math/big.Int": "Append Bit BitLen Bits Bytes Cmp CmpAbs FillBytes Float64 Format GobEncode Int64 IsInt64 IsUint64 " +
		"MarshalJSON MarshalText ProbablyPrime Sign String Text TrailingZeroBits Uint64",
}

// Unsynchronised reports whether a standard type, named with its package's path, is not safe for concurrent
// use, and if so whether the method changes it.
func Unsynchronised(typ, method string) (is, writes bool) {
	readers, is := unsynchronised[typ]
	return is, is && !slices.Contains(strings.Fields(readers), method)
}
