<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="interleave" tests="7" failures="3" errors="1" time="2.250">
  <testsuite name="interleave" tests="7" failures="3" errors="1" time="2.250" skipped="1">
    <testcase name="queue/reserve-then-store" classname="interleave.queue" time="0.250">
      <system-out><![CDATA[queue/reserve-then-store is not linearizable (minimal: 2 processes, 3 operations)

  p0  |-- Enqueue(1) ------------------------------------- pending
  p1      |-- Enqueue(2) --|   |-- Dequeue() = empty --|
                                   ^^^^^^^^^^^^^^^^^

Dequeue() returned empty, but Enqueue(2) had finished before it began and nothing removed 2.
The specification allowed Dequeue() to return 1 or 2.

  step  process  access                   source
  1     p0       tail.Read() = 0          reserve.go:21
  2     p0       tail.CAS(0, 1) = true    reserve.go:22
  3     p1       tail.Read() = 1          reserve.go:21
  4     p1       tail.CAS(1, 2) = true    reserve.go:22
  5     p1       items[1].Write(2)        reserve.go:23
  6     p1       head.Read() = 0          reserve.go:31
  7     p1       items[0].Read() = empty  reserve.go:32

Search:    Found after 57 executions (seed 1).
Catalogue: as catalogued (this variant is broken on purpose)

Replay: interleave replay out/queue-reserve-then-store.replay.json
]]></system-out>
    </testcase>
    <testcase name="queue/herlihy-wing" classname="interleave.queue" time="1.500">
      <system-out><![CDATA[queue/herlihy-wing passed (linearizable in 20,000 sampled executions)
  Covered:       Sampled, not exhausted: 20,000 executions of 100 workloads with up to 4 processes
                 and 8 operations, up to 1 crash (seed 1).
  Checked:       linearizable, no-panic
  Values:        distinct integers
  Exercised:     Enqueue, Dequeue
  Not exercised: Peek, Len
  Most steps:    Enqueue took 2 with 1, 2, 3 taking part
                 Dequeue took 3, 6, 11 with 1, 2, 3 taking part (bound 3, 7, 13)
  Catalogue:     as catalogued
]]></system-out>
    </testcase>
    <testcase name="./twolocks" classname="interleave.queue" time="0.250">
      <failure message="./twolocks deadlocks (2 processes, 2 operations)" type="no-deadlock"><![CDATA[./twolocks deadlocks (2 processes, 2 operations)

  p0  |-- Enqueue(1) ----- blocked
          ^^^^^^^^^^
  p1      |-- Dequeue() -- blocked
              ^^^^^^^^^

Every process waits for another.

  p0 waits for head, held by p1
      queue.go:15  q.head.Lock()
  p1 waits for tail, held by p0
      queue.go:26  q.tail.Lock()

  step  process  access               source
  1     p0       tail.Lock()          queue.go:14
  2     p1       head.Lock()          queue.go:25
  3     p1       tail.Lock() (waits)  queue.go:26
  4     p0       head.Lock() (waits)  queue.go:15

Search: Found after 57 executions (seed 1).
]]></failure>
    </testcase>
    <testcase name="splitter/registers" classname="interleave" time="0.000">
      <failure message="splitter/registers passed (no violation in all schedules up to 3 processes, 3 operations); NOT as catalogued: a violation was expected" type="one-stops"><![CDATA[splitter/registers passed (no violation in all schedules up to 3 processes, 3 operations)
  Covered:   Exhausted: every schedule of 3 workloads with up to 3 processes and 3 operations (1,680
             executions).
  Catalogue: NOT as catalogued: a violation was expected
]]></failure>
    </testcase>
    <testcase name="./slow" classname="interleave" time="0.000">
      <skipped message="./slow: inconclusive: the time limit of 1m0s ran out"></skipped>
      <system-out><![CDATA[./slow: inconclusive
  the time limit of 1m0s ran out
  Covered: Stopped after 1,234 executions of 7 workloads with up to 3 processes and 6 operations
           (seed 9).
]]></system-out>
    </testcase>
    <testcase name="./broken" classname="interleave" time="0.000">
      <error message="./broken: error: the package does not build:"><![CDATA[./broken: error
  the package does not build:
      queue.go:3:1: syntax error
]]></error>
    </testcase>
    <testcase name="&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp;]]&gt;\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```&#39;&#34;@all 世界⊥é" classname="interleave.&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp;]]&gt;\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```&#39;&#34;@all 世界⊥é" time="0.250">
      <failure message="&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp;]]&gt;\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```&#39;&#34;@all 世界⊥é violates the condition &#34;&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp;]]&gt;\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```&#39;&#34;@all 世界⊥é&#34; (minimal: 2 processes, 3 operations): &lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp;]]&gt;\x1b[2J\u009b; NOT as catalogued: the expected verdict is &lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp;]]&gt;\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```&#39;&#34;@all 世界⊥é" type="&lt;/script&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp;]]&gt;\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```&#39;&#34;@all 世界⊥é"><![CDATA[</script><img src=x
  onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é violates
  the condition "</script><img src=x
  onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é"
  (minimal: 2 processes, 3 operations)
  </script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b
  \x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é

  Time runs down. An operation lasts from / to \, or is an o if nothing happens meanwhile.

  /    </script>...界⊥é  </script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1...|```'"@all 世界⊥é begins
  | o  p1                </script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1...$_%#^^~|```'"@all 世界⊥é
  | o  p1                </script><img src=x onerror=alert(1)>&amp;...^^~|```'"@all 世界⊥é  <== here
  :    </script>...界⊥é  </script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1...``'"@all 世界⊥é: pending

</script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b
\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é
The specification allowed </script><img src=x onerror=...'"@all 世界⊥é to return </script><img
  src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é.

  </script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b
  \x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é

  </script><img src=x
      onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é
      </script><img src=x
      onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é
      </script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\...end{x}$_%#^^~|```'"@all 世界⊥é

  step  process           access                                    source
  1     </script>...界⊥é  </script><img src=x                       </script><img src=x ... 世界⊥é:1
                          onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r
                          \n\x00\xff\u202e\end{x}$_%#^^~|```'"@all
                          世界⊥é
  2     </script>...界⊥é  </script><img src=x                       </script><img src=x ... 世界⊥é:1
                          onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r
                          \n\x00\xff\u202e\end{x}$_%#^^~|```'"@all
                          世界⊥é
  3     </script>...界⊥é  </script><img src=x                       </script><img src=x ... 世界⊥é:1
                          onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r
                          \n\x00\xff\u202e\end{x}$_%#^^~|```'"@all
                          世界⊥é
  4     </script>...界⊥é  </script><img src=x                       </script><img src=x ... 世界⊥é:1
                          onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r
                          \n\x00\xff\u202e\end{x}$_%#^^~|```'"@all
                          世界⊥é
  5     </script>...界⊥é  </script><img src=x                       </script><img src=x ... 世界⊥é:1
                          onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r
                          \n\x00\xff\u202e\end{x}$_%#^^~|```'"@all
                          世界⊥é
  6     </script>...界⊥é  </script><img src=x                       </script><img src=x ... 世界⊥é:1
                          onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r
                          \n\x00\xff\u202e\end{x}$_%#^^~|```'"@all
                          世界⊥é
  7     </script>...界⊥é  </script><img src=x                       </script><img src=x ... 世界⊥é:1
                          onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r
                          \n\x00\xff\u202e\end{x}$_%#^^~|```'"@all
                          世界⊥é

Search:    Found after 57 executions (seed 1).
Classes:   </script><img src=x
           onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é:
           </script><img src=x
           onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é
Note:      </script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b
           \x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é
Catalogue: NOT as catalogued: the expected verdict is </script><img src=x
           onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é

Replay: </script><img src=x onerror=alert(1)>&amp;]]]]><![CDATA[>\x1b[2J\u009b\r\n\x00\xff\u202e\end{x}$_%#^^~|```'"@all 世界⊥é
]]></failure>
    </testcase>
  </testsuite>
</testsuites>
