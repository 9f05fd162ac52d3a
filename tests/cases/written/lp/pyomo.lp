\* Source Pyomo model name=unknown *\

max 
profit:
+7 ONE_VAR_CONSTANT
+3 x(0_a)
+4 x(1_b)
-0.3333333333333333 y

s.t.

c_u_room_:
+2 x(0_a)
+3 x(1_b)
<= 9

r_l_band_:
+1 x(0_a)
-1 x(1_b)
>= -3

r_u_band_:
+1 x(0_a)
-1 x(1_b)
<= 3

c_l_c_:
+1 y
+1 b
>= -4.5

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= x(0_a) <= +inf
   0 <= x(1_b) <= +inf
   -inf <= y <= -1
   0 <= b <= 1
general
  x(0_a)
  x(1_b)
binary
  b
end
