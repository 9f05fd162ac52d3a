\ SCIP STATISTICS
\   Problem name     : _MPS_
\   Variables        : 5 (1 binary, 2 integer, 0 implicit integer, 2 continuous)
\   Constraints      : 4
Maximize
 Obj: +3 x +4 y -0.333333333333333 z +7
Subject to
 room: +2 x +3 y +1 s <= +9
 band_lhs: +1 x -1 y >= -3
 band_rhs: +1 x -1 y <= +3
 c: +1 z +1 b >= -4.5
\   [bounddisjunction] <semicont_s>: bounddisjunction(<s> <= 0, <s> >= 2);
Bounds
 0 <= b <= 1
 0 <= y <= 4
 -inf <= z <= -1
 0 <= s <= 5
Binaries
 b
Generals
 x y
End
