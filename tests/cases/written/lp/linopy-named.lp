max

obj:

+3.0 x(a)#0
+3.0 x(b)#1
-0.3333333333333333 y#2


s.t.

room#0:
+2.0 x(a)#0
+3.0 x(b)#1
<= 9.0
con0#1:
+1.0 y#2
+1.0 b#3
>= -4.5


bounds

-inf <=  y#2 <= -1.0
+0.0 <=  x(a)#0 <= +4.0
+0.0 <=  x(b)#1 <= +4.0


binary

 b#3


general

 x(a)#0
 x(b)#1
end
