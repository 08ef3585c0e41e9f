/* Commit-adopt from two atomic snapshots, for N processes that each propose 1, 2 or 3. 0 is empty. */

byte S1[N], S2[N];
bool unanimous2[N];
byte output[N];
bool committed[N];

active [N] proctype propose() {
	byte v, j, input;
	bool all, valid;

	atomic { select(v : 1 .. 3); input = v; S1[_pid] = v }
	d_step {
		all = true;
		for (j : 0 .. N - 1) {
			all = all && (S1[j] == 0 || S1[j] == input);
			v = (S1[j] > v -> S1[j] : v)
		}
		j = 0
	}
	d_step { S2[_pid] = v; unanimous2[_pid] = all }
	d_step {
		all = true;
		output[_pid] = v;
		for (j : 0 .. N - 1) {
			all = all && (S2[j] == 0 || (unanimous2[j] && S2[j] == v));
			output[_pid] = (unanimous2[j] -> S2[j] : output[_pid])
		}
		committed[_pid] = all;

		all = true;
		for (j : 0 .. N - 1) {
			valid = valid || S1[j] == output[_pid];
			all = all && (S1[j] == 0 || S1[j] == input);
			assert(output[j] == 0 || output[j] == output[_pid] || !(committed[j] || committed[_pid]))
		}
		assert(valid && (!all || committed[_pid]));
		j = 0
	}
}
