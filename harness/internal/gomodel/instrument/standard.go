package instrument

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/interleave/interleave/harness/internal/gomodel/codemap"
)

// replacement says which names of a standard package a stand-in has.
type replacement struct {
	standIn string
	// names has spaces between them, or is "" for all.
	names string
	// typ is a type of the original, by which a file can go on using its import. Without one, Read serves,
	// or a function after "= ".
	typ string
}

var replacements = map[string]replacement{
	"sync": {"sync", "Cond Map Mutex NewCond Once OnceFunc OnceValue OnceValues Pool RWMutex WaitGroup", "Locker"},
	"context": {"context", "AfterFunc Cause WithCancel WithCancelCause WithDeadline WithDeadlineCause WithTimeout " +
		"WithTimeoutCause", "Context"},
	"runtime": {"runtime", "AddCleanup GOMAXPROCS Goexit Gosched LockOSThread NumCPU SetFinalizer UnlockOSThread " +
		"GC NumGoroutine Stack", "Error"},
	"time": {"time", "After AfterFunc NewTicker NewTimer Now Since Sleep Tick Ticker Timer Until", "Duration"},
	"math/rand": {"rand", "ExpFloat64 Float32 Float64 Int Int31 Int31n Int63 Int63n Intn NewSource NormFloat64 Perm Read " +
		"Seed Shuffle Uint32 Uint64", "Source"},
	"math/rand/v2": {"randv2", "ExpFloat64 Float32 Float64 Int Int32 Int32N Int64 Int64N IntN N NormFloat64 Perm Shuffle " +
		"Uint Uint32 Uint32N Uint64 Uint64N UintN", "Source"},
	"crypto/rand":      {"cryptorand", "Read Reader", ""},
	"sync/atomic":      {"atomic", "", "Value"},
	"hash/maphash":     {"maphash", "", "Seed"},
	"testing/synctest": {"synctest", "Test Wait", "= Wait"},
	"os":               {"runtime", "Exit", "Signal"},
	"io":               {"io", "Pipe PipeReader PipeWriter", "Reader"},
	"net":              {"net", "Pipe", "Conn"},
	"iter":             {"iter", "Pull Pull2", "Seq[struct{}]"},
	"reflect":          {"reflect", "Select", "Value"},
	"sort":             {"sort", "SearchFloat64s SearchInts SearchStrings", "Interface"},
}

func listed(names, name string) bool { return slices.Contains(strings.Fields(names), name) }

func isReplaced(f *types.Func) bool {
	to, ok := replacements[f.Pkg().Path()]
	return ok && f.Signature().Recv() == nil && listed(to.names, f.Name())
}

// importing has the file import a stand-in, and returns its name there.
func (r *rewriter) importing(standIn string) string {
	r.imports[lang+standIn] = Module + "/" + Mapped + "/" + standIn
	return lang + standIn
}

// standIn returns the text that replaces a member of a standard package, or "".
func (r *rewriter) standIn(object types.Object, qualifier string) string {
	path, member := object.Pkg().Path(), object.Name()
	to, ok := replacements[path]
	if !ok || to.names != "" && !listed(to.names, member) {
		return ""
	}
	if path == "runtime" && listed("GOMAXPROCS NumCPU", member) && r.pinsProcessors() {
		return "" // the package may index by the number of the processor that it runs on
	}
	alias := r.importing(to.standIn)
	use := qualifier + to.typ
	if to.typ == "" {
		use = "= " + qualifier + "Read"
	} else if function, ok := strings.CutPrefix(to.typ, "= "); ok {
		use = "= " + qualifier + function
	}
	if !slices.Contains(r.unused, use) {
		r.unused = append(r.unused, use)
	}
	_, isFunc := object.(*types.Func)
	switch method, typ := splitAtomic(member); {
	case path == "sync/atomic" && isFunc:
		member = method + "[" + alias + ".Of" + typ + "]"
	case strings.HasPrefix(path, "math/rand") && !listed("N NewSource Read", member):
		member = "Global." + member
	}
	return alias + "." + member
}

// splitAtomic splits the name of a function of sync/atomic into its operation and its type.
func splitAtomic(function string) (method, typ string) {
	for _, typ := range []string{"Int32", "Int64", "Uint32", "Uint64", "Uintptr", "Pointer"} {
		if method, ok := strings.CutSuffix(function, typ); ok {
			return method, typ
		}
	}
	return function, ""
}

