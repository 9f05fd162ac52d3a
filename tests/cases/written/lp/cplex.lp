\ENCODING=ISO-8859-1
\Problem name: 

Maximize
 obj1: 3 x + 4 y - 0.333333333333333 z + s + 7
Subject To
 room#0:   2 x + 3 y + s <= 9
 band#1:   x - y - Rgband#1  = -3
 c3#2:     z + b >= -4.5
 _empty#3: <= 3
 ind: b = 1 -> x =< 1
User Cuts
 uc: x <= 30
Lazy Constraints
 lz: x <= 3
Bounds
      x >= 0
 0 <= y <= 4
 -Inf <= z <= -1
 0 <= b <= 1
 2 <= s <= 5
 0 <= Rgband#1 <= 6
Binaries
 b 
Generals
 x  y 
Semi-Continuous
 s 
End
