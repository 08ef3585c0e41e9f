package spec

import "github.com/interleave/interleave/spec/history"

// KV maps keys to strings. Each key starts as "".
//
//	Get(k int) string
//	Put(k int, v string)
//	Append(k int, v string)
var KV = builtin(New("kv", []entry(nil),
	Op("Get", func(m []entry, k item) ([]entry, string) {
		return m, load(m, k).Value.Text()
	}).With(mapKeys).Keyed(itself).ReadOnly().Alias("read"),
	kvUpdate("Put", func(_, v string) string { return v }).Alias("write", "set"),
	kvUpdate("Append", func(old, v string) string { return old + v }),
))

type keyedText struct {
	Key  item
	Text string
}

func kvUpdate(name string, update func(old, v string) string) Method[[]entry, keyedText, None] {
	return Command(name, func(m []entry, a keyedText) []entry {
		return store(m, a.Key, history.String(update(load(m, a.Key).Value.Text(), a.Text)))
	}).With(mapKeys, OneOf("a", "b", "c")).Keyed(func(a keyedText) history.Value { return a.Key })
}
