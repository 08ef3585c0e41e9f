/* Renaming on a grid of splitters, for N processes. 0 is nobody, and no name. */
byte last[N * N];
bool closed[N * N];
byte name[N], entered;

active [N] proctype rename() {
	byte x, y, j;

	d_step { entered++; last[0] = _pid + 1 }
	do
	:: atomic {
		if
		:: closed[x * N + y] -> x++; goto next
		:: else
		fi
	   }
	   closed[x * N + y] = true;
	   atomic {
		if
		:: last[x * N + y] != _pid + 1 -> y++
		:: else ->
			d_step {
				name[_pid] = (x + y) * (x + y + 1) / 2 + x + 1;
				assert(name[_pid] <= entered * (entered + 1) / 2);
				for (j : 0 .. N - 1) { assert(j == _pid || name[j] != name[_pid]) }
				x = 0; y = 0; j = 0
			}
			break
		fi
	   }
next:	   last[x * N + y] = _pid + 1
	od
}
