// Package watch is what an answer on package mem calls once it has been rewritten. It sees to it that what
// package variables lead to stays as it was initialised, puts the order of maps in the search's hands, and
// notes which code has run. It imports only the standard library, since the answer is built with a copy.
package watch

import "reflect"

var (
	started bool
	// roots are the variables that all processes could share.
	roots []root
	image picture
	// visits counts, by place, how often the code has come there.
	visits = map[string]int{}

	pick    = func(int) int { return 0 }
	changed func(variable, place string)
)

type root struct {
	name  string
	value reflect.Value
}

// Start ends the initialisation. From now on choose picks a number below n, and report is told of a change.
func Start(choose func(n int) int, report func(variable, place string)) {
	started, pick, changed = true, choose, report
	image = picture{seen: map[extent]bool{}}
	for _, r := range roots {
		image.follow(r.name, r.value)
	}
}

// Variable registers the address of a package variable.
func Variable(name string, address any) {
	roots = append(roots, root{name, reflect.ValueOf(address)})
}

// Capture is a variable that a function literal uses.
type Capture struct {
	Name    string
	Address any
}

// Closure returns f. If f is made during initialisation, its variables are as shared as those of the package.
func Closure[F any](f F, captures ...Capture) F {
	for i := 0; !started && i < len(captures); i++ {
		Variable(captures[i].Name, captures[i].Address)
	}
	return f
}

// Receiver returns the receiver of a method value, which is like [Closure].
func Receiver[R any](name string, receiver R) R {
	if !started {
		Variable(name, new(receiver))
	}
	return receiver
}

// Check follows a statement that may have written to shared memory. Comparing takes time, so each place
// does it at first and then ever less often.
func Check(place string) {
	if !started || image.size == 0 {
		return
	}
	const always, bytesPerVisit = 200, 16
	visits[place]++
	if n := visits[place]; n <= always || n%(image.size/bytesPerVisit|1) == 0 {
		Verify(place)
	}
}

// Verify reports a change, if there has been one.
func Verify(place string) {
	if variable := image.firstChange(); variable != "" {
		changed(variable, place)
	}
}

// Ran has an entry for each block of the answer, which the block sets.
var Ran []bool

// Blocks makes [Ran].
func Blocks(n int) []bool {
	Ran = make([]bool, n)
	return Ran
}
