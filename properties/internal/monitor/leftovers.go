package monitor

import "slices"

func (c *collection) emptyDemands() (demands []demand) {
	for i, o := range c.ops {
		if o.kind == Empty {
			demands = append(demands, demand{0, o.call, o.ret, int32(i)})
		}
	}
	return demands
}

// strictest returns, for each gap, the demand on it with the least key, or None.
func (c *collection) strictest(demands []demand, key func(*demand) int32) []int32 {
	ids := make([]int32, len(demands))
	for i := range ids {
		ids[i] = int32(i)
	}
	byGap, claimed := slices.Repeat([]int32{None}, int(c.now)+1), newCanvas(c.now)
	for _, i := range sortedBy(ids, func(i int32) int32 { return key(&demands[i]) }) {
		claimed.paint(demands[i].from, demands[i].to, func(g int32) { byGap[g] = i })
	}
	return byGap
}

// urgency returns the key of the mildest demand that the leftover can put itself under.
func (c *collection) urgency(v int32, byGap []int32, demands []demand, key func(*demand) int32) (latest int32) {
	for _, i := range byGap[c.lives[v].added:c.lives[v].from] {
		if i == None {
			return never
		}
		latest = max(latest, key(&demands[i]))
	}
	return latest
}

func deadline(d *demand) int32 { return d.deadline }

// byUrgency orders the leftovers for handOut, in another way in each round. The first round goes by
// deadlines, and also returns the demand that binds in each gap.
func (c *collection) byUrgency(demands []demand, round int) (order, binding []int32) {
	if round == 2 {
		return slices.Clone(c.leftovers), nil
	}
	key := deadline
	if round == 1 {
		key = func(d *demand) int32 { return c.ops[d.op].call }
	}
	binding = c.strictest(demands, key)
	return sortedBy(c.leftovers, func(v int32) int32 { return c.urgency(v, binding, demands, key) }), binding
}

// shortage looks for a time by which more leftovers must be gone than removals have been called.
func (c *collection) shortage(order, binding []int32, demands []demand) Result {
	for i, v := range order {
		due := c.urgency(v, binding, demands, deadline)
		if due == never {
			break
		}
		if i < len(c.pending) && c.pending[i] < due {
			continue
		}
		result := violation(slices.Clone(order[:i+1])...)
		for _, v := range order[:i+1] {
			for _, d := range slices.Compact(slices.Clone(binding[c.lives[v].added:c.lives[v].from])) {
				if o := demands[d].op; c.ops[o].value == None {
					result.Ops = append(result.Ops, o)
				} else {
					result.Values = append(result.Values, c.ops[o].value)
				}
			}
		}
		return result
	}
	return Result{}
}

// repair hands out the pending removals in the given order and, while that fails, serves a leftover
// that was in the way sooner. It reports whether the history came out legal.
func (c *collection) repair(d discipline, order []int32) bool {
	const tries = 16
	for try := range tries {
		c.handOut(order)
		result := c.verify(d)
		if result.Outcome == Holds {
			return true
		}
		late := None
		for i, v := range order {
			if slices.Contains(result.Values[:min(len(result.Values), 64)], v) && (late == None || try%2 == 0) {
				late = i
			}
		}
		if late <= 0 {
			return false
		}
		v, place := order[late], min(late, len(c.pending), c.inTime(result))
		place = max(place-1, 0)
		copy(order[place+1:late+1], order[place:late])
		order[place] = v
	}
	return false
}

// inTime returns how many pending removals are called before the last sighting in a violation.
func (c *collection) inTime(result Result) int {
	var latest int32
	for _, v := range result.Values {
		if l := &c.lives[v]; l.gone != never {
			latest = max(latest, l.gone)
		} else if l.seen != never {
			latest = max(latest, l.seen)
		}
	}
	for _, i := range result.Ops {
		latest = max(latest, c.ops[i].ret)
	}
	n, _ := slices.BinarySearch(c.pending, latest)
	return n
}
