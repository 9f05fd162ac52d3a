max

obj:

+3.0 x0
+3.0 x1
-0.3333333333333333 x2


s.t.

c0:
+2.0 x0
+3.0 x1
<= 9.0
c1:
+1.0 x2
+1.0 x3
>= -4.5


bounds

-inf <=  x2 <= -1.0
+0.0 <=  x0 <= +4.0
+0.0 <=  x1 <= +4.0


binary

 x3


general

 x0
 x1
end
