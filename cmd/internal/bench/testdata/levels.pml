/* Immediate snapshot by levels, for N processes. A view is a set of bits, and level 0 is that of a process that has not begun. */
byte level[N], view[N];

active [N] proctype join() {
	byte mine = N, j, seen, count;

again:	level[_pid] = mine;
collect:
	atomic {
		if
		:: level[j] != 0 && level[j] <= mine -> seen = seen | 1 << j; count++
		:: else
		fi;
		j++;
		if
		:: j < N -> goto collect
		:: j == N && count < mine -> mine--; j = 0; seen = 0; count = 0; goto again
		:: else
		fi;
		view[_pid] = seen;
		assert(seen >> _pid & 1);
		for (j : 0 .. N - 1) {
			assert(view[j] == 0 || (view[j] & seen) == view[j] || (view[j] & seen) == seen);
			assert(view[j] == 0 || !(seen >> j & 1) || (view[j] & seen) == view[j]);
			assert(view[j] == 0 || !(view[j] >> _pid & 1) || (view[j] & seen) == seen)
		}
		j = 0; seen = 0; count = 0; mine = 0
	}
}
