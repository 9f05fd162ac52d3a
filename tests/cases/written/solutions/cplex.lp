\ENCODING=ISO-8859-1
\Problem name: 

Minimize
 obj1: 1.5 x_0 + 1.1 x_1 + 2.7 x_2 + 50.5 open_0 + 80 open_1 + 20.25 open_2
       - 2 s + 0.5 k + 7
Subject To
 c1:     x_0 - 40 open_0 <= 0
 c2:     x_1 - 60 open_1 <= 0
 c3:     x_2 - 30 open_2 <= 0
 c4:     x_0 + x_1 + x_2 - s + 10 k  = 55
 c5:     x_0 + x_1 - Rgc5  = 70
 c6:     k <= 2
 c7:     - x_0 + x_2 + z  = 0
 c8:     z >= -20
 carbon: 0.9 x_0 + 0.5 x_1 + 0.1 x_2 + 3 k <= 1000000000
Bounds
 0 <= open_0 <= 1
 0 <= open_1 <= 1
 0 <= open_2 <= 1
-5 <= s <= 4
      k >= 0
      z Free
-60 <= Rgc5 <= 0
Binaries
 open_0  open_1  open_2 
Generals
 k 
End
