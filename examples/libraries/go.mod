module example.com/libraries

go 1.26.0

require (
	github.com/deckarep/golang-set/v2 v2.9.0
	github.com/enriquebris/goconcurrentqueue v0.6.3
	github.com/interleave/interleave v0.0.0
)

require (
	github.com/anishathalye/porcupine v1.3.1 // indirect
	github.com/google/go-cmp v0.7.0 // indirect
	go.mongodb.org/mongo-driver v1.17.4 // indirect
	pgregory.net/rapid v1.3.0 // indirect
)

replace github.com/interleave/interleave => ../..
