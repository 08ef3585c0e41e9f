/* The filter lock, for N processes that lock it any number of times. */
byte level[N], victim[N], inside;

active [N] proctype lock() {
	byte l, other;

	do
	:: l = 1;
	   do
	   :: l == N -> break
	   :: atomic { l < N -> level[_pid] = l };
	      victim[l] = _pid;
	      do
	      :: atomic { other == N -> other = 0; l++; break }
	      :: atomic { other < N && (other == _pid || level[other] < l) -> other++ }
	      :: other < N && other != _pid && level[other] >= l ->
		 atomic { if :: victim[l] != _pid -> other++ :: else fi }
	      od
	   od;
	   atomic { inside++; assert(inside == 1) }
	   d_step { inside--; level[_pid] = 0 }
	od
}
