\ Model mix plan
\ LP format - for model browsing. Use MPS format to capture full model detail.
Maximize
  3 x[0,a] + 4 x[1,b] - 0.3333333333333333 y + s + 0 unused + 7 Constant
Subject To
 room: 2 x[0,a] + 3 x[1,b] + s + n <= 9
 band: x[0,a] - x[1,b] + Rgband = 3
 empty: <= 3
 ind: b = 1 -> x[0,a] <= 1
Lazy Constraints
 R1: y + b >= -4.5
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 -infinity <= y <= -1
 2 <= s <= 5
 2 <= n <= 5
 Rgband <= 6
 Constant = 1
Binaries
 b
Generals
 x[0,a] x[1,b] n
Semi-continuous
 s n
SOS
 s0:  S1 :: x[0,a]:1 x[1,b]:2
End
