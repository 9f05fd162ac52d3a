\* mix *\
Maximize
OBJ: 3 x_(0,_'a') + 4 x_(1,_'b') - 0.333333333333 y
Subject To
_C1: b + y >= -4.5
room: 2 x_(0,_'a') + 3 x_(1,_'b') <= 9
waste_is: e1 - 2 x_(0,_'a') - x_(1,_'b') = 0
Bounds
 e1 free
 0 <= x_(0,_'a')
 0 <= x_(1,_'b')
 -inf <= y <= -1
Generals
x_(0,_'a')
x_(1,_'b')
Binaries
b
End
