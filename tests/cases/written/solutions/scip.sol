objective value:                                  109
open(0)                                             1 	(obj:50.5)
k                                                   2 	(obj:0.5)
x(0)                                               39 	(obj:1.5)
s                                                   4 	(obj:-2)
z                                                  39 	(obj:0)
ONE_VAR_CONSTANT                                    1 	(obj:7)
