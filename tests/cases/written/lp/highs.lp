\ File written by HiGHS .lp file handler
max
 obj: +3 x +4 y -0.33333333333333331 z  +7
st
 room: +2 x +3 y +1 s <= +9
 bandlo: +1 x -1 y >= -3
 bandup: +1 x -1 y <= +3
 c: +1 z +1 b >= -4.5
bounds
 y <= 4
 -inf <= z <= -1
 b <= 1
 2 <= s <= 5
bin
 b
gen
 x
 y
semi
 s
end