// receiverOf returns the name of the type that the function is a method of, or "".
func receiverOf(f *types.Func) string {
	if f.Signature().Recv() == nil {
		return ""
	}
	t := types.Unalias(f.Signature().Recv().Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	if named, ok := t.(*types.Named); ok {
		return named.Obj().Name()
	}
	return ""
}

// outside lists the standard packages that block, synchronise or keep state where the scheduler cannot see it,
// each with the functions and types of it that do none of that.
var outside = map[string]string{
	"database/sql": "", "expvar": "", "log/syslog": "", "net/http": "Header StatusText CanonicalHeaderKey",
	"net/http/httptest": "", "net/http/httputil": "", "net/rpc": "", "net/rpc/jsonrpc": "", "net/smtp": "", "os/exec": "",
	"os/signal": "", "plugin": "", "weak": "", "golang.org/x/sys/unix": "Getpagesize",
	"io/ioutil": "NopCloser ReadAll", "syscall": "Errno Getegid Geteuid Getgid Getpagesize Getpid Getppid Getuid Getwd Signal",
	"net": "Addr AddrError Conn Error HardwareAddr IP IPAddr IPMask IPNet IPv4 JoinHostPort OpError ParseCIDR ParseIP ParseMAC " +
		"SplitHostPort TCPAddr UDPAddr",
	"os": "Environ Executable Expand ExpandEnv Getegid Getenv Geteuid Getgid Getpagesize Getpid Getppid Getuid Getwd Hostname " +
		"IsExist IsNotExist IsPathSeparator IsPermission IsTimeout LinkError LookupEnv NewSyscallError Signal SyscallError " +
		"TempDir UserCacheDir UserConfigDir UserHomeDir",
}

// outsiders lists such functions in packages that are otherwise harmless.
var outsiders = map[string]string{
	"crypto/tls": "Client Conn Dial DialWithDialer Dialer Listen LoadX509KeyPair Server", "testing": "AllocsPerRun Benchmark",
	"path/filepath": "EvalSymlinks Glob Walk WalkDir", "archive/zip": "OpenReader", "net/textproto": "Dial",
	"text/template": templateFiles, "html/template": templateFiles,
}

const templateFiles = "ParseFiles ParseGlob Template.ParseFiles Template.ParseGlob"

// memberName returns the name of a function, after that of its receiver's type if it has one.
func memberName(f *types.Func) string {
	if receiver := receiverOf(f); receiver != "" {
		return receiver + "." + f.Name()
	}
	return f.Name()
}

// unmodelled completes "The code ..." if a use of the function takes it out of the model, or returns "".
func (r *rewriter) unmodelled(f *types.Func) string {
	if f.Pkg() == nil {
		return ""
	}
	if target := r.Externals[f]; target != "" && !knownLink(f, target) {
		return "calls " + target + " through go:linkname"
	}
	receiver, member := receiverOf(f), memberName(f)
	among := func(names string) bool { return listed(names, member) || listed(names, receiver) }
	if harmless, is := outside[f.Pkg().Path()]; is && !among(harmless) || among(outsiders[f.Pkg().Path()]) {
		return "calls " + f.Pkg().Name() + "." + member
	}
	return ""
}

func isStandardStream(info *types.Info, e ast.Expr) bool {
	selector, ok := e.(*ast.SelectorExpr)
	if !ok {
		return false
	}
	v := info.Uses[selector.Sel]
	return v != nil && v.Pkg() != nil && v.Pkg().Path() == "os" && listed("Stdout Stderr", v.Name())
}

// hookOfMethod names the function that must be told of the method's receiver, or returns "".
func hookOfMethod(f *types.Func) string {
	if f.Pkg() == nil {
		return ""
	}
	switch is, writes := codemap.Unsynchronised(f.Pkg().Path()+"."+receiverOf(f), f.Name()); {
	case writes:
		return "Writing"
	case is:
		return "Reading"
	default:
		return ""
	}
}

func isMethodOf(f *types.Func, path, receiver string) bool {
	return f.Pkg() != nil && f.Pkg().Path() == path && receiverOf(f) == receiver
}

func isConnectionMethod(f *types.Func) bool { return isMethodOf(f, "net", "Conn") }

func isChannelMethod(f *types.Func) bool {
	return isMethodOf(f, "reflect", "Value") && listed("Close Len Recv Send TryRecv TrySend", f.Name())
}
