package plan

// Property is a correctness condition, by the name that package properties gives it.
type Property string

// The properties.
const (
	Linearizable Property = "linearizable"
	Sequential   Property = "sequential"
	Quiescent    Property = "quiescent"
	Regular      Property = "regular"
	Safe         Property = "safe"
	Opaque       Property = "opaque"
	Points       Property = "linearization-points"
)
