Maximize
 gain: x
Subject To
 c: x - y >= 0
Generals
 x y
End
