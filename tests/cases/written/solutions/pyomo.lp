\* Source Pyomo model name=unknown *\

min 
cost:
+7 ONE_VAR_CONSTANT
+50.5 open(0)
+80 open(1)
+20.25 open(2)
+1.5 x(0)
+1.1 x(1)
+2.7 x(2)
-2 s
+0.5 k

s.t.

c_u_c(1)_:
-40 open(0)
+1 x(0)
<= 0

c_u_c(2)_:
-60 open(1)
+1 x(1)
<= 0

c_u_c(3)_:
-30 open(2)
+1 x(2)
<= 0

c_e_c(4)_:
+1 x(0)
+1 x(1)
+1 x(2)
-1 s
+10 k
= 55

r_l_c(5)_:
+1 x(0)
+1 x(1)
>= 10

r_u_c(5)_:
+1 x(0)
+1 x(1)
<= 70

c_u_c(6)_:
+1 k
<= 2

c_e_c(7)_:
-1 x(0)
+1 x(2)
+1 z
= 0

c_l_c(8)_:
+1 z
>= -20

c_u_carbon_:
+0.9 x(0)
+0.5 x(1)
+0.1 x(2)
+3 k
<= 1000000000.0

bounds
   1 <= ONE_VAR_CONSTANT <= 1
   0 <= open(0) <= 1
   0 <= open(1) <= 1
   0 <= open(2) <= 1
   0 <= x(0) <= +inf
   0 <= x(1) <= +inf
   0 <= x(2) <= +inf
   -5 <= s <= 4
   0 <= k <= +inf
   -inf <= z <= +inf
general
  k
binary
  open(0)
  open(1)
  open(2)
end
