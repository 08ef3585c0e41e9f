/* The splitter from two registers, for N processes. */

byte P = 255;
bool S;
byte entered, stopped, left, right;

inline check() {
	assert(stopped <= 1 && left < entered && right < entered)
}

active [N] proctype split() {
	d_step { entered++; P = _pid }
	atomic {
		if
		:: S -> right++; check(); goto done
		:: else
		fi
	}
	S = true;
	d_step {
		if
		:: P == _pid -> stopped++
		:: else -> left++
		fi;
		check()
	}
done:
	skip
}
